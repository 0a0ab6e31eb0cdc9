"""The trend tab of a fleet and of an equipment."""

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.charts.repairable import mcf_chart
from analysis.links import trace_url
from analysis.reports import repairable
from analysis.reports.mtbf.names import measure
from analysis.reports.nested import worded
from analysis.reports.planning_options import RepairableOptions
from analysis.views.life.parts import page_form
from analysis.views.stored import answers
from fracas.files.writing import OutputTable
from fracas.kit.panels import Context, Panel, Tab
from fracas.models.register import Equipment, Fleet
from fracas.units import Unit

TREND = Tab("trend", _("Trend and growth"), 25)


def _form(request: HttpRequest, subject: Fleet | Equipment) -> RepairableOptions:
    is_fleet = isinstance(subject, Fleet)
    fixed = {"fleet": str(subject), "equipment": ""}
    if not is_fleet:
        fixed = {"fleet": "", "equipment": str(subject), "clock": ""}
    form = page_form(RepairableOptions, request, None, **fixed)
    service = form.fields["service"]
    service.label = gettext("Counting")
    service.widget = forms.Select(
        choices=[("false", gettext("All failures")), ("true", gettext("Service failures"))]
    )
    return form


def _trend(request: HttpRequest, subject: Fleet | Equipment) -> Context:
    form = _form(request, subject)
    if not form.is_valid():
        return {"form": form}
    query, context = form.query(), {}
    if isinstance(subject, Fleet) and query == repairable.Query(subject):
        stored = answers(request, repairable.JOB, [subject.pk])[subject.pk]
        answer = stored.answer and stored.answer | {"warnings": stored.warnings}
        context["status"] = stored.status
    else:
        answer = worded(repairable.live(query))
    if not answer:
        return {"form": form, **context}
    form.data = {**form.data, "unit": answer["unit"], "clock": answer["clock"]}
    unit, mcf = str(Unit(answer["unit"]).label), answer["mcf"]
    traced = {str(subject._meta.model_name): str(subject), "unit": answer["unit"]}
    traced |= {"service": "true"} if query.service else {}
    return {
        **context,
        "form": form,
        "answer": answer,
        "unit": unit,
        "measure": measure(answer["unit"], query.service),
        "records_url": trace_url(traced),
        "chart": answer["failures"] and mcf_chart(answer, unit),
        "export": answer["failures"] and _export(mcf, unit),
    }


def _export(mcf: dict[str, list[float]], unit: str) -> OutputTable:
    columns = {
        "ages": gettext("Usage (%(unit)s)") % {"unit": unit},
        "mcf": gettext("Failures a unit"),
        "lower": gettext("Lower bound"),
        "upper": gettext("Upper bound"),
        "at_risk": gettext("Units watched"),
    }
    rows = zip(*(mcf[name] for name in columns), strict=True)
    return OutputTable(list(columns.values()), rows, gettext("Mean cumulative function"))


PANELS = [
    Panel(model, "trend", "repairable/trend.html", _trend, tab=TREND)
    for model in (Fleet, Equipment)
]
