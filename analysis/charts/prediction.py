"""What a predicted rate is made of, how it follows temperature, and how service compares."""

from collections.abc import Sequence
from typing import Any

from django.utils.safestring import mark_safe
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from analysis.reports.prediction.predicted_observed import Comparison
from fracas.kit.charts import Chart
from fracas.kit.links import record_url
from fracas.kit.numbers import exact, number, percent

MOST_BARS = 12


def _named_rows(names: Sequence[str]) -> dict[str, Any]:
    """An axis of positions, since two rows may share a name once it is shortened."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [Truncator(name).chars(32) for name in names],
        "range": [len(names) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
    }


def shares_chart(heading: str, rows: Sequence[tuple[str, float]]) -> Chart:
    """From names and their shares of the rate, the greatest first."""
    names, shares = zip(*rows[:MOST_BARS], strict=True)
    return Chart(
        summary=_("The greatest shares of the predicted failure rate."),
        traces=[
            {
                "type": "bar",
                "orientation": "h",
                "x": shares,
                "text": [percent(share) for share in shares],
                "textposition": "outside",
                "cliponaxis": False,
                "marker": {"color": "first"},
                "hoverinfo": "skip",
            }
        ],
        layout={
            "xaxis": {"visible": False, "range": [0, 1.2 * shares[0]]},
            "yaxis": _named_rows(names),
        },
        headers=[heading, _("Share of the rate")],
        rows=[[name, percent(share)] for name, share in rows],
        height_px=30 + 26 * len(names),
    )


def temperature_chart(rows: Sequence[dict[str, float]], ambient_celsius: float) -> Chart:
    celsius = [row["ambient_celsius"] for row in rows]
    mtbfs = [row["mtbf_operating_hours"] for row in rows]
    titles = [_("Ambient temperature (°C)"), _("MTBF (operating hours)")]
    return Chart(
        summary=_("The predicted MTBF at each ambient temperature."),
        traces=[
            {
                "x": celsius,
                "y": mtbfs,
                "mode": "lines+markers",
                "line": {"color": "first", "width": 2.5},
                "marker": {"size": [12 if one == ambient_celsius else 0 for one in celsius]},
                "hovertemplate": mark_safe("%{x} °C: %{y:,.3r}<extra></extra>"),
            }
        ],
        layout={
            "xaxis": {"title": {"text": titles[0]}},
            "yaxis": {"title": {"text": titles[1]}, "rangemode": "tozero", "tickformat": ",.6~r"},
        },
        headers=titles,
        rows=[[exact(one), number(mtbf)] for one, mtbf in zip(celsius, mtbfs, strict=True)],
    )


def comparison_chart(comparisons: Sequence[Comparison]) -> Chart | None:
    drawn = [(one, one.observed) for one in comparisons if one.verdict and one.observed]
    if not drawn:
        return None
    # With no failure there is only a lower bound, which is drawn as an arrow.
    points = [seen.mtbf or seen.lower or 0 for _one, seen in drawn]
    bars = {
        "array": [(seen.upper or at) - at for (_one, seen), at in zip(drawn, points, strict=True)],
        "arrayminus": [
            at - (seen.lower or at) for (_one, seen), at in zip(drawn, points, strict=True)
        ],
    }
    rows = {"y": list(range(len(drawn))), "mode": "markers", "hovertemplate": "%{x:,.3r}"}
    return Chart(
        summary=_("Each part type's predicted MTBF, and the observed one with its bounds."),
        traces=[
            {
                **rows,
                "name": _("Observed, with bounds"),
                "x": points,
                "error_x": {**bars, "type": "data", "symmetric": False, "color": "first"},
                "marker": {
                    "color": "first",
                    "size": 10,
                    "symbol": ["circle" if seen.mtbf else "triangle-right" for _one, seen in drawn],
                },
            },
            {
                **rows,
                "name": _("Predicted"),
                "x": [one.predicted_mtbf_operating_hours for one, _seen in drawn],
                "marker": {"color": "second", "size": 11, "symbol": "diamond"},
            },
        ],
        layout={
            "xaxis": {
                "type": "log",
                "showgrid": True,
                "title": {"text": _("MTBF (operating hours)")},
                "tickformat": ",.6~r",
                "dtick": "D2",
                "tickangle": 45,
            },
            "yaxis": _named_rows([one.part_type.name for one, _seen in drawn]),
        },
        links={0: [record_url(one.part_type, tab="prediction") for one, _seen in drawn]},
        height_px=100 + 34 * len(drawn),
    )
