"""Comments and attachments on reports and problems."""

from functools import partial
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _

from fracas import roles, uploads
from fracas.files.limits import MEGABYTE
from fracas.models.notes import LONGEST_TEXT, Attachment, Comment, Note, Subject, about
from fracas.models.people import User
from fracas.services.refusals import Forbidden, require
from fracas.services.writing import remove, save, writing


def largest_attachment_bytes() -> int:
    return settings.RAMS_MAX_ATTACHMENT_MB * MEGABYTE


def add_comment(subject: Subject, text: str, *, user: User | None) -> Comment:
    _check_author(Comment, subject, user)
    if len(text) > LONGEST_TEXT:
        message = _("A comment holds at most %(limit)s characters. Attach longer text as a file.")
        raise ValidationError({"text": message % {"limit": LONGEST_TEXT}})
    return save(Comment(**about(subject), text=text.strip(), author=user), user=user)


def check_upload(upload: "File[Any]") -> uploads.Format:
    """Also a validator for a form's file field."""
    limit = settings.RAMS_MAX_ATTACHMENT_MB
    if not upload.size:
        raise ValidationError(_("This file is empty."))
    if upload.size > largest_attachment_bytes():
        raise ValidationError(_("This file is larger than %(limit)s MB.") % {"limit": limit})
    return uploads.recognise(upload)


def attach(subject: Subject, upload: "File[Any]", *, user: User | None) -> Attachment:
    _check_author(Attachment, subject, user)
    try:
        found = check_upload(upload)
    except ValidationError as error:
        raise ValidationError({"file": error.messages}) from error
    attachment = Attachment(
        **about(subject),
        file=File(upload, name="upload"),
        name=uploads.safe_name(upload.name or "", found),
        media_type=found.media_type,
        size_bytes=upload.size,
        author=user,
    )
    return save(attachment, user=user)


def remove_attachment(attachment: Attachment, *, user: User | None) -> None:
    """The file goes for good. The audit trail keeps its name, and who removed it."""
    require(user, roles.ENGINEERS)
    with writing(user):
        transaction.on_commit(partial(attachment.file.storage.delete, attachment.file.name or ""))
        remove(attachment, user=user)


def _check_author(model: type[Note], subject: Subject, user: User | None) -> None:
    require(user, model.adders or roles.NOBODY)
    if user and not type(subject).objects.visible_to(user).filter(pk=subject.pk).exists():
        raise Forbidden(_("This record is not shared with you."))
