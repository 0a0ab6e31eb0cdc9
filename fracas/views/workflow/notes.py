"""Steps, comments and attachments, on the pages of reports and problems."""

from typing import Any

from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas import roles
from fracas.downloads import send
from fracas.kit.access import user_of, visible
from fracas.kit.forms import FormPage
from fracas.kit.links import record_url
from fracas.kit.panels import Context, Panel
from fracas.kit.views import Crumb, Page, crumbs_to
from fracas.models.failures import FailureReport
from fracas.models.notes import Attachment, Comment, Subject
from fracas.models.problems import Problem
from fracas.services.notes import (
    add_comment,
    attach,
    check_upload,
    largest_attachment_bytes,
    remove_attachment,
)
from fracas.services.writing import writing
from fracas.views.workflow.fields import reason_field


class NoteForm(forms.Form):
    text = reason_field(required=False, label=_("Comment"))
    file = forms.FileField(label=_("Attachment"), required=False)

    def __init__(self, *data: Any) -> None:
        super().__init__(*data)
        self.auto_id = "note_%s"
        hint = gettext("A photo, video, document or log of up to %(limit)s MB.")
        self.fields["file"].help_text = hint % {"limit": settings.RAMS_MAX_ATTACHMENT_MB}
        self.fields["file"].widget.attrs |= {
            "data-most-bytes": str(largest_attachment_bytes()),
            "data-too-large": self.fields["file"].help_text,
        }

    def clean_file(self) -> Any:
        if upload := self.cleaned_data["file"]:
            check_upload(upload)
        return upload

    def clean(self) -> None:
        super().clean()
        if not self.errors and not any(self.cleaned_data.values()):
            raise ValidationError(gettext("Write a comment or choose a file."))


class NotePage(FormPage):
    roles = Comment.adders or roles.NOBODY
    title = _("Add a comment or a file")

    def get_form(self, *data: Any) -> NoteForm:
        return NoteForm(*data)

    def store(self, form: NoteForm) -> None:
        with writing(self.user):
            if text := form.cleaned_data["text"]:
                add_comment(self.record, text, user=self.user)
            if upload := form.cleaned_data["file"]:
                attach(self.record, upload, user=self.user)


class AttachmentFile(Page):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return send(get_object_or_404(visible(Attachment, request), pk=kwargs["pk"]))


class RemoveAttachmentPage(FormPage):
    model = Attachment
    roles = roles.ENGINEERS

    def get_title(self) -> str:
        return gettext("Remove %(name)s for good") % {"name": self.record}

    def get_breadcrumbs(self) -> list[Crumb]:
        return crumbs_to(self.record.subject)

    def get_form(self, *data: Any) -> forms.Form:
        return forms.Form(*data)

    def back_url(self) -> str:
        return record_url(self.record.subject)

    def store(self, form: forms.Form) -> None:
        remove_attachment(self.record, user=self.user)


def _notes(request: HttpRequest, subject: Subject) -> Context:
    role = user_of(request).role
    kinds: list[Any] = [subject.steps, subject.comments]
    entries = [note for notes in kinds for note in notes.select_related("author")]
    return {
        "entries": sorted(entries, key=lambda note: note.at),
        "attachments": subject.attachments.select_related("author"),
        "form": NoteForm() if Comment.allows(role, "add") else None,
        "form_url": reverse(f"{subject._meta.model_name}_note", args=[subject.pk]),
        "may_remove": Attachment.allows(role, "delete"),
    }


_SUBJECTS = {"failurereport": FailureReport, "problem": Problem}
URLS = [
    *(
        path(
            f"admin/fracas/{name}/<int:pk>/note/",
            NotePage.as_view(model=model),
            name=f"{name}_note",
        )
        for name, model in _SUBJECTS.items()
    ),
    path("admin/fracas/attachment/<int:pk>/", AttachmentFile.as_view(), name="attachment"),
    path(
        "admin/fracas/attachment/<int:pk>/remove/",
        RemoveAttachmentPage.as_view(),
        name="remove_attachment",
    ),
]
PANELS = [
    Panel(model, "notes", "notes/notes.html", _notes, order=60) for model in _SUBJECTS.values()
]
