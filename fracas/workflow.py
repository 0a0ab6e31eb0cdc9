"""The workflow of a failure report as data: its steps, who takes them, and the facts they need."""

from dataclasses import dataclass

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from fracas.models.classes import Safety, Severity
from fracas.models.failures import FailureReport, State
from fracas.roles import ENGINEERS, PLANNERS, Roles

# Each “No” that needs a reason, and the field that holds it.
REASONS = {"relevant": "non_relevant_reason", "chargeable": "non_chargeable_reason"}

SCHEDULE = ["planned_for", "assignee"]
REPAIR = ["repair", "restored_at"]
CLASSIFICATION = [
    "relevant",
    "non_relevant_reason",
    "chargeable",
    "non_chargeable_reason",
    "severity",
    "origin",
    "safety",
    "detected",
    "no_fault_found",
]
ANALYSIS = ["mechanism", "cause", "problem"]
# What can be set on many reports at once.
TRIAGE = ["mode", "part_type", *CLASSIFICATION, *ANALYSIS, *SCHEDULE, "repair"]


_PURPOSES = {
    State.VERIFIED: _("Confirm that this is a real failure and is not reported already."),
    State.ANALYSED: _("Decide whether it counts, who answers for it and what caused it."),
    State.CORRECTED: _("Say what was done and when the equipment was restored."),
    State.CLOSED: _("Nothing more is to be done. It goes on counting as it is classified."),
    State.DUPLICATE: _("The original counts, and this report no longer does."),
    State.CANCELLED: _("For a report made in error. It is kept, but counts nowhere."),
    State.REOPENED: _("It goes back to be verified or analysed again."),
}
_SHORT_PURPOSE = _("A minor failure that is not dangerous needs no analysis and no repair.")


@dataclass(frozen=True)
class Move:
    sources: tuple[State, ...]
    to: State
    roles: Roles
    title: StrOrPromise
    # What its form asks for. `missing_facts` says which of them a report must have.
    fields: tuple[str, ...] = ()
    needs_reason: bool = False
    # The path of a minor failure, past analysis and repair.
    is_short: bool = False

    @property
    def purpose(self) -> StrOrPromise:
        return _SHORT_PURPOSE if self.is_short else _PURPOSES[self.to]


# An analysis asks for all of the classification, and first for what most reports need.
_ASKED_FIRST = [
    *("relevant", "non_relevant_reason", "chargeable", "non_chargeable_reason", "severity"),
    *("safety", "mode", "cause", "no_fault_found", "part_type", "problem"),
]
_UNJUDGED = (State.REPORTED, State.VERIFIED, State.REOPENED)
_JUDGED = (State.ANALYSED, State.CORRECTED)
_CANCEL, _DUPLICATE, _REOPEN = _("Cancel report"), _("Mark as duplicate"), _("Reopen")

MOVES = [
    Move(
        (State.REPORTED, State.REOPENED),
        State.VERIFIED,
        PLANNERS,
        _("Verify"),
        ("mode", "delay_minutes", "service_cancelled", *SCHEDULE),
    ),
    Move(
        (State.VERIFIED, State.REOPENED),
        State.ANALYSED,
        ENGINEERS,
        _("Analyse"),
        tuple(dict.fromkeys([*_ASKED_FIRST, *ANALYSIS, "detection", *CLASSIFICATION])),
    ),
    Move((State.ANALYSED,), State.CORRECTED, PLANNERS, _("Record the repair"), tuple(REPAIR)),
    Move((State.CORRECTED,), State.CLOSED, ENGINEERS, pgettext_lazy("workflow step", "Close")),
    Move(
        (State.VERIFIED,),
        State.CLOSED,
        ENGINEERS,
        _("Close as minor"),
        ("severity", *CLASSIFICATION[:4], "no_fault_found", *REPAIR),
        is_short=True,
    ),
    Move(_UNJUDGED, State.DUPLICATE, PLANNERS, _DUPLICATE, ("duplicate_of",)),
    Move(_JUDGED, State.DUPLICATE, ENGINEERS, _DUPLICATE, ("duplicate_of",)),
    Move(_UNJUDGED, State.CANCELLED, PLANNERS, _CANCEL, needs_reason=True),
    Move(_JUDGED, State.CANCELLED, ENGINEERS, _CANCEL, needs_reason=True),
    Move((*_JUDGED, State.CLOSED), State.REOPENED, ENGINEERS, _REOPEN, needs_reason=True),
    Move((State.CANCELLED, State.DUPLICATE), State.REOPENED, PLANNERS, _REOPEN, needs_reason=True),
]


def moves_from(state: str) -> list[Move]:
    return [move for move in MOVES if state in move.sources]


def missing_facts(report: FailureReport, state: str) -> dict[str, str]:
    """What a report lacks for being in this state, as a message for each field."""
    missing: dict[str, str] = {}
    if state in (State.ANALYSED, State.CORRECTED, State.CLOSED):
        if report.relevant is None:
            missing["relevant"] = gettext("Say whether it is relevant.")
        if report.relevant is not False and report.chargeable is None:
            missing["chargeable"] = gettext("Say whether it is chargeable.")
        if report.relevant is not False and not report.severity:
            missing["severity"] = gettext("Give the severity.")
        if state != State.CLOSED or not is_minor(report):
            missing |= _missing_analysis(report)
    if state == State.CORRECTED or (state == State.CLOSED and not is_minor(report)):
        if not report.repair.strip():
            missing["repair"] = gettext("Say what was done.")
        if report.restored_at is None:
            missing["restored_at"] = gettext("Give the time it was restored.")
    return missing


def is_minor(report: FailureReport) -> bool:
    """Whether it may be closed with no analysis and no repair."""
    return report.severity == Severity.MINOR and report.safety != Safety.DANGEROUS


def _missing_analysis(report: FailureReport) -> dict[str, str]:
    if report.relevant is False:
        return {}
    missing = {}
    if report.mode_id is None:
        missing["mode"] = gettext("Give the failure mode.")
    if report.cause_id is None and not report.no_fault_found:
        missing["cause"] = gettext("Give the cause, or say that no fault was found.")
    return missing
