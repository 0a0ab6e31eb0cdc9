"""CSV, TSV and pasted cells, streamed. A stray quotation mark spoils its own row and no other."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Set
from itertools import chain, islice
from pathlib import Path
from typing import Any, cast

from django.utils.translation import gettext as _

from fracas.files import limits
from fracas.files.cells import Row, Sheet, UnclosedQuote, fold
from fracas.files.errors import FileRefused

_BLOCK_CHARACTERS = 1 << 19
_SAMPLE_LINES = 200
_SEPARATORS = "\t,;|^~\x1f\x01¦，:! "
# These also occur inside times and sentences, so they need known headings to be believed.
_UNLIKELY_SEPARATORS = ":! "
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}")
_INSIDE_QUOTES = re.compile(r'(?:[^"]|"")*+')


def read_delimited(
    path: Path, *, encoding: str, lines: int, known: Set[str], separator: str = ""
) -> Sheet:
    sample = next(_line_blocks(path, encoding), [])[:_SAMPLE_LINES]
    hint = _EXCEL_HINT.fullmatch(sample[0]) if sample else None
    separator = _named(separator) or (hint[1] if hint else _find_separator(sample, known))

    def blocks() -> Iterator[list[Row]]:
        source = _line_blocks(path, encoding)
        # Excel does not show the hint, so it has no row number.
        first = next(source, [])[1 if hint else 0 :]
        count = 0
        for rows in _Splitter(separator).blocks(chain([first], source)):
            limits.check_columns(max(map(len, rows), default=0))
            _check_cells(rows, first_row=count + 1)
            count += len(rows)
            yield cast(list[Row], rows)

    return Sheet("", blocks, lines, delimited=True)


def _named(separator: str) -> str:
    separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator.lower(), separator)
    if len(separator) > 1 or separator in ('"', "\n", "\r", "\\"):
        raise FileRefused(_("A separator is one character, “tab” or “space”."))
    return separator


def _line_blocks(path: Path, encoding: str) -> Iterator[list[str]]:
    with path.open(encoding=encoding) as file:
        rest = file.read(1).lstrip("\ufeff")
        while text := file.read(_BLOCK_CHARACTERS):
            *lines, rest = (rest + text).replace("\0", "").split("\n")
            limits.check_line(max(map(len, [rest, *lines[:1]])))
            if lines:
                yield lines
        # Old DOS programs end a file with Ctrl-Z.
        if rest := rest.rstrip("\x1a"):
            yield [rest]


def _check_cells(rows: list[list[str]], *, first_row: int) -> None:
    if max(map(len, chain.from_iterable(rows)), default=0) > limits.CELL_CHARACTERS:
        for number, row in enumerate(rows, first_row):
            limits.check_cell(max(map(len, row), default=0), row=number)


def _find_separator(sample: list[str], known: Set[str]) -> str:
    """The one that lays bare the most known headings, or else gives the most even rows."""

    def score(separator: str) -> tuple[int, int, int]:
        rows = list(chain.from_iterable(_Splitter(separator).blocks(iter([sample]))))
        headings = max(len(known & set(map(fold, row[: limits.COLUMNS]))) for row in rows)
        if headings < 2 and separator in _UNLIKELY_SEPARATORS:
            return 0, 0, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, even_rows = widths.most_common(1)[0] if widths else (0, 0)
        return (headings if headings > 1 else 0), even_rows, width

    text = "".join(sample)
    found = [separator for separator in _SEPARATORS if separator in text]
    scores = {separator: score(separator) for separator in found}
    # Spaces would also part "Date, Odometer reading" into known words, and into more of them.
    found = [one for one in found if scores[one][0] and one not in _UNLIKELY_SEPARATORS] or found
    best = max(found, key=scores.__getitem__, default=",")
    return best if any(scores.get(best, ())) else ","


class _Splitter:
    def __init__(self, separator: str) -> None:
        self.separator = separator

    def blocks(self, source: Iterator[list[str]]) -> Iterator[list[list[str]]]:
        waiting: list[str] = []
        for block in source:
            lines = waiting + block
            if (rows := self._one_row_a_line(lines)) is None:
                rows, waiting = self._with_care(lines, more_to_come=True)
            else:
                waiting = []
            yield rows
        if waiting:
            yield self._with_care(waiting, more_to_come=False)[0]

    def _reader(self, lines: Any, **options: Any) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True, **options)

    def _one_row_a_line(self, lines: list[str]) -> list[list[str]] | None:
        try:
            rows = list(self._reader(lines, strict=True))
        except csv.Error:
            return None
        return rows if len(rows) == len(lines) else None

    def _strictly(self, text: str, **options: Any) -> list[str] | None:
        try:
            return next(self._reader([text], strict=True, **options))
        except csv.Error:
            return None

    def _with_care(
        self, lines: list[str], *, more_to_come: bool
    ) -> tuple[list[list[str]], list[str]]:
        """Return the rows, and the last lines if their quoted cell may go on in the next block."""
        rows: list[list[str]] = []
        index = 0
        while index < len(lines):
            line = lines[index]
            row, used = self._alone(line), 1
            if row is None:
                row, used = self._across_lines(lines, index)
                if row is None and index + used == len(lines) and more_to_come:
                    return rows, lines[index:]
            if row is None:
                row, used = self._mended(line), 1
            rows.append(row)
            index += used
        return rows, []

    def _alone(self, line: str) -> list[str] | None:
        return self._strictly(line) if '"' in line else line.split(self.separator)

    def _across_lines(self, lines: list[str], start: int) -> tuple[list[str] | None, int]:
        """Read a row with line breaks in its cells. Also return how many lines were looked at."""
        used = characters = 0

        def feed() -> Iterator[str]:
            nonlocal used, characters
            while start + used < len(lines) and characters <= 4 * limits.CELL_CHARACTERS:
                used += 1
                characters += len(lines[start + used - 1]) + 1
                yield lines[start + used - 1] + "\n"

        try:
            row = next(self._reader(feed(), strict=True))
        except csv.Error:
            return None, used
        if self._are_records(lines[start : start + used], width=len(row)):
            return None, 0
        return row, used

    def _are_records(self, lines: list[str], *, width: int) -> bool:
        """Whether two stray quotation marks have wrapped whole rows into one cell."""
        rows = [line.split(self.separator) for line in islice(filter(None, lines), 3)]
        if len(rows) < 2 or any(len(row) < max(width, 2) for row in rows):
            return False
        return any(
            all(_DATE.match(cell.strip('" ')) for cell in column)
            for column in zip(*rows, strict=False)
        )

    def _mended(self, line: str) -> list[str]:
        """Read a line that breaks the rules of quoting, where its cells are clear all the same."""
        mended = self._strictly(re.sub(f'" +(?={re.escape(self.separator)}|$)', '"', line))
        if mended is None and '\\"' in line:
            mended = self._strictly(line.replace('\\"', '""'))
        if mended is not None:
            return mended
        cells = [cell.strip() for cell in line.split(self.separator)]
        if any(cell.startswith('"') and _INSIDE_QUOTES.fullmatch(cell, 1) for cell in cells):
            return cast(list[str], UnclosedQuote(cells))
        return [
            cell[1:-1].replace('""', '"') if cell.startswith('"') and cell.endswith('"') else cell
            for cell in cells
        ]
