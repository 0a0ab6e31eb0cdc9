"""A failure report's page."""

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext

from fracas.kit.access import user_of, visible
from fracas.kit.panels import Context, Panel
from fracas.kit.values import described
from fracas.models.failures import FailureReport, State
from fracas.models.parts import Installation
from fracas.roles import Role
from fracas.workflow import CLASSIFICATION, REPAIR, SCHEDULE, Move, moves_from

_EVENT = ["description", "mode", "location", "detection", "delay_minutes", "service_cancelled"]
_FINDING = ["part", "part_type", "mechanism", "cause", *CLASSIFICATION]
_PATH = [State.REPORTED, State.VERIFIED, State.ANALYSED, State.CORRECTED, State.CLOSED]


def _progress(request: HttpRequest, report: FailureReport) -> Context:
    passed = {State.REPORTED.value}
    for state in report.steps.values_list("to_state", flat=True):
        passed = {State.REPORTED.value} if state == State.REOPENED else passed | {state}
    stops = _PATH if report.state in _PATH else [*_PATH, State(report.state)]
    role, moves = user_of(request).role, moves_from(report.state)
    onward = next((move for move in moves if move.to in _PATH), None)
    return {
        "stops": [(stop.label, stop in passed, stop == report.state) for stop in stops],
        "moves": [
            (move.title, reverse("step", args=[report.pk, move.to]), move.to in _PATH)
            for move in moves
            if role in move.roles
        ],
        "waits_for": onward and role not in onward.roles and _next_hand(onward),
    }


def _next_hand(move: Move) -> str:
    role = Role.PLANNER if Role.PLANNER in move.roles else Role.ENGINEER
    return gettext("Next step: %(step)s (%(role)s)") % {"step": move.title, "role": role.label}


def _details(request: HttpRequest, report: FailureReport) -> Context:
    itself = FailureReport.objects.filter(pk=report.pk)
    finding = [name for name in _FINDING if name != "no_fault_found" or report.no_fault_found]
    return {
        "event": described(request, report, _EVENT),
        "finding": described(request, report, finding),
        "repair": described(request, report, [*SCHEDULE, *REPAIR]),
        "counts": itself.counted().exists(),
        "is_service": itself.counted().service().exists(),
        "duplicates": visible(FailureReport, request).filter(duplicate_of=report),
        "removals": visible(Installation, request)
        .filter(failure=report)
        .select_related("part", "equipment"),
    }


PANELS = [
    Panel(FailureReport, "progress", "failures/progress.html", _progress, order=5),
    Panel(FailureReport, "details", "failures/details.html", _details, order=10),
]
