"""A hazard beside its subsystems' figures, and the hazards of a model, a report and an action."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from analysis.jobs.systems import JOB
from analysis.models.hazards import Hazard, HazardAction, HazardFailure, HazardSubsystem, Risk
from analysis.models.systems import SystemModel
from analysis.recompute.freshness import combined
from analysis.services.risk_matrix import Matrix
from analysis.systems.kinds.safety_chain import KIND
from analysis.systems.showing import bounds
from analysis.views.stored import answers
from fracas import roles
from fracas.files.writing import OutputTable
from fracas.kit.panels import Context, Panel, Tab
from fracas.models.actions import CorrectiveAction
from fracas.models.classes import Safety
from fracas.models.failures import FailureReport
from fracas.templatetags.kit import badge

TONES = dict(zip(Risk, ("good", "info", "warn", "bad"), strict=True))
_LISTED = 50


def risk_badge(risk: Risk) -> str:
    return badge(str(risk.label), TONES[risk])


def _rated(hazards: Iterable[Hazard]) -> list[tuple[Hazard, str]]:
    risks = Matrix().risks
    return [(one, risk_badge(risks[one.residual_cell])) for one in hazards]


def _dangerous(rows: Iterable[dict[str, Any]]) -> set[int]:
    return {key for row in rows if row["reports"] for key in row["reports"]["dangerous"]}


def _latest(ids: set[int]) -> Context:
    reports = FailureReport.objects.filter(pk__in=ids).select_related("equipment", "fleet", "mode")
    return {"dangerous": reports[:_LISTED], "unlisted": max(len(ids) - _LISTED, 0)}


def _hazard(request: HttpRequest, hazard: Hazard) -> Context:
    matrix, links = Matrix(), list(hazard.subsystems.select_related("model"))
    stored = answers(request, JOB, {link.model_id for link in links})
    causes = []
    counted: dict[tuple[int, str], dict[str, Any]] = {}
    for link in links:
        answer = stored[link.model_id].answer
        own = [row for row in answer.get("subsystems", ()) if link.subsystem in ("", row["name"])]
        counted |= {(link.model_id, row["name"]): row for row in own}
        rate = own and (own[0] if link.subsystem else answer)["dangerous_rate"]
        is_gone = not own and "subsystems" in answer
        causes.append(
            {"link": link, "rate": rate, "bounds": rate and bounds(rate), "is_gone": is_gone}
        )
    levels = {one.pk: one for one in matrix.frequencies}, {one.pk: one for one in matrix.severities}
    cells: list[tuple[Any, tuple[int, int], float | None]] = [
        (_("Before mitigation"), hazard.initial_cell, None),
        (_("After mitigation"), hazard.residual_cell, None),
    ]
    is_worse = False
    # With a subsystem unknown, the sum of the rest would flatter the hazard.
    if causes and all(one["rate"] for one in causes):
        total = sum(row["present_rate"] for row in counted.values())
        modelled, (claimed, severity) = matrix.frequency_of(total), hazard.residual_cell
        cells.append((_("By its subsystems' rates"), (modelled.pk, severity), total))
        is_worse = modelled.from_per_hour > levels[0][claimed].from_per_hour
    failures = [
        link.failure
        for link in hazard.failures.select_related(
            "failure__equipment", "failure__fleet", "failure__mode"
        )
    ]
    return {
        "ratings": [
            (title, levels[0][row], levels[1][column], risk_badge(matrix.risks[row, column]), rate)
            for title, (row, column), rate in cells
        ],
        "is_worse": is_worse,
        "causes": causes,
        "failures": failures,
        "actions": [link.action for link in hazard.actions.select_related("action__owner")],
        "status": combined(one.status for one in stored.values()) if stored else None,
        **_latest(_dangerous(counted.values()) - {one.pk for one in failures}),
    }


def _of_model(request: HttpRequest, model: SystemModel) -> Context | None:
    if model.kind != KIND:
        return None
    stored, risks = answers(request, JOB, [model.pk])[model.pk], Matrix().risks
    rows = stored.answer.get("subsystems", [])
    tied: dict[str, list[Hazard]] = defaultdict(list, {"": []} | {row["name"]: [] for row in rows})
    for link in HazardSubsystem.objects.filter(model=model).select_related("hazard"):
        tied[link.subsystem].append(link.hazard)
    table = (
        [name, one.reference, one.title, one.get_state_display(), risks[one.residual_cell].label]
        for name, hazards in tied.items()
        for one in hazards
    )
    headers = [_("Subsystem"), _("Reference"), _("Title"), _("State"), _("Risk after mitigation")]
    return {
        "status": stored.status,
        "tied": [
            (name, [(one, risk_badge(risks[one.residual_cell])) for one in hazards])
            for name, hazards in tied.items()
            if name or hazards
        ],
        "export": OutputTable(headers, table, _("Hazards")),
        **_latest(_dangerous(rows)),
    }


def _of_report(request: HttpRequest, report: FailureReport) -> Context | None:
    tied = HazardFailure.objects.filter(failure=report).values("hazard")
    hazards = list(Hazard.objects.filter(pk__in=tied))
    if not hazards and report.safety != Safety.DANGEROUS:
        return None
    return {"hazards": _rated(hazards)}


def _of_action(request: HttpRequest, action: CorrectiveAction) -> Context | None:
    tied = HazardAction.objects.filter(action=action).values("hazard")
    hazards = list(Hazard.objects.filter(pk__in=tied))
    return {"hazards": _rated(hazards)} if hazards else None


PANELS = [
    Panel(Hazard, "risk", "safety/hazard.html", _hazard),
    Panel(
        SystemModel,
        "hazards",
        "safety/model_hazards.html",
        _of_model,
        tab=Tab("hazards", _("Hazards"), 10),
    ),
    *(
        Panel(model, "hazards", "safety/tied_hazards.html", context, order=71, roles=roles.INSIDERS)
        for model, context in ((FailureReport, _of_report), (CorrectiveAction, _of_action))
    ),
]
