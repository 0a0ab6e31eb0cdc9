"""The bad rows of an import: as a list of errors, and as a file to mend and import again."""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby
from typing import IO

from django.utils.translation import gettext as _

from fracas.files.errors import without_option
from fracas.files.kind import Kind
from fracas.files.options import RowError
from fracas.files.parsing import SHEET_STEP
from fracas.files.stage import Stage
from fracas.files.writing import OutputTable, Verbatim, write_tables

LISTED_ERRORS = 1000
_IN_ORDER = "SELECT place, field, message FROM rejection ORDER BY place, ctid"


def list_errors(stage: Stage) -> None:
    outcome = stage.outcome
    [(outcome.rejected, errors)] = stage.fetch(
        "SELECT count(DISTINCT place), count(*) FROM rejection"
    )
    for place, field, message in stage.fetch(f"{_IN_ORDER} LIMIT {LISTED_ERRORS}"):
        sheet, row = stage.parser.where(place)
        outcome.errors.append(RowError(row, field, message, sheet))
    if errors > LISTED_ERRORS:
        message = _("Only the first %(listed)s of %(errors)s errors are listed.")
        stage.notes.add(message % {"listed": f"{LISTED_ERRORS:,}", "errors": f"{errors:,}"})


def write_rejected(stage: Stage, file: IO[bytes], *, format: str) -> None:
    """The rows as they were in the file, each followed by where it was and what is wrong."""
    names = list(dict.fromkeys(name for each in stage.parser.tables for name in each.table.names))
    header = [*names, _("Rejected row"), _("Rejected because")]
    write_tables(file, OutputTable(header, _rows(stage, names), _("Rejected")), format=format)


def _rows(stage: Stage, names: list[str]) -> Iterator[Sequence[object]]:
    rejections = groupby(chain.from_iterable(stage.stream(_IN_ORDER)), key=lambda row: row[0])
    originals = (
        (position * SHEET_STEP + number, matched.table, row)
        for position, matched in enumerate(stage.parser.tables)
        for numbers, rows in matched.table.blocks()
        for number, row in zip(numbers, rows, strict=True)
    )
    for place, faults in rejections:
        table, row = next((table, row) for at, table, row in originals if at == place)
        cells = dict(zip(table.names, row, strict=False))
        reasons = " ".join(_reason(stage.kind, field, text) for _at, field, text in faults)
        yield [
            *(Verbatim(c) if isinstance(c := cells.get(name, ""), str) else c for name in names),
            stage.parser.describe(place),
            reasons,
            *row[len(table.names) :],
        ]


def _reason(kind: Kind, field: str, message: str) -> str:
    return (f"{kind.labels([field])}: " if field else "") + without_option(message)
