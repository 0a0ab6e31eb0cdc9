"""The home page's answers: what is getting worse, and how each fleet stands."""

from collections.abc import Iterable
from dataclasses import astuple
from itertools import starmap
from math import inf

from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from analysis import wording
from analysis.charts.mtbf import change_chart, trend_chart
from analysis.recompute.freshness import combined
from analysis.reports.mtbf import worsening
from analysis.reports.mtbf.names import estimate_headings, measure, period_text
from analysis.views.mtbf.figures import YEAR_MONTHS
from analysis.views.mtbf.subjects import Stored, read_stored
from fracas import units
from fracas.files.writing import OutputTable
from fracas.kit.access import visible
from fracas.kit.links import admin_url, record_url
from fracas.kit.panels import HOME, Context, Panel
from fracas.models.parts import PartType
from fracas.models.register import Fleet
from fracas.times import month_number

_FEWEST_CHANGES, _MOST_CHANGES = 5, 12
_MOST_FLEETS = 6
_CHARTED_MONTHS = 36


def _change_row(stored: Stored, change: worsening.Change) -> Context:
    def side(period: worsening.Period) -> Context:
        usage = period.exposure / units.size(stored.unit)
        return {
            "mtbf": usage / period.failures if period.failures else None,
            "failures": period.failures,
            "months": period_text(period.months),
            "url": stored.records_url(period.months),
        }

    return {
        "subject": stored.subject,
        "kind": stored.subject._meta.verbose_name,
        "unit": stored.unit.label,
        "change": change,
        "sides": [side(change.earlier), side(change.recent)],
    }


def _changes_table(compared: Iterable[tuple[Stored, worsening.Change]]) -> OutputTable:
    def row(stored: Stored, change: worsening.Change) -> list[object]:
        cells: list[object] = [stored.subject, stored.unit.label]
        for side in (change.earlier, change.recent):
            usage = side.exposure / units.size(stored.unit)
            cells += [period_text(side.months), usage, side.failures]
        return [*cells, *astuple(change.rate), change.is_worse]

    header = [
        *(_("Fleet or part type"), _("Unit")),
        *(_("Before"), _("Usage before"), _("Failures before")),
        *(_("Lately"), _("Usage lately"), _("Failures lately")),
        *(_("Rate ratio"), _("Lower bound"), _("Upper bound"), _("Worse")),
    ]
    return OutputTable(header, starmap(row, compared), _("Failure rates"))


def _worsening(request: HttpRequest, record: None) -> Context | None:
    everything = [
        *read_stored(request, list(visible(Fleet, request))),
        *read_stored(request, list(visible(PartType, request))),
    ]
    if not everything:
        return None
    changes = worsening.changes(dict(enumerate(one.sums for one in everything)))
    ranked = sorted(changes, key=lambda index: -changes[index].rate.lower)
    worse = sum(change.is_worse for change in changes.values())
    shown = ranked[: min(max(worse, _FEWEST_CHANGES), _MOST_CHANGES)]
    subjects = [everything[index].subject for index in shown]
    periods = {(one.earlier.months, one.recent.months) for one in map(changes.__getitem__, shown)}
    return {
        "status": combined(one.status for one in everything),
        "export": _changes_table((everything[index], changes[index]) for index in ranked),
        "compared": len(changes),
        "worse": worse,
        "better": [everything[index].subject for index in ranked if changes[index].is_better][:6],
        "rows": [_change_row(everything[index], changes[index]) for index in shown],
        "periods": list(map(period_text, periods.pop())) if len(periods) == 1 else None,
        "chart": shown
        and change_chart(
            list(map(str, subjects)),
            [changes[index].rate for index in shown],
            list(map(record_url, subjects)),
        ),
        "recent_months": worsening.RECENT_MONTHS,
        "earlier_months": worsening.EARLIER_MONTHS,
    }


def _standing(stored: Stored) -> Context:
    card: Context = {"stored": stored, "unit": stored.unit.label, "name": measure(stored.unit)}
    if (last := worsening.last_month_used(stored.sums)) is None:
        return card
    year = range(max(last + 1 - YEAR_MONTHS, stored.sums.first_month), last + 1)
    [figure] = stored.figures(year)
    return card | {
        "figure": figure,
        "year": year,
        "period": period_text(year),
        "url": stored.records_url(year),
        "warnings": wording.texts(figure.warnings),
    }


def _urgency(card: Context) -> tuple[float, float, float]:
    """Fleets still running first; of those, the furthest below target, then the most failures."""
    if "figure" not in card:
        return inf, inf, 0
    figure, target = card["figure"], card["stored"].target
    years_ago = (month_number(timezone.localdate()) - card["year"][-1]) // YEAR_MONTHS
    return years_ago, figure.mtbf / target if figure.mtbf and target else inf, -figure.failures


def _with_chart(card: Context) -> Context:
    if "year" not in card:
        return card
    stored, stop = card["stored"], card["year"].stop
    months = range(max(stop - _CHARTED_MONTHS, stored.sums.first_month), stop)
    chart = trend_chart(
        name=card["name"],
        rolling=stored.figures(months, window_months=YEAR_MONTHS),
        window_months=YEAR_MONTHS,
        target=stored.target,
        urls=[stored.records_url(range(one + 1 - YEAR_MONTHS, one + 1)) for one in months],
        compact=True,
    )
    return card | {"chart": chart}


def _fleets_table(cards: list[Context]) -> OutputTable:
    columns = estimate_headings() | {"availability": _("Availability")}
    rows = (
        [card["stored"].subject, card.get("period"), card["unit"], card["stored"].target]
        + [getattr(card.get("figure"), name, None) for name in columns]
        for card in cards
    )
    header = [_("Fleet"), _("Period"), _("Unit"), _("Target"), *columns.values()]
    return OutputTable(header, rows, _("Fleets"))


def _fleets(request: HttpRequest, record: None) -> Context | None:
    fleets = read_stored(request, list(visible(Fleet, request)))
    if not fleets:
        return None
    cards = sorted(map(_standing, fleets), key=_urgency)
    return {
        "status": combined(one.status for one in fleets),
        "cards": [_with_chart(card) for card in cards[:_MOST_FLEETS]],
        "export": _fleets_table(cards),
        "list_url": admin_url(Fleet, "changelist"),
    }


PANELS = [
    Panel(HOME, "worsening", "home/worsening.html", _worsening, order=10),
    Panel(HOME, "fleets", "home/fleets.html", _fleets, order=20),
]
