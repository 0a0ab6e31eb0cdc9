"""A report's stored values, and its changes, in the reader's words."""

from datetime import date, datetime
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analysis import wording
from analysis.monthly.changes import FigureChange, RecordChange
from analysis.monthly.counting import Json
from analysis.monthly.records import TABLES, value_of
from analysis.reports.mtbf.names import measure
from fracas.kit.links import record_url
from fracas.kit.numbers import NOTHING, number, percent
from fracas.models.failures import VOID_STATES, FailureReport
from fracas.units import Unit

PARETO_TITLES = {"mode": _("Mode"), "cause": _("Cause"), "part_type": _("Part type")}
_STATUSES = {
    "running": _("Running"),
    "extended": _("Extended"),
    "accepted": _("Accepted"),
    "rejected": pgettext_lazy("outcome of a test", "Rejected"),
}


def status_text(status: str) -> str:
    return str(_STATUSES[status])


def month_name(month: str) -> str:
    return date_format(date.fromisoformat(f"{month}-01"), "YEAR_MONTH_FORMAT")


def cell_text(value: Any) -> str:
    if isinstance(value, datetime):
        return date_format(timezone.localtime(value), "DATETIME_FORMAT")
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if isinstance(value, int | float):
        return number(int(value) if value == int(value) else value, 4)
    return NOTHING if value is None else str(value)


def warnings_of(content: Json) -> list[str]:
    """Those of the twelve months, each once."""
    stored = [
        warning
        for figures in content["figures"]
        for warning in figures["year"]["warnings"] + figures["warnings"]
    ]
    return list(dict.fromkeys(wording.texts(wording.restored(stored))))


def pareto_rows(content: Json, column: str) -> list[Json]:
    return [row | {"name": value_of(column, row["name"])} for row in content["pareto"][column]]


def trend_text(trend: Json | None) -> tuple[str, str]:
    """A sentence and its tone."""
    if trend is None:
        return gettext("There are too few records to judge the trend."), "info"
    values = {name: number(value, 2) for name, value in trend.items()}
    if trend["ratio"] is None:
        facts = gettext("The latest three months had failures, and the nine before had none.")
    else:
        facts = (
            gettext(
                "The failure rate of the latest three months was %(ratio)s times that of the nine "
                "before (90%% bounds: %(lower)s to %(upper)s)."
            )
            % values
        )
    if trend["lower"] > 1:
        verdict, tone = gettext("Worsening."), "bad"
    elif trend["upper"] is not None and trend["upper"] < 1:
        verdict, tone = gettext("Improving."), "good"
    else:
        verdict, tone = gettext("No change beyond chance."), "info"
    return f"{verdict} {facts}", tone


def figure_change(change: FigureChange) -> list[str]:
    """Its period, what it is, and its values then and now."""
    service, unit = change.period.startswith("service"), Unit(change.unit).label
    periods = {"month": gettext("The month"), "year": gettext("Twelve months")}
    period = periods.get(change.period.removeprefix("service_")) or month_name(change.period)
    names = {
        "target": gettext("Target (%(unit)s)") % {"unit": unit},
        "exposure": gettext("Usage (%(unit)s)") % {"unit": unit},
        "failures": gettext("Failures"),
        "uncovered": gettext("Awaiting readings"),
        "mtbf": f"{measure(change.unit, service)} ({unit})",
        "availability": gettext("Availability"),
        "mttr_hours": gettext("MTTR (hours)"),
    }
    shown = percent if change.measure == "availability" else cell_text
    return [period, names[change.measure], shown(change.then), shown(change.now)]


class RecordLine(NamedTuple):
    table: str
    record: str
    change: str
    url: str


def record_changes(changes: list[RecordChange]) -> list[RecordLine]:
    references = [one.row["reference"] for one in changes if one.table == "failures"]
    reports = FailureReport.objects.in_bulk(references, field_name="reference")
    lines = []
    for change in changes:
        table, report = TABLES[change.table], reports.get(change.row.get("reference"))
        key = [name for name in list(table.columns)[: table.key_length] if name != "planned"]
        record = ", ".join(cell_text(value_of(name, change.row[name])) for name in key)
        url = record_url(report) if report else ""
        lines.append(RecordLine(str(table.title), record, _what_changed(change, report), url))
    return lines


def _what_changed(change: RecordChange, report: FailureReport | None) -> str:
    columns = TABLES[change.table].columns

    def shown(row: Json, name: str) -> str:
        return cell_text(value_of(name, row[name]))

    if change.then and change.now:
        return "; ".join(
            f"{columns[name]}: {shown(change.then, name)} → {shown(change.now, name)}"
            for name in change.columns
        )
    if change.now:
        rest = list(columns)[TABLES[change.table].key_length :]
        names = ["occurred_at", "equipment", "counts_as"] if change.table == "failures" else rest
        values = "; ".join(f"{columns[name]}: {shown(change.now, name)}" for name in names)
        return gettext("Not in the report. %(values)s") % {"values": values}
    if report is None:
        return gettext("No longer counts.")
    if report.state in VOID_STATES:
        return gettext("No longer counts: %(state)s.") % {"state": report.get_state_display()}
    if report.relevant is False:
        return gettext("No longer counts: classed as not relevant.")
    return gettext("No longer counts: it is now in another period or fleet.")
