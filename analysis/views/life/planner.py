"""What to replace and what to order, across part types."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache
from typing import Any

import numpy as np
from django.http import HttpRequest
from django.urls import path
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.charts.plan import forecast_chart
from analysis.models.life import PlanningSetting
from analysis.recompute.freshness import combined
from analysis.reports.life import HORIZON_DAYS, planner
from analysis.reports.life.plan import (
    monthly_total,
    plan,
    replacement_days,
    saved_terms,
    total_within,
)
from analysis.reports.life.residual import Row
from analysis.reports.life.stored_life import StoredLife
from analysis.reports.planning_options import DueOptions
from analysis.views.life.parts import page_form, ranked_parts, setting_urls
from analysis.views.life.plan import PLAN, months_export
from fracas.files.writing import OutputTable
from fracas.kit.access import user_of
from fracas.kit.links import admin_url, record_url
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Context, Panel
from fracas.kit.views import PanelPage, paged
from fracas.models.parts import Installation, PartType
from fracas.roles import INSIDERS
from fracas.times import first_day, month_number
from fracas.views.imports import import_url
from fracas.views.wrong_units import unit_panel

PLANNER = "planner"
# A fleet's own forecasts are computed on request, so only this many at a time.
_MOST_TYPES_ON_REQUEST = 12


def _due(request: HttpRequest) -> tuple[DueOptions, planner.Due | None]:
    """Read once for all of the page's panels."""
    if "due" not in vars(request):
        form, columns = page_form(DueOptions, request), ("answer", "forecast")
        due = planner.due(form, user_of(request), *columns) if form.is_valid() else None
        vars(request)["due"] = form, due
    form, due = vars(request)["due"]
    return form, due


def _forecasts(request: HttpRequest, due: planner.Due) -> dict[StoredLife, Any]:
    if "forecasts" not in vars(request):
        affordable = due.hosts is None or len(due.lives) <= _MOST_TYPES_ON_REQUEST
        vars(request)["forecasts"] = {one: one.ahead(due.hosts) for one in due.lives if affordable}
    return dict(vars(request)["forecasts"])


def _horizons() -> list[tuple[str, int]]:
    today = timezone.localdate()
    quarter_after_next = first_day(month_number(today) - (today.month - 1) % 3 + 6)
    return [
        (gettext("30 days"), 30),
        (gettext("To the end of next quarter"), (quarter_after_next - today).days),
        (gettext("A year"), HORIZON_DAYS),
    ]


def _outlook(request: HttpRequest, record: None) -> Context:
    form, due = _due(request)
    if due is None:
        return {"form": form}
    forecasts = _forecasts(request, due)
    months, days = monthly_total(forecasts.values()), due.ranking.horizon_days
    chances = due.ranking.chances
    return {
        "form": form,
        "horizons": _horizons(),
        "last_day": timezone.localdate() + timedelta(days=days - 1),
        "import_url": import_url(request, Installation),
        "status": combined(due.statuses),
        "warnings": due.warnings,
        "parts": len(due.ranking),
        "too_many_types": bool(due.lives) and not forecasts,
        "horizon_days": days,
        "failures": total_within(forecasts.values(), days),
        "likely": None if np.isnan(chances).all() else int((chances >= 0.5).sum()),
        "is_assumed": any(one.result.answer["basis"] == "prediction" for one in forecasts),
        "chart": months and forecast_chart(months),
        "export": months and months_export(months),
    }


def _by_type(request: HttpRequest, record: None) -> Context | None:
    form, due = _due(request)
    if due is None or not (forecasts := _forecasts(request, due)):
        return None
    terms = saved_terms([one.part_type for one in forecasts])
    query = {
        name: value for name in ("fleet", "horizon_days") if (value := form.cleaned_data[name])
    }

    costs_urls = setting_urls(PlanningSetting, request, [one.part_type for one in forecasts])
    may_edit = PartType.allows(user_of(request).role, "change")

    def row(one: StoredLife) -> Context:
        chosen = terms[one.part_type.pk].changed(query)
        found = plan(one.result.answer, one.in_service(due.hosts), forecasts[one], chosen)
        needs_costs = found["failures"] and found["replacement"]["policy"] is None
        return found | {
            "costs_url": needs_costs and costs_urls.get(one.part_type.pk),
            "part_type": one.part_type,
            "url": record_url(one.part_type, tab=PLAN.name, **query),
            "parts_url": f"?{urlencode(query | {'part_type': one.part_type.name})}#panel-parts",
            "edit_url": may_edit and admin_url(PartType, "change", one.part_type.pk),
        }

    soonest = sorted(forecasts, key=lambda one: -(forecasts[one]["demand"] or [[0]])[-1][0])
    page = paged(request, soonest, "types", size=12)
    return {
        "status": combined(due.statuses),
        "page": page,
        "rows": list(map(row, page)),
        "horizon_days": due.ranking.horizon_days,
        "export": _types_export(map(row, soonest)),
    }


def _types_export(plans: Iterator[Context]) -> OutputTable:
    columns = {
        ("", "basis"): gettext("Basis"),
        ("", "parts"): gettext("Parts"),
        ("", "horizon_days"): gettext("Days ahead"),
        ("failures", "expected"): gettext("Failures to expect"),
        ("failures", "fewest"): gettext("Fewest"),
        ("failures", "most"): gettext("Most"),
        ("order", "stock"): gettext("Order up to"),
        ("spares", "stock"): gettext("Spares to hold"),
        ("spares", "lead_time_days"): gettext("Lead time (days)"),
        ("spares", "service_level"): gettext("Service level"),
        ("replacement", "policy"): gettext("Policy"),
        ("replacement", "age"): gettext("Replacement age"),
        ("replacement", "parts_due"): gettext("Parts to replace"),
        ("", "unit"): gettext("Unit"),
    }
    rows = (
        [
            one["part_type"].name,
            *((one[group] or {} if group else one).get(name) for group, name in columns),
        ]
        for one in plans
    )
    return OutputTable([gettext("Part type"), *columns.values()], rows, gettext("Part types"))


def _ranked(request: HttpRequest, record: None) -> Context | None:
    due = _due(request)[1]
    if due is None or not len(due.ranking):
        return None
    lives = {one.part_type.pk: one for one in due.lives}
    terms = saved_terms([one.part_type for one in due.lives])

    @cache
    def days_of(part_type_id: int) -> dict[int, date]:
        life = lives[part_type_id]
        chosen = terms[part_type_id].changed({"horizon_days": due.ranking.horizon_days})
        return replacement_days(life.result.answer, life.in_service(due.hosts), chosen)

    def replace_on(row: Row) -> date | None:
        return days_of(row["part_type_id"]).get(row["part_id"])

    return ranked_parts(request, due.ranking, replace_on) | {"status": combined(due.statuses)}


class PlannerPage(PanelPage):
    roles = INSIDERS
    title = _("What to replace")

    @property
    def host(self) -> object:
        return PlannerPage


URLS = [path("admin/planner/", PlannerPage.as_view(), name=PLANNER)]
ENTRIES = [
    Entry(Section.PARTS, PlannerPage.title, PLANNER, "event_upcoming", roles=INSIDERS, order=5)
]
PANELS = [
    unit_panel(PlannerPage),
    Panel(PlannerPage, "outlook", "plan/outlook.html", _outlook, order=10),
    Panel(PlannerPage, "types", "plan/types.html", _by_type, order=20),
    Panel(PlannerPage, "parts", "plan/ranked.html", _ranked, order=30),
]
