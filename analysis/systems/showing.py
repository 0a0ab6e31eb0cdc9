"""Figures of design against field, as text, tables and charts."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from analysis.methods.mtbf import DEFAULT_CONFIDENCE
from analysis.systems.meanings import MEANINGS
from fracas.files.writing import OutputTable
from fracas.kit.charts import Chart
from fracas.kit.numbers import NOTHING, number, percent

Compared = Mapping[str, Any]
CASES = ("design", "field", "lower", "upper")
_TIMELESS = ("mttf_hours", "availability", "unavailability")


def chance(value: float | None) -> str:
    """A probability near 1, with digits enough to show three of its distance from 1."""
    if value is None or not 0.5 < value < 1:
        return number(value)
    digits = 2 - int(f"{1 - value:e}".partition("e")[2])
    return number(value, digits) if digits <= 12 else f"1 − {number(1 - value, 1)}"


def exact_chance(value: float | None) -> str:
    """One that follows from typed chances alone, and so deserves six digits."""
    return number(value, 6) if value is not None and value < 0.999 else chance(value)


def bounds(figure: Compared, shown: Callable[[Any], str] = number) -> str:
    ends = {"lower": shown(figure["lower"]), "upper": shown(figure["upper"])}
    if figure["lower"] is None:
        return NOTHING
    if figure["upper"] is None or (shown is chance and figure["upper"] == 1 > figure["lower"]):
        return _("at least %(lower)s") % ends
    if figure["lower"] == 0 < figure["upper"]:
        return _("at most %(upper)s") % ends
    return _("%(lower)s to %(upper)s") % ends


def compared(
    title: StrOrPromise, figure: Compared | None, shown: Callable[[Any], str] = number, *, key: str
) -> dict[str, Any] | None:
    """A row of `systems/compared.html`, which leaves out a None."""
    if figure is None:
        return None
    return {
        "title": title,
        "meaning": MEANINGS[key],
        "design": shown(figure["design"]),
        "field": shown(figure["field"]),
        "bounds": bounds(figure, shown),
        "is_bounded": figure["lower"] is not None,
    }


def case_titles() -> list[str]:
    level = {"level": percent(DEFAULT_CONFIDENCE)}
    return [
        _("Design"),
        _("Field"),
        _("Lower %(level)s bound") % level,
        _("Upper %(level)s bound") % level,
    ]


def curve_chart(
    title: StrOrPromise,
    hours: Sequence[float],
    curve: Compared,
    shown: Callable[[Any], str] = number,
) -> Chart:
    """Design dashed, field solid, and the field's band."""
    titles = dict(zip(CASES, case_titles(), strict=True))
    styles: dict[str, dict[str, Any]] = {
        "upper": {"line": {"width": 0, "color": "first"}, "showlegend": False},
        "lower": {
            "line": {"width": 0, "color": "first"},
            "fill": "tonexty",
            "fillcolor": "band",
            "name": _("Field, %(level)s bounds") % {"level": percent(DEFAULT_CONFIDENCE)},
        },
        "design": {"line": {"color": "second", "dash": "dash"}},
        "field": {"line": {"color": "first"}},
    }
    present = [case for case in CASES if curve[case] is not None]
    return Chart(
        _("%(figure)s over operating hours.") % {"figure": title},
        [
            {"x": hours, "y": curve[case], "mode": "lines", "name": titles[case], **style}
            for case, style in styles.items()
            if case in present
        ],
        {
            "xaxis": {"title": {"text": _("Operating hours")}},
            "yaxis": {"title": {"text": title}, "exponentformat": "power"},
            "showlegend": True,
        },
        [_("Operating hours"), *(titles[case] for case in present)],
        [
            [number(time), *(shown(curve[case][at]) for case in present)]
            for at, time in enumerate(hours)
        ],
    )


def figures_table(
    titles: Mapping[str, StrOrPromise], answer: Compared, curve_title: StrOrPromise, side: str
) -> OutputTable:
    """The answer's figures under these keys, and then one side of its curve."""
    rows = [
        [title, None if key in _TIMELESS else answer["mission_hours"], *map(figure.get, CASES)]
        for key, title in titles.items()
        if (figure := answer[key])
    ]
    for at, hours in enumerate(answer["curve"]["hours"] if answer["curve"] else ()):
        curve = answer["curve"][side]
        rows.append([curve_title, hours, *(curve[case] and curve[case][at] for case in CASES)])
    return OutputTable([_("Figure"), _("Operating hours"), *case_titles()], rows, _("Figures"))
