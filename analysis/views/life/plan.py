"""A part type's plan: its forecast, spares, replacement age and back-test."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.charts.plan import back_test_chart, cost_chart, forecast_chart
from analysis.models.life import PlanningSetting
from analysis.reports.life import stored_life
from analysis.reports.life.plan import saved_terms
from analysis.reports.life.stored_life import JOB
from analysis.reports.planning_options import PlanOptions
from analysis.views.life.parts import page_form, setting_urls
from analysis.views.stored import freshness
from fracas.files.writing import OutputTable
from fracas.kit.links import record_url
from fracas.kit.panels import Context, Panel, Tab
from fracas.models.parts import PartType
from fracas.roles import INSIDERS
from fracas.views.wrong_units import unit_panel

PLAN = Tab("plan", _("Plan"), 22)


def months_export(months: list[dict[str, Any]]) -> OutputTable:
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
        "setting_url": setting_urls(PlanningSetting, request, [part_type]).get(part_type.pk),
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
        "parts_url": f"{reverse('planner')}?{urlencode(query)}",
        "chart": months and forecast_chart(months, answer["basis"]),
        "tested": test["months"] and test["months"][-1],
        "test_chart": test["months"] and back_test_chart(test),
        "export": months and months_export(months),
    }


PANELS = [
    unit_panel(PartType, PLAN),
    Panel(PartType, "plan", "plan/part_type.html", _of_part_type, tab=PLAN, roles=INSIDERS),
]
