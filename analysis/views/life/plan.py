"""The planner's page across part types, and each part type's plan."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from django.urls import path, reverse
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.charts.plan import back_test_chart, cost_chart, forecast_chart
from analysis.models.life import PlanningSetting
from analysis.recompute.freshness import combined
from analysis.reports.life import planner, stored_life
from analysis.reports.life.plan import monthly_total, plan, saved_terms, total_within
from analysis.reports.life.stored_life import JOB, StoredLife
from analysis.reports.planning_options import DueOptions, PlanOptions
from analysis.views.life.parts import page_form, ranked_parts, setting_url
from analysis.views.stored import freshness
from fracas.files.writing import OutputTable
from fracas.kit.access import user_of
from fracas.kit.links import record_url
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Context, Panel, Tab
from fracas.kit.views import PanelPage, paged
from fracas.models.parts import PartType
from fracas.roles import INSIDERS

PLAN = Tab("plan", _("Plan"), 22)
PLANNER = "planner"
# A fleet's own forecasts are computed on request, so only this many at a time.
_MOST_TYPES_ON_REQUEST = 12


def _months_export(months: list[dict[str, Any]]) -> OutputTable:
    columns = {
        "month": gettext("Month"),
        "expected": gettext("Failures to expect"),
        "of_replacements": gettext("Of replacements"),
        "fewest": gettext("Fewest"),
        "most": gettext("Most"),
    }
    rows = ([month[name] for name in columns] for month in months)
    return OutputTable(list(columns.values()), rows, gettext("Forecast"))


def _of_part_type(request: HttpRequest, part_type: PartType) -> Context:
    saved = saved_terms([part_type])[part_type.pk]
    defaults = {name: f"{one:.15g}" for name, one in vars(saved).items() if one is not None}
    form = page_form(PlanOptions, request, defaults, part_type=part_type.name)
    context = {
        "status": freshness(request).of(JOB, part_type.pk),
        "form": form,
        "setting_url": setting_url(PlanningSetting, request, part_type),
    }
    if not form.is_valid():
        return context
    fleet, terms = form.cleaned_data["fleet"], form.terms()
    stored = stored_life.read([part_type], *stored_life.PLAN_COLUMNS).get(part_type.pk)
    if stored is None:
        return context
    answer, unit = stored.plan(terms, form.hosts()), part_type.get_life_unit_display()
    months, test, age = answer["months"], answer["back_test"], answer["replacement"]["age"]
    if age and stored.model and terms.costs:
        context["cost_chart"] = cost_chart(stored.model.law, terms.costs, age, unit)
    query = {"part_type": part_type.name, "fleet": fleet or "", "horizon_days": terms.horizon_days}
    return context | {
        "plan": answer,
        "unit": unit,
        "life_url": record_url(part_type, tab="life"),
        "parts_url": f"{reverse(PLANNER)}?{urlencode(query)}",
        "chart": months and forecast_chart(months, answer["basis"]),
        "tested": test["months"] and test["months"][-1],
        "test_chart": test["months"] and back_test_chart(test),
        "export": months and _months_export(months),
    }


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


def _outlook(request: HttpRequest, record: None) -> Context:
    form, due = _due(request)
    if due is None:
        return {"form": form}
    forecasts = _forecasts(request, due)
    months, days = monthly_total(forecasts.values()), due.ranking.horizon_days
    return {
        "form": form,
        "status": combined(due.statuses),
        "warnings": due.warnings,
        "parts": len(due.ranking),
        "too_many_types": bool(due.lives) and not forecasts,
        "horizon_days": days,
        "failures": total_within(forecasts.values(), days),
        "likely": int((due.ranking.chances >= 0.5).sum()),
        "is_assumed": any(one.result.answer["basis"] == "prediction" for one in forecasts),
        "chart": months and forecast_chart(months),
        "export": months and _months_export(months),
    }


def _by_type(request: HttpRequest, record: None) -> Context | None:
    form, due = _due(request)
    if due is None or not (forecasts := _forecasts(request, due)):
        return None
    terms = saved_terms([one.part_type for one in forecasts])
    query = {
        name: value for name in ("fleet", "horizon_days") if (value := form.cleaned_data[name])
    }

    def row(one: StoredLife) -> Context:
        chosen = terms[one.part_type.pk].changed(query)
        return plan(one.result.answer, one.in_service(due.hosts), forecasts[one], chosen) | {
            "part_type": one.part_type,
            "url": record_url(one.part_type, tab=PLAN.name, **query),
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
        ("", "horizon_days"): gettext("Horizon (days)"),
        ("failures", "expected"): gettext("Failures to expect"),
        ("failures", "fewest"): gettext("Fewest"),
        ("failures", "most"): gettext("Most"),
        ("spares", "stock"): gettext("Spares"),
        ("spares", "lead_time_days"): gettext("Lead time (days)"),
        ("spares", "service_level"): gettext("Service level"),
        ("replacement", "policy"): gettext("Policy"),
        ("replacement", "age"): gettext("Replacement age"),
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
    return ranked_parts(request, due.ranking) | {"status": combined(due.statuses)}


class PlannerPage(PanelPage):
    roles = INSIDERS
    title = _("Replacement planner")

    @property
    def host(self) -> object:
        return PlannerPage


URLS = [path("admin/planner/", PlannerPage.as_view(), name=PLANNER)]
ENTRIES = [
    Entry(Section.PARTS, _("What to replace"), PLANNER, "event_upcoming", roles=INSIDERS, order=5)
]
PANELS = [
    Panel(PartType, "plan", "plan/part_type.html", _of_part_type, tab=PLAN, roles=INSIDERS),
    Panel(PlannerPage, "outlook", "plan/outlook.html", _outlook, order=10),
    Panel(PlannerPage, "types", "plan/types.html", _by_type, order=20),
    Panel(PlannerPage, "parts", "plan/ranked.html", _ranked, order=30),
]
