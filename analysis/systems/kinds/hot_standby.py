"""Hot standby from an FMEA sheet."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
from django.db.models import F
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from analysis import wording
from analysis.calc.standby import NO_MTTF
from analysis.charts.standby import standby_chart
from analysis.methods.messages import Message, Refusal, gettext_noop
from analysis.methods.mtbf import DEFAULT_CONFIDENCE
from analysis.methods.systems import hot_standby
from analysis.methods.systems.hot_standby import reciprocal
from analysis.methods.systems.laws import ConstantRate
from analysis.methods.systems.naming import check_distinct
from analysis.models.fmea import Effect
from analysis.models.systems import SystemModel, SystemVersion
from analysis.recompute.changes import Changes, distinct
from analysis.reports.nested import storable
from analysis.systems.field_reports import field_modes
from analysis.systems.fmea import KIND, Fmea
from analysis.systems.kind import Answer, Kind
from analysis.systems.rates import Case, Rates, users_of
from analysis.systems.showing import CASES, case_titles, chance, compared
from analysis.systems.sources import rows_of
from fracas.files.writing import OutputTable
from fracas.kit.numbers import number

POINTS = 51

TITLES = {
    "reliability": _("Reliability"),
    "unreliability": _("Unreliability"),
    "mttf_hours": _("MTTF (hours)"),
    "equivalent_rate": _("Equivalent rate per hour"),
    "availability": _("Availability"),
    "unavailability": _("Unavailability"),
    "changeover_rate": _("Changeover rate per hour"),
    "common_mode_rate": _("Common-mode rate per hour"),
    "total_rate": _("All parts' rate per hour"),
    "conventional_reliability": _("Conventional reliability"),
    "conventional_mttf_hours": _("Conventional MTTF (hours)"),
    "conventional_equivalent_rate": _("Conventional equivalent rate per hour"),
}
_NEAR_ONE = ("reliability", "availability", "conventional_reliability")
_TIMED = ("reliability", "unreliability", "conventional_reliability")
_PREVIEWED = ("reliability", "mttf_hours", "changeover_rate", "common_mode_rate")
CHAINS = {"paper": _("The paper's chain"), "split": _("The split chain")}


def _check(sheet: Fmea) -> None:
    """Any rates will do to see what is malformed, so the records are not read."""
    check_distinct(one.name for one in sheet.parts)
    check_distinct(f"{part.name}/{mode.name}" for part in sheet.parts for mode in part.modes)
    check_distinct(one.name for one in sheet.changes)
    parts = sheet.rated(Case(dict.fromkeys(users_of(sheet), ConstantRate(1.0))))
    hot_standby.review(parts, sheet.arrangement())
    hot_standby.after(parts, [one.change() for one in sheet.changes])
    modes = [(f"{part.name}/{row.name}", row.mode) for part in sheet.parts for row in part.modes]
    for field, named in (("mode", modes), ("part_type", [(_CHANNEL, sheet.part_type)])):
        stored = rows_of(field).in_bulk({key for _name, key in named if key})
        for name, key in named:
            if key and key not in stored:
                raise Refusal(_GONE, name=str(name))


def _figures(sheet: Fmea, rates: Rates, points: int) -> Answer:
    system, hours = sheet.arrangement(), np.linspace(0, sheet.mission_hours, points)
    sums = cache(lambda case: hot_standby.summed(sheet.rated(case)))
    chances = cache(lambda case: system.chances(sums(case), hours))
    usual = cache(lambda case: system.conventional_chances(sums(case), hours)[0])
    figures: dict[str, Callable[[Case], Any]] = {
        "reliability": lambda case: chances(case)[0, -1],
        "unreliability": lambda case: chances(case)[1, -1],
        "mttf_hours": lambda case: system.mttf_hours(sums(case)),
        "equivalent_rate": lambda case: reciprocal(system.mttf_hours(sums(case))),
        "total_rate": lambda case: sums(case)[0],
        "changeover_rate": lambda case: sums(case)[1],
        "common_mode_rate": lambda case: sums(case)[2],
        "conventional_reliability": lambda case: usual(case)[-1],
        "conventional_mttf_hours": lambda case: reciprocal(system.conventional_rate(sums(case))),
        "conventional_equivalent_rate": lambda case: system.conventional_rate(sums(case)),
    }
    if restore := sheet.restore_hours:
        figures["unavailability"] = lambda case: system.unavailability(sums(case), restore)
        figures["availability"] = lambda case: 1 - system.unavailability(sums(case), restore)
    basis = rates.field or rates.design or rates.best
    parts, changes = sheet.rated(basis), [one.change() for one in sheet.changes]
    return {
        **dict.fromkeys(TITLES),
        **{key: rates.compare(figure) for key, figure in figures.items()},
        "chain": sheet.chain,
        "mission_hours": sheet.mission_hours,
        "basis": "design" if basis is rates.design else "field",
        "changes": hot_standby.what_if(parts, system, sheet.mission_hours, changes),
        "curve": {
            "hours": hours,
            "reliability": rates.compare(lambda case: chances(case)[0]),
            "conventional": usual(basis),
            "changes": system.chances(hot_standby.after(parts, changes)[0], hours)[0].T[1:],
        },
        "warnings": hot_standby.review(parts, system)
        + [Message(NO_MTTF)] * bool(np.isinf(system.mttf_hours(sums(basis)))),
    }


def _evaluate(sheet: Fmea, rates: Rates, model: SystemModel) -> Answer:
    answer, basis = _figures(sheet, rates, POINTS), rates.field or rates.design or rates.best
    parts, seen = sheet.rated(basis), field_modes(sheet)
    missing = {one["mode"] for one in seen if one["mode"] and not one["rows"]}
    if names := list(rows_of("mode").filter(pk__in=missing).values_list("name", flat=True)):
        answer["warnings"].append(Message(_MISSING, {"modes": wording.some(names)}))
    return answer | {
        "ranking": hot_standby.rank_parts(
            parts, sheet.arrangement(), sheet.mission_hours, sheet.cut_per_hour
        ),
        "parts": [
            {
                "name": one.name,
                "rate": part.total,
                "mode_rates": one.mode_rates(basis) if one.is_divided else None,
            }
            for one, part in zip(sheet.parts, parts, strict=True)
        ],
        "field_modes": seen,
    }


def _rows(answer: Answer, keys: Iterable[str]) -> dict[str, Any]:
    return {
        "rows": [
            compared(TITLES[key], answer[key], chance if key in _NEAR_ONE else number, key=key)
            for key in keys
        ],
        "unbound": answer["reliability"]["lower"] is None,
        "changes": _gains(answer["changes"]),
    }


def _gains(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [row | {"shown": chance(row["reliability"])} for row in rows]


def _context(
    request: HttpRequest, model: SystemModel, sheet: Fmea, answer: Answer
) -> dict[str, Any]:
    return _rows(answer, TITLES) | {
        "chain": CHAINS[sheet.chain],
        "curves": standby_chart(answer),
        "ranking": _gains(answer["ranking"]),
        "export": OutputTable(
            [_("Figure"), _("Operating hours"), *case_titles()], _exported(answer), _("Figures")
        ),
    }


def _exported(answer: Answer) -> Iterable[list[Any]]:
    mission, curve = answer["mission_hours"], answer["curve"]

    def on_basis(value: float) -> list[float | None]:
        return [value if case == answer["basis"] else None for case in CASES]

    for key, title in TITLES.items():
        if answer[key]:
            yield [title, mission if key in _TIMED else None, *map(answer[key].get, CASES)]
    for row in (*answer["changes"], *answer["ranking"]):
        title = _("Gain in reliability: %(name)s, cut by %(cut)g per hour") % row
        yield [title, mission, *on_basis(row["gain"])]
    for at, hours in enumerate(curve["hours"]):
        sides = map(curve["reliability"].get, CASES)
        yield [TITLES["reliability"], hours, *(side and side[at] for side in sides)]
    for hours, value in zip(curve["hours"], curve["conventional"], strict=True):
        yield [TITLES["conventional_reliability"], hours, *on_basis(value)]


def _preview(sheet: Fmea, get_rates: Callable[[], Rates]) -> str:
    _check(sheet)
    answer = storable(_figures(sheet, get_rates(), 2)) | {"confidence": DEFAULT_CONFIDENCE}
    context = _rows(answer, _PREVIEWED) | {"answer": answer}
    return render_to_string("safety/standby_preview.html", context)


def _touched(changes: Changes) -> set[int]:
    latest = SystemVersion.objects.filter(model__kind=KIND, number=F("model__version"))
    watching = latest.filter(definition__has_key="part_type")
    if not watching.exists():
        return set()
    return distinct(watching.filter(definition__part_type__in=list(changes.part_types)), "model")


_CHANNEL = _("Part type of the whole channel")
_GONE = gettext_noop("“%(name)s” names a record that does not exist.")
_MISSING = gettext_noop("Seen in the field, but missing from the FMEA sheet: %(modes)s.")

KINDS = [
    Kind(
        name=KIND,
        title=_("Hot standby from an FMEA"),
        description=_(
            "Redundant channels. An FMEA sheet says which failures cause a changeover and which "
            "defeat every channel."
        ),
        definition=Fmea,
        blank={"mission_hours": 100_000, "chain": "split", "parts": [], "changes": []},
        evaluate=_evaluate,
        template="safety/standby.html",
        context=_context,
        headline=(_("Reliability"), "reliability"),
        editor="rams/systems/hot_standby.js",
        words={
            **{f"effect_{value}": label for value, label in Effect.choices},
            **{f"chain_{name}": title for name, title in CHAINS.items()},
            "arrangement": _("Channels"),
            "arrangement_hint": _(
                "Use the split chain where the sheet divides each part's rate among its modes. "
                "The paper's chain counts a common-mode part's whole rate under both effects."
            ),
            "mission_hours": _("Mission (hours)"),
            "chain": _("Markov chain"),
            "channels": _("Channels"),
            "spares": _("Of which spare"),
            "changeover_success": _("Changeover succeeds (0 to 1)"),
            "repair_hours": _("Repair of a channel (hours)"),
            "restore_hours": _("Restoring the system (hours)"),
            "never": _("Never"),
            "sheet": _("FMEA sheet"),
            "sheet_hint": _(
                "One channel's parts. The shares of a part's modes add up to 1. Field failures are "
                "matched to modes by name, on whatever the part's rate is bound to and on the part "
                "type of the whole channel."
            ),
            "channel_type": _CHANNEL,
            "part": _("Part"),
            "new_part": _("New part"),
            "add_part": _("Add a part"),
            "remove_part": _("Remove the part"),
            "quantity": _("Quantity"),
            "shared": _("Shared by the channels"),
            "share": _("Share"),
            "channel_effect": _("Effect on one channel"),
            "effect": _("Effect on the pair"),
            "detection": _("Detection"),
            "mitigation": _("Mitigation"),
            "reported_as": _("Reported as"),
            "same_name": _("Its own name"),
            "own_rate": _("Own rate"),
            "use_share": _("Use its share"),
            "add_mode": _("Add a mode"),
            "what_if": _("What if"),
            "what_if_hint": _(
                "Each change takes a rate off its parts together. The live view shows the gain, "
                "and you need not save to see it."
            ),
            "ranking_cut": _("Cut per hour for ranking the parts"),
            "least": _("The least part's rate"),
            "cut": _("Cut per hour"),
            "add_change": _("Add a change"),
        },
        check=_check,
        preview=_preview,
        touched=_touched,
        tabs=("fmea",),
        starts={"fmea_import": _("Import an FMEA sheet")},
        order=60,
    )
]
