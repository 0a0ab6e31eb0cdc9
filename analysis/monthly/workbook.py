"""A report as sheets, with the records that it counted."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analysis.models.monthly import MonthlyReport
from analysis.monthly import wording
from analysis.monthly.counting import Json
from analysis.monthly.records import TABLES, value_of
from analysis.reports.mtbf.names import estimate_headings, measure
from fracas.files.writing import OutputTable, download
from fracas.units import Unit


def download_workbook(report: MonthlyReport) -> HttpResponseBase:
    content = report.content
    sheets = [
        OutputTable([_("Monthly reliability report"), ""], _cover(report), _("Report")),
        _figures(_("Figures"), _headline(content)),
        _figures(_("Month by month"), _months(content)),
        _pareto(content),
        _listed(
            _("Open problems"),
            content["problems"],
            reference=_("Problem"),
            title=_("Title"),
            owner=_("Owner"),
            due=_("Due"),
            open_actions=_("Open actions"),
            overdue_actions=_("Overdue actions"),
        ),
        _listed(
            _("Demonstration tests"),
            [
                test | {"status": wording.status_text(test["status"])}
                for test in content["demonstrations"]
            ],
            name=_("Test"),
            status=_("Status"),
            checks=_("Checks"),
            extensions=_("Extensions"),
            penalty=_("Penalty"),
        ),
        _listed(
            _("Least residual life"),
            content["parts"],
            serial=_("Serial"),
            part_type=_("Part type"),
            equipment=_("Equipment"),
            position=_("Position"),
            unit=_("Unit"),
            age=_("Age"),
            mean_residual_life=_("Mean residual life"),
            lower=_("Lower bound"),
            upper=_("Upper bound"),
            basis=_("Basis"),
        ),
        *(records_table(report, name) for name in TABLES),
    ]
    return download(*sheets, filename=report.title(content["fleet"]), format="xlsx")


def records_table(report: MonthlyReport, name: str) -> OutputTable:
    return _listed(TABLES[name].title, report.records.get(name, []), **TABLES[name].columns)


def _listed(sheet: object, rows: list[Json], /, **columns: object) -> OutputTable:
    cells = ([value_of(name, row.get(name)) for name in columns] for row in rows)
    return OutputTable(list(columns.values()), cells, sheet)


def _cover(report: MonthlyReport) -> list[list[Any]]:
    return [
        [_("Fleet"), report.content["fleet"]],
        [_("Month"), f"{report.month:%Y-%m}"],
        [_("Revision"), report.revision],
        [_("Records as at"), report.drafted_at.replace(microsecond=0)],
        [_("Issued"), report.issued_at.replace(microsecond=0) if report.issued_at else _("Draft")],
        [_("Issued by"), report.issued_by],
        [_("Trend"), wording.trend_text(report.content["trend"])[0]],
        [_("Commentary"), report.comment],
        *([_("Warning"), text] for text in wording.warnings_of(report.content)),
    ]


# A period, the name of its figure, the figure, and its target.
_Row = tuple[str, str, Json, float | None]


def _headline(content: Json) -> Iterator[_Row]:
    for figures in content["figures"]:
        for prefix, target in (("", figures["target"]), ("service_", None)):
            name = measure(figures["unit"], service=bool(prefix))
            yield _("The month"), name, figures[f"{prefix}month"], target
            yield _("Twelve months"), name, figures[f"{prefix}year"], target


def _months(content: Json) -> Iterator[_Row]:
    for figures in content["figures"]:
        for month in figures["months"]:
            yield month["month"], measure(figures["unit"]), month, figures["target"]


def _figures(sheet: str, rows: Iterator[_Row]) -> OutputTable:
    columns = {
        **estimate_headings(),
        "confidence": _("Confidence"),
        "availability": _("Availability"),
        "mttr_hours": _("MTTR (hours)"),
    }
    cells = (
        [period, name, Unit(figure["unit"]).label, target, *(figure[key] for key in columns)]
        for period, name, figure, target in rows
    )
    header = [_("Period"), _("Figure"), _("Unit"), _("Target"), *columns.values()]
    return OutputTable(header, cells, sheet)


def _pareto(content: Json) -> OutputTable:
    rows = [
        row | {"by": title, "name": row["name"] or _("Not given")}
        for column, title in wording.PARETO_TITLES.items()
        for row in wording.pareto_rows(content, column)
    ]
    return _listed(
        _("Pareto"),
        rows,
        by=pgettext("grouping", "By"),
        name=_("Name"),
        month=_("In the month"),
        year=_("In twelve months"),
        delay_minutes=_("Delay (minutes)"),
    )
