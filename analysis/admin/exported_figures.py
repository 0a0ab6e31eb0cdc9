"""The stored figures that lists show, as columns of their exports."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest

from analysis.models.demonstrations import Demonstration
from analysis.reports.mtbf import JOBS_BY_MODEL
from analysis.views.mtbf.subjects import read_stored
from analysis.views.stored import answers
from fracas.kit.exports import ExportedFigures

# Headings that no imported column has, each with its field of the figure or key of the answer.
_MTBF = {
    "figures_unit": "unit",
    "counted_usage": "exposure",
    "counted_failures": "failures",
    "awaiting_readings": "uncovered",
    "mtbf_estimate": "mtbf",
    "mtbf_lower": "lower",
    "mtbf_upper": "upper",
    "mttr_hours": "mttr_hours",
    "availability": "availability",
}
_TEST = {"status": "status", "extensions_so_far": "extensions", "penalty_so_far": "penalty"}
_STATUS = ["computed_at", "stale"]


def _mtbf(request: HttpRequest, subjects: list[Any]) -> Iterator[list[object]]:
    for stored in read_stored(request, subjects):
        [figure], status = stored.figures(), stored.status
        values = [status.computed_at and getattr(figure, name) for name in _MTBF.values()]
        yield [*values, status.computed_at, status.stale]


def _tests(request: HttpRequest, tests: list[Demonstration]) -> Iterator[list[object]]:
    stored = answers(request, "demonstration", [test.pk for test in tests])
    for one in (stored[test.pk] for test in tests):
        yield [*map(one.answer.get, _TEST.values()), one.status.computed_at, one.status.stale]


EXPORTED_FIGURES = [
    *(ExportedFigures(model, [*_MTBF, *_STATUS], _mtbf) for model in JOBS_BY_MODEL),
    ExportedFigures(Demonstration, [*_TEST, *_STATUS], _tests),
]
