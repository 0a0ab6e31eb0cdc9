"""Telling what an uploaded file is from its content."""

import codecs
import re
import zipfile
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image

_HEAD_BYTES = 4096
_LONGEST_STEM = 150


class Format(NamedTuple):
    media_type: str
    # The first is given to a file whose name has none of them.
    extensions: tuple[str, ...]


_PICTURES = {
    "JPEG": Format("image/jpeg", ("jpg", "jpeg")),
    "PNG": Format("image/png", ("png",)),
    "GIF": Format("image/gif", ("gif",)),
    "WEBP": Format("image/webp", ("webp",)),
}
_SIGNATURES = {
    rb"%PDF-": Format("application/pdf", ("pdf",)),
    rb"....ftyp(heic|heix|mif1|msf1)": Format("image/heic", ("heic", "heif")),
    rb"....ftypqt": Format("video/quicktime", ("mov",)),
    rb"....ftyp(iso|mp4|avc1|3gp|M4[AV])": Format("video/mp4", ("mp4", "m4v", "m4a", "3gp")),
}
_ZIP = Format("application/zip", ("zip", "docx", "xlsx", "pptx", "odt", "ods", "odp"))
_TEXT = Format("text/plain", ("txt", "csv", "tsv", "log", "json", "md"))
_PAGE = re.compile(r"<(!doctype\s+html|html|head|body|script|svg|iframe)\b", re.IGNORECASE)


def recognise(file: IO[Any]) -> Format:
    file.seek(0)
    head: bytes = file.read(_HEAD_BYTES)
    try:
        found = _picture(file) or _by_signature(head, file)
    finally:
        file.seek(0)
    if found is None:
        raise ValidationError(
            _(
                "This file is damaged or of a kind that is not taken. Send a photo, a video, "
                "a PDF, an office document, a ZIP archive or plain text."
            )
        )
    return found


def _picture(file: IO[Any]) -> Format | None:
    try:
        with Image.open(file, formats=list(_PICTURES)) as image:
            # Phones write JPEGs with several frames, which Pillow calls MPO.
            found = _PICTURES.get(image.format or "", _PICTURES["JPEG"])
            image.verify()
    except (OSError, IndexError, SyntaxError, ValueError, Image.DecompressionBombError):
        return None
    return found


def _by_signature(head: bytes, file: IO[Any]) -> Format | None:
    for signature, found in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return found
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        return _ZIP if zipfile.is_zipfile(file) else None
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if is_wide else "latin-1", errors="replace")
    is_binary = re.search(r"[\x00-\x08\x0e-\x19]", text)
    return None if is_binary or _PAGE.search(text) else _TEXT


def safe_name(name: str, found: Format) -> str:
    """The sender's name for the file, printable, with an extension that matches its content."""
    printable = "".join(letter for letter in name.replace("\\", "/") if letter.isprintable())
    path = PurePosixPath(PurePosixPath(printable).name.strip(". ") or "file")
    if path.suffix[1:].lower() in found.extensions:
        return path.stem[:_LONGEST_STEM] + path.suffix
    return f"{path.name[:_LONGEST_STEM]}.{found.extensions[0]}"
