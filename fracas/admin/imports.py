"""Past imports and saved mappings."""

from typing import Any

from django.contrib import admin
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _

from fracas.files.kind import kinds
from fracas.kit.admin import RecordAdmin
from fracas.kit.navigation import Section
from fracas.kit.numbers import NOTHING, exact
from fracas.models.imports import ImportRun, SavedMapping
from fracas.templatetags.kit import badge
from fracas.views.imports import RunPage, status_tone


@admin.display(description=_("kind"), ordering="kind")
def kind_label(record: ImportRun | SavedMapping) -> str:
    return str(kinds()[record.kind].label) if record.kind in kinds() else record.kind


def _count(name: str, label: Any) -> Any:
    @admin.display(description=label)
    def count(run: ImportRun) -> str:
        return exact(run.outcome[name]) if run.outcome.get("stored") else NOTHING

    count.__name__ = name
    return count


@admin.display(description=_("status"), ordering="status")
def state(run: ImportRun) -> str:
    return badge(run.get_status_display(), status_tone(run))


@admin.display(description=_("imported by"))
def importer(run: ImportRun) -> str:
    return str(run.user or NOTHING)


@admin.register(ImportRun)
class ImportRunAdmin(RecordAdmin):
    about = _("Every file that was sent. Open one to see what it stored, or to undo it.")
    section, icon, order = Section.DATA, "history", 11
    has_page = True
    list_display = [
        "file_name",
        kind_label,
        state,
        _count("created", _("created")),
        _count("updated", _("updated")),
        _count("rejected", _("rejected")),
        importer,
        "started_at",
    ]
    list_select_related = ["user"]
    list_filter = ["status", "started_at"]
    search_fields = ["file_name"]

    def get_urls(self) -> list[URLPattern]:
        page = path("<int:pk>/", RunPage.as_view(), name="fracas_importrun_page")
        return [page, *super().get_urls()]


@admin.register(SavedMapping)
class SavedMappingAdmin(RecordAdmin):
    about = _(
        "Choices of columns that were saved on the import page, for the next file with the same"
        " headings."
    )
    section, icon, order = Section.SETUP, "view_column", 60
    list_display = ["name", kind_label, "saved_at"]
    search_fields = ["name"]
    fields = ["name", "columns"]
    readonly_fields = ["columns"]

    @admin.display(description=_("columns"))
    def columns(self, saved: SavedMapping) -> str:
        lines = [f"{name} ← {text}" for name, text in saved.options["mapping"].items() if text]
        lines += [f"{name} = {text}" for name, text in saved.options["constants"].items()]
        return "\n".join(lines)
