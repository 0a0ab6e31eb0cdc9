"""A kind's records, or its empty template, as tables that import reads back."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fracas.files.kind import Field, Kind, kinds
from fracas.files.writing import FORMATS, OutputTable, download
from fracas.models.people import User


def export_table(kind: Kind, *, user: User | None) -> OutputTable:
    """All the records that the user may see. A command, which has no user, sees every one."""
    records: Any = kind.model.objects
    rows = kind.export_for(user, records.visible_to(user) if user else records.all())
    return OutputTable(list(kind.by_name), rows, kind.label, _text_columns(kind))


def template_tables(kind: Kind, format: str) -> list[OutputTable]:
    """A sheet to fill in, and in a workbook a guide to its columns, which import passes over."""
    guide = [
        [field.name, kind.label_of(field), need(kind, field), form_of(kind, field), field.example]
        for field in kind.fields
    ]
    header = [
        _("Column"),
        _("Meaning"),
        pgettext("column", "Needed"),
        _("What to write"),
        _("Example"),
    ]
    empty = OutputTable(list(kind.by_name), [], kind.label, _text_columns(kind))
    return [empty, OutputTable(header, guide, _("Guide"))] if format == "xlsx" else [empty]


def need(kind: Kind, field: Field) -> str:
    if field.name in kind.one_of:
        return _("one of %(fields)s") % {"fields": kind.labels(kind.one_of)}
    return _("required") if field.required else ""


def form_of(kind: Kind, field: Field) -> str:
    target = kind.model_field(field)
    if target.choices:
        return ", ".join(str(value) for value, _label in target.flatchoices)
    forms: list[tuple[Any, str]] = [
        (models.DateTimeField, _("A date, or a date and a time")),
        (models.DateField, _("A month") if field.month else _("A date")),
        (models.BooleanField, _("yes or no")),
        (models.IntegerField, _("A whole number")),
        (models.FloatField | models.DecimalField, _("A number")),
    ]
    return next((form for types, form in forms if isinstance(target, types)), _("Text"))


def _text_columns(kind: Kind) -> list[int]:
    texts = (models.CharField, models.TextField, models.ForeignKey)
    return [i for i, field in enumerate(kind.fields) if isinstance(kind.model_field(field), texts)]


def kind_download(
    name: str, format: str, *, user: User, template: bool = False
) -> HttpResponseBase:
    if name not in kinds() or format not in FORMATS:
        raise Http404(_("There is no such kind of file, or no such format."))
    kind = kinds()[name]
    if not kind.model.allows(user.role, "view"):
        raise PermissionDenied(_("Your role may not see %(kind)s.") % {"kind": kind.label})
    tables = template_tables(kind, format) if template else [export_table(kind, user=user)]
    return download(*tables, filename=f"{name}-template" if template else name, format=format)
