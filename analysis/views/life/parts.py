"""What the pages of lives and plans share: their forms, and the table of ranked parts."""

from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import date
from typing import Any, TypeVar

from django import forms
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from analysis.models.life import LifeBasis, PlanningSetting
from analysis.reports.life import HORIZON_DAYS
from analysis.reports.life.residual import Ranking, Row
from analysis.reports.planning_options import HorizonOptions
from fracas.files.writing import OutputTable
from fracas.kit.access import user_of, visible
from fracas.kit.links import admin_url
from fracas.kit.panels import Context
from fracas.kit.views import paged
from fracas.models.parts import PartType
from fracas.models.register import Equipment, Fleet

Form = TypeVar("Form", bound=HorizonOptions)


def page_form(
    kind: type[Form], request: HttpRequest, defaults: Mapping[str, Any] | None = None, **fixed: str
) -> Form:
    """A report's options from the address. `fixed` ones name the page's own record."""
    given = {name: value for name, value in request.GET.items() if value}
    data = {"horizon_days": HORIZON_DAYS, **(defaults or {}), **given, **fixed}
    form = kind(data, user_of(request))
    for name, model, everything in (
        ("fleet", Fleet, _("All fleets")),
        ("part_type", PartType, _("All part types")),
    ):
        if name in form.fields and name not in fixed:
            rows: Any = visible(model, request)
            names = rows.values_list("name", "name")
            form.fields[name].widget = forms.Select(choices=[("", everything), *names])
    for name in fixed:
        form.fields[name].widget = forms.HiddenInput()
    return form


def setting_urls(
    model: type[LifeBasis | PlanningSetting], request: HttpRequest, part_types: Collection[PartType]
) -> dict[int, str]:
    """The form of each part type's setting, for those who may change it."""
    if not model.allows(user_of(request).role, "change"):
        return {}
    urls = {one.pk: admin_url(model, "add", part_type=one.pk) for one in part_types}
    saved = model.objects.filter(part_type__in=part_types).values_list("part_type", "pk")
    return urls | {part_type_id: admin_url(model, "change", pk) for part_type_id, pk in saved}


def link_hosts(request: HttpRequest, rows: Collection[Row]) -> None:
    """A part's supplier sees where it is fitted, and yet may not open that equipment's page."""
    hosts = visible(Equipment, request).in_bulk({row["equipment_id"] for row in rows})
    for row in rows:
        row["host"] = hosts.get(row["equipment_id"])


def ranked_parts(
    request: HttpRequest, ranking: Ranking, replace_on: Callable[[Row], date | None] | None = None
) -> Context:
    days = {"days": ranking.horizon_days}
    columns = {
        "serial": _("Serial"),
        "part_type": _("Part type"),
        "equipment": _("Equipment"),
        "position": _("Position"),
        "state": _("State"),
        "basis": _("Basis"),
        "chance": _("Chance of failing within %(days)s days") % days,
        "chance_lower": _("Chance, lower bound"),
        "chance_upper": _("Chance, upper bound"),
        "survival": _("Chance of surviving %(days)s days") % days,
        "one_in_ten_on": _("One chance in ten by"),
        "unit": _("Unit"),
        "age": _("Age"),
        "as_of": _("Age as of"),
        "use_per_day": _("Usage a day"),
        "mean_residual_life": _("Mean residual life"),
        "lower": _("Residual life, lower bound"),
        "upper": _("Residual life, upper bound"),
        "expected_on": _("Mean date of failure"),
        "expected_earliest": _("Mean date, lower bound"),
        "expected_latest": _("Mean date, upper bound"),
    }

    if replace_on:
        columns["replace_on"] = _("Replace by")

    def planned(row: Row) -> Row:
        return row | {"replace_on": replace_on and replace_on(row)}

    def rows() -> Iterator[list[Any]]:
        yield from ([row[name] for name in columns] for row in map(planned, ranking))

    page = paged(request, ranking, size=25)
    shown = list(map(planned, page))
    link_hosts(request, shown)
    return {
        "page": page,
        "parts": shown,
        "today": timezone.localdate(),
        "horizon_days": ranking.horizon_days,
        "export": OutputTable(list(columns.values()), rows(), _("Fitted parts")),
    }
