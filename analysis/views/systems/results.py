"""A system model's page: its result, the rates behind it, and its versions."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.jobs.systems import JOB
from analysis.links import trace_url
from analysis.models.systems import SystemModel
from analysis.reports.nested import worded
from analysis.systems.kind import kinds
from analysis.systems.showing import bounds, case_titles, chance
from analysis.systems.sources import RECORDS, SUBJECTS, rows_of
from analysis.views.stored import answers
from fracas.files.writing import OutputTable
from fracas.kit.links import record_url
from fracas.kit.numbers import NOTHING
from fracas.kit.panels import Columns, Context, Panel
from fracas.kit.views import RecordPage
from fracas.models.parts import PartType
from fracas.roles import INSIDERS
from fracas.units import Unit

SOURCES = {
    "typed": _("Typed"),
    "predicted": _("Predicted"),
    "observed": _("Observed rate"),
    "fitted": _("Fitted life"),
}


class ModelPage(RecordPage):
    model = SystemModel

    def get_context_data(self, **kwargs: Any) -> Context:
        others = {tab for kind in kinds().values() for tab in kind.tabs}
        others -= set(kinds()[self.record.kind].tabs)
        kwargs["tabs"] = [tab for tab in kwargs["tabs"] if tab.name not in others]
        return super().get_context_data(**kwargs)


def stored_result(request: HttpRequest, model: SystemModel) -> Context:
    """`status` and `warnings`; and, once there is a result, `answer` and its `definition`."""
    stored = answers(request, JOB, [model.pk])[model.pk]
    answer = worded(stored.answer)
    context = {"status": stored.status, "warnings": stored.warnings}
    if not answer or answer["refusal"]:
        return context | {"refusal": answer.get("refusal")}
    version = model.versions.get(number=answer["version"])
    return context | {"answer": answer, "definition": kinds()[model.kind].parse(version.definition)}


def _result(request: HttpRequest, model: SystemModel) -> Context:
    context, kind = stored_result(request, model), kinds()[model.kind]
    if "answer" in context:
        context |= kind.context(request, model, context["definition"], context["answer"])
    return context | {"kind": kind}


def _records_url(row: dict[str, Any], subject: Any, field: str) -> str:
    if row["source"] == "fitted":
        return record_url(subject, tab="life")
    if row["mode"]:
        query = {field: subject.pk, "mode": row["mode"], "unit": row["unit"]}
        return f"{reverse('system_mode_records')}?{urlencode(query)}"
    return trace_url({field: subject, "unit": row["unit"]})


def _sources(request: HttpRequest, model: SystemModel) -> Context | None:
    stored = answers(request, JOB, [model.pk])[model.pk]
    rows = worded(stored.answer.get("sources", []))
    if not rows:
        return {"status": stored.status} if stored.status.stale else None
    records = {field: rows_of(field).in_bulk({row[field] for row in rows}) for field in RECORDS}
    for row in rows:
        field = next(one for one in SUBJECTS if row[one])
        subject = records[field].get(row[field])
        row |= {
            "title": SOURCES[row["source"]],
            "subject": subject,
            "mode_name": records["mode"].get(row["mode"]),
            "bounds": bounds(row),
            "unit_name": row["unit"] and Unit(row["unit"]).label,
            "url": subject and row["unit"] and _records_url(row, subject, field),
            "is_worse": row["design"] is not None and (row["lower"] or 0) > row["design"],
        }
    headers = [_("Used by"), _("Source"), _("Bound to"), _("Failure mode"), *case_titles()]
    keys = ("design", "field", "lower", "upper", "failures", "exposure", "unit")
    table = (
        [
            ", ".join(row["names"]),
            *(str(row[key] or "") for key in ("title", "subject", "mode_name")),
        ]
        + [row[key] for key in keys]
        for row in rows
    )
    export = OutputTable(
        [*headers, _("Failures"), _("Usage"), _("Unit")], table, _("Rates per hour")
    )
    confidence = stored.answer["confidence"]
    return {"status": stored.status, "rows": rows, "confidence": confidence, "export": export}


def _read_headlines(request: HttpRequest, models: list[Any]) -> None:
    stored = answers(request, JOB, [model.pk for model in models])
    for model in models:
        model.stored = stored[model.pk]
        model.headline, key = kinds()[model.kind].headline
        model.figure = model.stored.answer.get(key) or dict.fromkeys(["design", "field", "lower"])


@admin.display(description=_("figure"))
def headline(model: Any) -> str:
    if model.stored.status.error or model.stored.answer.get("refusal"):
        return gettext("Cannot be computed")
    if model.stored.status.stale:
        return gettext("%(figure)s (updating)") % {"figure": model.headline}
    return str(model.headline)


@admin.display(description=_("design"))
def design(model: Any) -> str:
    return chance(model.figure["design"])


@admin.display(description=_("field"))
def field(model: Any) -> str:
    if model.figure["lower"] is None:
        return chance(model.figure["field"])
    spread = bounds(model.figure, chance)
    shown = chance(model.figure["field"])
    return spread if shown == NOTHING else f"{shown} ({spread})"


def _bound_models(request: HttpRequest, part_type: PartType) -> Context | None:
    bound = SystemModel.objects.filter(bindings__part_type=part_type, archived=False)
    if not (models := list(bound.distinct())):
        return None
    _read_headlines(request, models)
    return {"rows": [(one, headline(one), design(one), field(one)) for one in models]}


COLUMNS = [Columns(SystemModel, [headline, design, field], prepare=_read_headlines)]
PANELS = [
    Panel(SystemModel, "result", "systems/result.html", _result, order=10),
    Panel(SystemModel, "sources", "systems/sources.html", _sources, order=20),
    Panel(PartType, "systems", "systems/bound.html", _bound_models, order=90, roles=INSIDERS),
]
