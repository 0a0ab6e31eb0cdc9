"""Failures to expect, the cost of each replacement age, and a past forecast against the outcome."""

from datetime import date
from typing import Any

import numpy as np
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from analysis.charts.bands import band, between, range_name, usage_axis
from analysis.methods.life.regions import Law
from analysis.methods.planning.replacement import Costs, cost_per_usage
from fracas.kit.charts import Chart
from fracas.kit.numbers import number, percent

Rows = list[dict[str, Any]]


def _column(rows: Rows, name: str) -> list[Any]:
    return [row[name] for row in rows]


def forecast_chart(months: Rows, basis: str = "") -> Chart:
    labels = [
        date_format(date.fromisoformat(f"{row['month']}-01"), "YEAR_MONTH_FORMAT") for row in months
    ]
    labels[0] = _("Rest of %(month)s") % {"month": labels[0]}
    bounded = [(label, row) for label, row in zip(labels, months, strict=True) if row["most"]]
    bar = {"type": "bar", "x": labels, "hovertemplate": "%{y:,.3r}"}
    return Chart(
        summary=_("The failures to expect in each month, and the range that they may fall in."),
        traces=[
            {
                **bar,
                "name": _("Parts now fitted"),
                "y": [row["expected"] - row["of_replacements"] for row in months],
                "marker": {"color": "first"},
            },
            {
                **bar,
                "name": _("Their replacements"),
                "y": _column(months, "of_replacements"),
                "marker": {"color": "second", "pattern": {"shape": "/", "solidity": 0.7}},
            },
            {
                "type": "bar",
                "name": range_name(basis),
                "x": [label for label, _row in bounded],
                "base": [row["fewest"] for _label, row in bounded],
                "y": [row["most"] - row["fewest"] for _label, row in bounded],
                "width": 0.92,
                "marker": {"color": "band"},
                "zorder": -1,
                "customdata": [between(row["fewest"], row["most"]) for _label, row in bounded],
                "hovertemplate": "%{customdata}",
            },
        ],
        layout={
            "barmode": "stack",
            "bargap": 0.5,
            "hovermode": "x unified",
            "legend": {"traceorder": "normal"},
            "xaxis": {"type": "category", "nticks": 9},
            "yaxis": {"title": {"text": _("Failures")}, "rangemode": "tozero"},
        },
        headers=[_("Month"), _("Expected"), _("Of replacements"), range_name(basis)],
        rows=[
            [
                label,
                *(number(row[name]) for name in ("expected", "of_replacements")),
                between(row["fewest"], row["most"]),
            ]
            for label, row in zip(labels, months, strict=True)
        ],
    )


def back_test_chart(test: dict[str, Any]) -> Chart:
    nothing = dict.fromkeys(["expected", "fewest", "most", "actual"], 0)
    rows = [{"until": test["start"], **nothing}, *test["months"]]
    days, name = _column(rows, "until"), range_name(test["basis"])
    return Chart(
        summary=_("The failures since a year ago, against the forecast from the records of then."),
        traces=[
            *band(name, days, _column(rows, "fewest"), _column(rows, "most")),
            {
                "name": _("Forecast"),
                "x": days,
                "y": _column(rows, "expected"),
                "mode": "lines",
                "line": {"color": "first", "dash": "dash"},
                "hovertemplate": "%{y:,.3r}",
            },
            {
                "name": _("Actual failures"),
                "x": days,
                "y": _column(rows, "actual"),
                "mode": "lines+markers",
                "line": {"color": "second"},
            },
        ],
        layout={
            "hovermode": "x unified",
            "xaxis": {"tickformat": "%Y-%m", "hoverformat": "%Y-%m-%d"},
            "yaxis": {"title": {"text": _("Failures so far")}},
        },
        headers=[_("Until"), _("Forecast"), name, _("Actual failures")],
        rows=[
            [
                date_format(date.fromisoformat(row["until"])),
                number(row["expected"]),
                between(row["fewest"], row["most"]),
                row["actual"],
            ]
            for row in test["months"]
        ],
    )


def cost_chart(law: Law, costs: Costs, cheapest_age: float, unit: str) -> Chart:
    """As a share of the cost of running to failure, which needs no currency."""
    ages = cheapest_age * np.arange(3, 31) / 10
    shares = cost_per_usage(law, ages, costs) * law.mean / costs.unplanned
    age_title = _("Replace at age (%(unit)s)") % {"unit": unit}
    best = int(shares.argmin())
    return Chart(
        summary=_("The long-run cost of replacing at each age, against running to failure."),
        traces=[
            {
                "name": _("Run to failure"),
                "x": ages[[0, -1]],
                "y": [1, 1],
                "mode": "lines",
                "line": {"color": "muted", "dash": "dash"},
                "hoverinfo": "skip",
            },
            {"name": _("Replace at an age"), "x": ages, "y": shares, "line": {"color": "first"}},
            {
                "name": _("Cheapest"),
                "x": [ages[best]],
                "y": [shares[best]],
                "mode": "markers",
                "marker": {"color": "good", "size": 11, "symbol": "diamond"},
            },
        ],
        layout={
            "xaxis": usage_axis(age_title),
            "yaxis": {"title": {"text": _("Cost")}, "tickformat": ".0%", "rangemode": "tozero"},
        },
        headers=[age_title, _("Cost against running to failure")],
        rows=[[number(age), percent(share)] for age, share in zip(ages, shares, strict=True)],
    )
