"""A safety chain: subsystems in series, each with its coverage and detector."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field
from scipy import special

from analysis import wording
from analysis.alerts.safety import judge_target
from analysis.calc.numbers import Positive
from analysis.calc.safety import Protection
from analysis.charts.safety import danger_chart, states_chart
from analysis.methods.messages import Message, gettext_noop
from analysis.methods.mtbf import DEFAULT_CONFIDENCE, tail
from analysis.methods.systems import safety_chain
from analysis.methods.systems.naming import check_distinct
from analysis.methods.systems.safety_chain import STATES, Subsystem, sil, verdict
from analysis.models.systems import SystemModel
from analysis.reports.nested import storable
from analysis.systems.field_reports import field_safety
from analysis.systems.kind import Answer, Definition, Kind
from analysis.systems.meanings import MEANINGS
from analysis.systems.rates import Case, Rates
from analysis.systems.showing import CASES, bounds, case_titles, chance, compared
from analysis.systems.sources import Name, RateSource
from fracas.files.writing import OutputTable
from fracas.kit.numbers import NOTHING

KIND = "safety_chain"
POINTS = 101

TITLES = {
    "dangerous_rate": _("Dangerous failures per hour"),
    "total_rate": _("All failures per hour"),
    "normal": _("Normal"),
    "safe": _("Failed safe"),
    "dangerous": _("Failed dangerous"),
    "first_dangerous": _("The first failure was dangerous"),
}
VERDICTS = {
    "meets": (_("Meets the target"), "good"),
    "misses": (_("Misses the target"), "bad"),
    "undecided": (_("Not yet shown"), "warn"),
}


class Stage(Protection):
    name: Name
    rate: RateSource
    detector_rate: RateSource | None = None


class SafetyChain(Definition):
    mission_hours: Positive
    target_per_hour: Positive | None = None
    subsystems: list[Stage] = Field(min_length=1, max_length=safety_chain.MOST_SUBSYSTEMS)

    def rated(self, rate: Callable[[RateSource], Any]) -> list[Subsystem]:
        return [
            one.subsystem(
                one.name, rate(one.rate), rate(one.detector_rate) if one.detector_rate else None
            )
            for one in self.subsystems
        ]


def _check(chain: SafetyChain) -> None:
    check_distinct(one.name for one in chain.subsystems)
    chain.rated(lambda source: 0.0)


def _judged(chain: SafetyChain, rates: Rates) -> Answer:
    """The field is judged on its bounds, so that a lucky spell shows nothing."""
    rate = rates.compare(lambda case: safety_chain.dangerous_rate(chain.rated(case.rate)))
    ends = {"design": (rate["design"],) * 2, "field": (rate["lower"], rate["upper"])}
    target = chain.target_per_hour
    return {
        "dangerous_rate": rate,
        "sil": {case: None if rate[case] is None else sil(float(rate[case])) for case in CASES},
        "target_per_hour": target,
        "verdict": {
            case: verdict(float(lower), float(upper), target)
            if target and upper is not None
            else None
            for case, (lower, upper) in ends.items()
        },
    }


def _evaluate(chain: SafetyChain, rates: Rates, model: SystemModel) -> Answer:
    hours, answer = np.linspace(0, chain.mission_hours, POINTS), _judged(chain, rates)
    rated = cache(lambda case: chain.rated(case.rate))
    states = cache(lambda case: safety_chain.states(rated(case), hours))
    basis = rates.field or rates.design or rates.best
    rows = list(_subsystems(chain, rates, rated, basis))
    warnings = safety_chain.review(rated(basis))
    if belied := [row["name"] for row in rows if row["is_belied"]]:
        warnings.insert(0, Message(_BELIED, {"names": wording.some(belied)}))
        if answer["verdict"]["field"] == "meets":
            answer["verdict"]["field"] = "undecided"
    judge_target(model, answer)
    curves = {
        state: rates.compare(lambda case, at=at: states(case)[at])  # type: ignore[misc]
        for at, state in enumerate(STATES)
    }
    return answer | {
        "mission_hours": chain.mission_hours,
        "basis": "design" if basis is rates.design else "field",
        "total_rate": rates.compare(lambda case: safety_chain.total_rate(rated(case))),
        **{
            state: {case: None if side is None else side[-1] for case, side in curve.items()}
            for state, curve in curves.items()
        },
        "curve": {"hours": hours, **curves},
        "subsystems": rows,
        "warnings": warnings,
    }


def _subsystems(
    chain: SafetyChain, rates: Rates, rated: Callable[[Case], list[Subsystem]], basis: Case
) -> Iterator[dict[str, Any]]:
    parts, target = rated(basis), chain.target_per_hour
    whole = safety_chain.dangerous_rate(parts)
    allocated = safety_chain.allocate(parts, target) if target else None
    reports = field_safety([one.rate for one in chain.subsystems])
    for at, (one, seen) in enumerate(zip(parts, reports, strict=True)):
        yield {
            "name": one.name,
            "failure_rate": one.rate_per_hour,
            "detector_failure_rate": one.detector_rate_per_hour,
            "dangerous_rate": rates.compare(lambda case, at=at: rated(case)[at].dangerous_rate),  # type: ignore[misc]
            "present_rate": one.dangerous_rate,
            "share": one.dangerous_rate / whole if whole else None,
            "allocation": asdict(allocated[at]) if allocated else None,
            "reports": seen,
            "is_belied": bool(seen and _is_belied(one, len(seen["dangerous"]), seen["failures"])),
        }


def _is_belied(one: Subsystem, dangerous: int, failures: int) -> bool:
    """Whether so many dangerous failures, among so few, are unlikely if the model is right."""
    chance_of_so_many = special.bdtrc(dangerous - 1, failures, float(one.dangerous_share))
    return bool(dangerous and chance_of_so_many < tail(DEFAULT_CONFIDENCE))


def _band(level: int | None) -> str:
    if level is None:
        return NOTHING
    return gettext("SIL %(level)s") % {"level": level} if level else gettext("None")


def _summary(answer: Answer) -> dict[str, Any]:
    levels, rate = answer["sil"], answer["dangerous_rate"]
    ends = {"lower": _band(levels["upper"]), "upper": _band(levels["lower"])}
    spread = ends["lower"] if len(set(ends.values())) == 1 else _("%(lower)s to %(upper)s") % ends
    band = {"design": _band(levels["design"]), "field": _band(levels["field"]), "bounds": spread}
    return {
        "rows": [
            compared(TITLES["dangerous_rate"], rate, key="dangerous_rate"),
            {"title": _("SIL band"), "meaning": MEANINGS["sil"], **band},
        ],
        "unbound": rate["lower"] is None,
        "verdicts": [
            (title, *VERDICTS[found])
            for title, found in (
                (_("Design"), answer["verdict"]["design"]),
                (_("Field"), answer["verdict"]["field"]),
            )
            if found
        ],
    }


def _context(
    request: HttpRequest, model: SystemModel, chain: SafetyChain, answer: Answer
) -> dict[str, Any]:
    rows = [
        row
        | {
            "bounds": bounds(row["dangerous_rate"]),
            "given": given,
            "needed_coverage": chance((row["allocation"] or {}).get("coverage")),
        }
        for row, given in zip(answer["subsystems"], chain.subsystems, strict=True)
    ]
    return _summary(answer) | {
        "states": [compared(TITLES[state], answer[state], chance, key=state) for state in STATES],
        "states_chart": states_chart(answer, TITLES),
        "danger_chart": danger_chart(answer, TITLES),
        "subsystems": sorted(rows, key=lambda row: -(row["share"] or 0)),
        "reported": any(row["reports"] for row in rows),
        "export": OutputTable(
            [_("Figure"), _("Subsystem"), _("Operating hours"), *case_titles()],
            _exported(answer),
            _("Figures"),
        ),
    }


def _exported(answer: Answer) -> Iterable[list[Any]]:
    for key in ("dangerous_rate", "total_rate"):
        yield [TITLES[key], None, None, *map(answer[key].get, CASES)]
    yield [_("SIL band (not a certification)"), None, None, *map(answer["sil"].get, CASES)]
    for row in answer["subsystems"]:
        yield [TITLES["dangerous_rate"], row["name"], None, *map(row["dangerous_rate"].get, CASES)]
        values = {"share": row["share"], **(row["allocation"] or {})}
        for key, title in _ALLOCATED.items():
            if (value := values.get(key)) is not None:
                cells = [value if case == answer["basis"] else None for case in CASES]
                yield [title, row["name"], None, *cells]
    for state in STATES:
        sides = [answer["curve"][state][case] for case in CASES]
        for at, hours in enumerate(answer["curve"]["hours"]):
            yield [TITLES[state], None, hours, *(side and side[at] for side in sides)]


def _preview(chain: SafetyChain, get_rates: Callable[[], Rates]) -> str:
    _check(chain)
    answer = storable(_judged(chain, get_rates())) | {"confidence": DEFAULT_CONFIDENCE}
    return render_to_string("safety/verdict.html", _summary(answer) | {"answer": answer})


_ALLOCATED = {
    "share": _("Share of the dangerous rate"),
    "dangerous_rate": _("Allocated dangerous rate per hour"),
    "failure_rate": _("Greatest failure rate per hour"),
    "coverage": _("Least coverage"),
    "detector_failure_rate": _("Greatest detector rate per hour"),
    "proof_test_hours": _("Longest proof-test interval (hours)"),
}
_BELIED = gettext_noop(
    "More failures were dangerous in the field than the model allows for: %(names)s. Its coverage "
    "or detector is in doubt, and the dangerous rate is probably too low."
)

KINDS = [
    Kind(
        name=KIND,
        title=_("Safety chain"),
        description=_(
            "Subsystems that fail safe or dangerous. Gives the dangerous rate, its SIL band, and "
            "each subsystem's part of a target."
        ),
        definition=SafetyChain,
        blank={"mission_hours": 10_000, "subsystems": []},
        evaluate=_evaluate,
        template="safety/chain.html",
        context=_context,
        headline=(TITLES["dangerous_rate"], "dangerous_rate"),
        editor="rams/systems/safety_chain.js",
        words={
            "goal": _("Target"),
            "target_per_hour": _("Target dangerous failures per hour"),
            "mission_hours": _("Hours to plot"),
            "subsystems": _("Subsystems"),
            "subsystems_hint": _(
                "Coverage is the share of failures that are detected, and so are safe. With "
                "neither coverage nor a detector, every failure is dangerous. A greater weight "
                "gives a subsystem more of the target."
            ),
            "new_subsystem": _("New subsystem"),
            "add_subsystem": _("Add a subsystem"),
            "coverage": _("Coverage (0 to 1)"),
            "weight": _("Weight"),
            "detector": _("Detector's rate from"),
            "add_detector": _("Add a detector"),
            "remove_detector": _("Remove the detector"),
            "repair_hours": _("Subsystem's repair (hours)"),
            "detector_repair_hours": _("Detector's repair (hours)"),
            "proof_test_hours": _("Proof test every (hours)"),
        },
        check=_check,
        preview=_preview,
        tabs=("hazards",),
        order=70,
    )
]
