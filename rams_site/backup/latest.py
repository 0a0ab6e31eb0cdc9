"""A note of the latest `rams backup`, for the status page.

It is a file in the data folder, since a row would be put back to an earlier one by a restore.
"""

import os
import tempfile
from pathlib import Path

import pydantic
from django.conf import settings
from django.utils import timezone

from rams_site.backup.archive import Manifest
from rams_site.backup.media import hand_over


class Latest(pydantic.BaseModel):
    file: str
    size_bytes: int
    made_at: pydantic.AwareDatetime

    @property
    def age_seconds(self) -> float:
        return max((timezone.now() - self.made_at).total_seconds(), 0.0)


def _path() -> Path:
    folder: Path = settings.RAMS_DATA_DIR
    return folder / "latest_backup.json"


def note(backup: Path, manifest: Manifest) -> None:
    latest = Latest(
        file=os.fsencode(backup).decode(errors="replace"),
        size_bytes=backup.stat().st_size,
        made_at=manifest.made_at,
    )
    handle, name = tempfile.mkstemp(dir=_path().parent, prefix=".rams-", suffix=".partial")
    draft = Path(name)
    try:
        with open(handle, "w", encoding="utf-8") as file:
            file.write(latest.model_dump_json())
        hand_over(draft)
        draft.replace(_path())
    finally:
        draft.unlink(missing_ok=True)


def noted() -> Latest | None:
    try:
        return Latest.model_validate_json(_path().read_bytes())
    except (OSError, pydantic.ValidationError):
        return None
