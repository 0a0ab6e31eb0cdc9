"""The import page: upload, choose columns, see what would happen, confirm, undo."""

from functools import cached_property
from typing import Any

from django.apps import apps
from django.contrib import admin, messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from fracas.files import mappings, runs
from fracas.files.errors import without_option
from fracas.files.exporting import kind_download
from fracas.files.kind import Kind, kind_named, kinds
from fracas.files.undoing import undo
from fracas.kit.access import user_of, visible
from fracas.kit.links import admin_url, record_url, upload_url
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import LISTS, Button, Context
from fracas.kit.views import Crumb, Page, list_crumb, paged, show_refusal
from fracas.models.base import Record
from fracas.models.imports import ImportRun, Step
from fracas.models.people import User
from fracas.roles import PLANNERS
from fracas.views.import_forms import ChoicesForm, UploadForm
from fracas.wrong_units import wrong_units

_BASICS = ["equipment", "readings", "failures", "installations"]
_RECENT = 5
_ERRORS_ON_A_PAGE = 10
_TONES = {"done": "good", "failed": "bad", "undone": "plain"}


def status_tone(run: ImportRun) -> str:
    return _TONES.get(run.status, "info")


def _basics() -> list[tuple[Kind, bool]]:
    """The kinds that figures and plans rest on, each with whether it has any records."""
    return [(kind, kind.model.objects.exists()) for kind in map(kind_named, _BASICS)]


def _what_next(user: User) -> Context:
    return {
        "next_kind": next((kind for kind, is_begun in _basics() if not is_begun), None),
        "wrong_units": wrong_units(user),
    }


class UploadPage(Page):
    roles = PLANNERS
    title = _("Import")
    template_name = "imports/upload.html"

    def get_context_data(self, **kwargs: Any) -> Context:
        chosen = {"kind": self.request.GET.get("kind")}
        kwargs.setdefault("form", UploadForm(user=self.user, initial=chosen))
        recent = visible(ImportRun, self.request).defer("outcome", "preview")[:_RECENT]
        return super().get_context_data(
            kinds=[kind for kind in kinds().values() if kind.may_import(self.user)],
            basics=_basics(),
            recent=[(run, kinds().get(run.kind), status_tone(run)) for run in recent],
            history_url=admin_url(ImportRun, "changelist"),
            **kwargs,
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        form = UploadForm(request.POST, request.FILES, user=self.user)
        if form.is_valid():
            kind, upload = kind_named(form.cleaned_data["kind"]), form.cleaned_data["file"]
            try:
                return redirect(record_url(runs.start(kind, upload, user=self.user)))
            except ValidationError as refusal:
                show_refusal(form, refusal)
        return render(request, self.template_name, self.get_context_data(form=form))


class OneRun(Page):
    roles = PLANNERS

    @cached_property
    def run(self) -> ImportRun:
        return get_object_or_404(visible(ImportRun, self.request), pk=self.kwargs["pk"])


class RunPage(OneRun):
    template_name = "imports/run.html"

    @cached_property
    def kind(self) -> Kind:
        return kind_named(self.run.kind)

    def get_title(self) -> str:
        return self.run.file_name

    def get_breadcrumbs(self) -> list[Crumb]:
        return [list_crumb(ImportRun)]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.headers.get("HX-Target") != "import-progress":
            return super().get(request, *args, **kwargs)
        if not self.run.is_running:
            return HttpResponseClientRefresh()
        return render(request, "imports/progress.html", self._progress())

    def _progress(self) -> Context:
        run = self.run
        is_counting = run.step == Step.READING and run.rows_expected > 0
        return {"run": run, "is_counting": is_counting, "stalled": runs.is_stalled(run)}

    def get_context_data(self, **kwargs: Any) -> Context:
        run, outcome = self.run, self.run.outcome
        may_act = self.kind.may_import(self.user)
        if run.is_open and may_act:
            kwargs.setdefault("form", ChoicesForm(run=run))
        errors = [
            error
            | {
                "message": without_option(error["message"]),
                "label": self.kind.labels([error["field"]]),
            }
            for error in outcome.get("errors", [])
        ]
        return super().get_context_data(
            **self._progress(),
            kind=self.kind,
            checked=str(run.queued_at),
            tone=status_tone(run),
            may_act=may_act,
            outcome=outcome,
            to_store=outcome.get("created", 0) + outcome.get("updated", 0),
            refusal=without_option(run.refusal.get("message", "")),
            warnings=[without_option(warning) for warning in outcome.get("warnings", [])],
            errors=paged(self.request, errors, size=_ERRORS_ON_A_PAGE),
            has_sheets=len(run.preview.get("sheets", [])) > 1 or any(e["sheet"] for e in errors),
            names_unknown=any(
                "--create-missing" in e["message"] for e in outcome.get("errors", [])
            ),
            preview=self._preview(errors),
            records_url=self._records_url(),
            created=[
                (records, count, outcome.get("also_created_names", {}).get(records, []))
                for records, count in outcome.get("also_created", {}).items()
            ],
            **(_what_next(self.user) if run.status == ImportRun.Status.DONE else {}),
            **kwargs,
        )

    def _preview(self, errors: list[Context]) -> Context:
        names = self.run.preview.get("fields", [])
        bad = {(error["sheet"], error["row"], error["field"]) for error in errors}
        rows = [
            {
                "sheet": sheet,
                "row": row,
                "is_bad": any(place[:2] == (sheet, row) for place in bad),
                "cells": [(v, (sheet, row, n) in bad) for n, v in zip(names, values, strict=True)],
            }
            for sheet, row, values in self.run.preview.get("rows", [])
        ]
        return {"labels": [self.kind.labels([name]) for name in names], "rows": rows}

    def _records_url(self) -> str:
        if self.run.status != ImportRun.Status.DONE or not admin.site.is_registered(
            self.kind.model
        ):
            return ""
        return admin_url(self.kind.model, "changelist", import_run=self.run.pk)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, action = self.run, request.POST.get("action")
        try:
            if action == "undo":
                undo(run, user=self.user)
            elif action == "retry":
                runs.retry(run, user=self.user)
            elif action == "discard":
                runs.discard(run, user=self.user)
                return redirect("import")
            elif action in ("check", "import"):
                form = ChoicesForm(request.POST, run=run)
                if run.is_open and not form.is_valid():
                    return render(request, self.template_name, self.get_context_data(form=form))
                self._go_on(form, confirmed=action == "import")
            else:
                raise BadRequest
        except ValidationError as refusal:
            messages.error(request, " ".join(refusal.messages))
        return redirect(record_url(run))

    def _go_on(self, form: ChoicesForm, *, confirmed: bool) -> None:
        run = self.run
        if not run.is_open:
            raise ValidationError(gettext("This import is already under way or finished."))
        # Nobody confirms what they have not seen, though a colleague may have checked it again.
        seen = self.request.POST.get("checked") == str(run.queued_at)
        if confirmed and seen and not form.differs_from_check():
            runs.confirm(run, user=self.user, skip_bad_rows=bool(run.outcome.get("rejected")))
        else:
            runs.check(run, form.chosen(), user=self.user)
            if confirmed:
                message = gettext("The choices have changed, so the file is checked again first.")
                messages.info(self.request, message)
        if name := form.cleaned_data["save_as"]:
            mappings.save(self.kind, name, form.chosen(), headings=form.cells)


class RejectedRows(OneRun):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return runs.rejected_download(self.run)


class KindDownload(Page):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return kind_download(user=self.user, **kwargs)


def import_url(request: HttpRequest, model: type[Record]) -> str | None:
    """The page for a file of these records, for those who may import them."""
    for kind in kinds().values():
        if kind.model is model and kind.may_import(user_of(request)):
            return upload_url(kind.name)
    return None


def _import_into(request: HttpRequest, changelist: Any) -> str | None:
    return import_url(request, changelist.model)


def _source(request: HttpRequest, record: Record) -> str | None:
    return admin_url(ImportRun, "page", record.import_run_id) if record.import_run_id else None


URLS = [
    path("admin/import/", UploadPage.as_view(), name="import"),
    path("admin/import/<int:pk>/rejected.csv", RejectedRows.as_view(), name="import_rejected"),
    path("admin/import/records/<slug:name>.<slug:format>", KindDownload.as_view(), name="export"),
    path(
        "admin/import/templates/<slug:name>.<slug:format>",
        KindDownload.as_view(),
        {"template": True},
        name="import_template",
    ),
]
ENTRIES = [Entry(Section.DATA, _("Import a file"), "import", "upload_file", PLANNERS, order=10)]
BUTTONS = [
    Button(LISTS, _("Import"), "upload_file", _import_into, 80, PLANNERS),
    *(
        Button(model, _("Its import"), "upload_file", _source, 95, PLANNERS)
        for model in apps.get_models()
        if issubclass(model, Record)
    ),
]
