"""Figures, and the failures behind them, as tables to download."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from analysis import wording
from analysis.evidence.columns import Flags
from analysis.evidence.failures import Failures
from analysis.reports.mtbf import Figure
from fracas.files.writing import OutputTable
from fracas.kit.access import visible
from fracas.models.failures import FailureReport
from fracas.models.parts import Installation
from fracas.times import moment

# As `rams report mtbf` names them.
_FIGURE = [
    "unit",
    "exposure",
    "failures",
    "uncovered",
    "mtbf",
    "lower",
    "upper",
    "confidence",
    "mttr_hours",
    "availability",
]
_BATCH = 5000


def figure_export(
    name: object, keys: Sequence[str], figures: Iterable[tuple[Sequence[object], Figure]]
) -> OutputTable:
    """Each figure follows its own values of `keys`."""
    rows = (
        [*own, *(getattr(one, field) for field in _FIGURE), " ".join(wording.texts(one.warnings))]
        for own, one in figures
    )
    return OutputTable([*keys, *_FIGURE, "warnings"], rows, name)


def failure_export(request: HttpRequest, failures: Failures, covered: Flags) -> OutputTable:
    """A report that the user may not see keeps an empty row, so that the rows still add up."""

    def rows() -> Iterator[list[object]]:
        for start in range(0, len(failures), _BATCH):
            batch = failures[start : start + _BATCH]
            reports = visible(FailureReport, request).filter(pk__in=batch.report_id.tolist())
            removals = visible(Installation, request).filter(pk__in=batch.removal_id.tolist())
            of_report = reports.values_list("pk", "reference", "equipment__tag", "part__serial")
            of_removal = removals.values_list("pk", "equipment__tag", "part__serial")
            names: dict[tuple[int, int], list[Any]] = {(pk, 0): rest for pk, *rest in of_report}
            names |= {(0, pk): [None, *rest] for pk, *rest in of_removal}
            for index, key in enumerate(zip(batch.report_id, batch.removal_id, strict=True)):
                own = names.get(key)
                facts = [moment(batch.at[index]), bool(batch.service[index])] if own else [None] * 2
                yield [*(own or [None] * 3), *facts, not covered[start + index]]

    header = ["reference", "equipment", "serial", "occurred_at", "service", "uncovered"]
    return OutputTable(header, rows(), _("Failures"), text_columns=[0, 1, 2])
