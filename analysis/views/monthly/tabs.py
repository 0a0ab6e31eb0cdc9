"""What each tab of a monthly report's page shows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from analysis.charts.mtbf import trend_chart
from analysis.models.monthly import MonthlyReport
from analysis.monthly import wording
from analysis.monthly.changes import changes_since
from analysis.monthly.counting import Json, restored
from analysis.monthly.records import TABLES, value_of
from analysis.monthly.workbook import records_table
from analysis.reports.mtbf.names import measure
from fracas.files.writing import OutputTable
from fracas.kit.links import record_url
from fracas.kit.panels import Context
from fracas.kit.views import paged
from fracas.models.failures import FailureReport
from fracas.units import Unit

_PARETO_ROWS = 6


def _in_unit(figures: Json) -> Context:
    return figures | {
        "name": measure(figures["unit"]),
        "service_name": measure(figures["unit"], service=True),
        "label": Unit(figures["unit"]).label,
    }


def _pareto(rows: list[Json]) -> list[Json]:
    """The commonest, then the rest together, then those with none given."""
    named = [row for row in rows if row["name"] is not None]
    if not named:
        return []
    shown, rest = named[:_PARETO_ROWS], named[_PARETO_ROWS:]
    if len(rest) > 1:
        sums = {key: sum(row[key] for row in rest) for key in ("month", "year", "delay_minutes")}
        rest = [{"name": gettext("%(count)s others") % {"count": len(rest)}, **sums}]
    shown += rest + [row | {"name": gettext("Not given")} for row in rows if row["name"] is None]
    total = sum(row["year"] for row in rows)
    return [row | {"share": round(100 * row["year"] / total)} for row in shown]


def _report(request: HttpRequest, report: MonthlyReport) -> Context:
    content = report.content
    units = [_in_unit(figures) for figures in content["figures"]]
    lead = units[0]
    months = [restored(month) for month in lead["months"]]
    chart = None
    if lead["year"]["exposure"]:
        drawn = trend_chart(
            name=lead["name"], rolling=months, window_months=1, target=lead["target"], urls=[]
        )
        chart = replace(drawn, height_px=230)
    trend, tone = wording.trend_text(content["trend"])
    return {
        "content": content,
        "units": units,
        "lead": lead,
        "chart": chart,
        "trend": trend,
        "trend_tone": tone,
        "months": [
            (wording.month_name(each[0]["month"]), each[0], each)
            for each in zip(*(unit["months"] for unit in units), strict=True)
        ],
        "warnings": wording.warnings_of(content),
        "paretos": [
            (title, rows)
            for column, title in wording.PARETO_TITLES.items()
            if (rows := _pareto(wording.pareto_rows(content, column)))
        ],
        "problems": [
            one | {"due": one["due"] and date.fromisoformat(one["due"])}
            for one in content["problems"]
        ],
        "tests": [
            test | {"status": wording.status_text(test["status"])}
            for test in content["demonstrations"]
        ],
        "parts": [part | {"label": Unit(part["unit"]).label} for part in content["parts"]],
    }


def _changes(request: HttpRequest, report: MonthlyReport) -> Context:
    changes = changes_since(report)
    figures = [wording.figure_change(change) for change in changes.figures]
    records = wording.record_changes(changes.records)
    rows: list[Sequence[object]] = [
        *(
            [gettext("Figures"), f"{period}, {name}", None, change.then, change.now]
            for (period, name, *_shown), change in zip(figures, changes.figures, strict=True)
        ),
        *([*line[:3], None, None] for line in records),
    ]
    header = [_("Kind"), _("What"), _("Change"), _("In the report"), _("Now")]
    return {
        "figure_changes": figures,
        "page": paged(request, records),
        "export": OutputTable(header, rows, _("Changes since")) if changes else None,
    }


def _records(request: HttpRequest, report: MonthlyReport) -> Context:
    name = request.GET.get("table", "")
    name = name if name in TABLES else "failures"
    table, page = TABLES[name], paged(request, report.records.get(name, []))
    references = [row["reference"] for row in page if "reference" in row]
    reports = FailureReport.objects.in_bulk(references, field_name="reference")
    return {
        "tables": [
            (key, one.title, len(report.records.get(key, []))) for key, one in TABLES.items()
        ],
        "table_name": name,
        "table_title": table.title,
        "header": table.columns.values(),
        "page": page,
        "rows": [
            (
                (found := reports.get(row.get("reference"))) and record_url(found),
                [wording.cell_text(value_of(key, row.get(key))) for key in table.columns],
            )
            for row in page
        ],
        "export": records_table(report, name),
    }


TABS: dict[str, tuple[StrOrPromise, Callable[[HttpRequest, MonthlyReport], Context]]] = {
    "report": (_("Report"), _report),
    "changes": (_("Changes since"), _changes),
    "records": (_("Records counted"), _records),
}
