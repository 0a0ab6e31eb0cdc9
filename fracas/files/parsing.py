"""Turning the rows of a file into values, a column of a block at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models
from django.utils.translation import gettext as _

from fracas.files.cells import UNCALCULATED, Cell, Row, UnclosedQuote, fold, is_empty, quote
from fracas.files.converters import Column, blank_key, converter, plain_converter
from fracas.files.errors import BadValue, with_option
from fracas.files.kind import Field, Kind, name_field
from fracas.files.layout import MatchedTable
from fracas.files.notes import Notes
from fracas.files.options import Options

# A row's place is its sheet's index and its number, in one integer that sorts as the file does.
SHEET_STEP = 1 << 32
SAMPLE_ROWS = 10
_TOTAL = re.compile(r"(grand|sub)?totals?|sum|average|합계|총계|소계|누계|총합계?|평균|계")
_FIGURE = re.compile(r"[\d\s.,+-]*")

Fault = tuple[int, str, str]


@dataclass
class Block:
    """Values by field, with None for an empty cell. Faults are index, field and message."""

    places: list[int]
    values: dict[str, list[Any]]
    faults: list[Fault]


class Parser:
    def __init__(
        self, kind: Kind, tables: list[MatchedTable], options: Options, notes: Notes
    ) -> None:
        self.kind, self.tables, self.options, self.notes = kind, tables, options, notes
        given = {*options.constants, *(name for matched in tables for name in matched.matches)}
        self.fields = [field for field in kind.fields if field.name in given]
        # The values of the first rows, by place, for a preview.
        self.sample: dict[int, list[Any]] = {}
        self._readers = {field.name: self._reader(field) for field in self.fields}

    def where(self, place: int) -> tuple[str, int]:
        return self.tables[place // SHEET_STEP].table.sheet.name, place % SHEET_STEP

    def describe(self, place: int) -> str:
        sheet, row = self.where(place)
        template = _("row %(row)s of “%(sheet)s”") if len(self.tables) > 1 else _("row %(row)s")
        return template % {"row": row, "sheet": sheet}

    def blocks(self) -> Iterator[Block]:
        for position, matched in enumerate(self.tables):
            for numbers, rows in matched.table.blocks():
                places = [position * SHEET_STEP + number for number in numbers]
                block = self._parse(matched, places, rows)
                if extras := self._not_data(matched, block, rows):
                    kept = [index for index in range(len(rows)) if index not in extras]
                    rows = [rows[index] for index in kept]
                    block = self._parse(matched, [places[index] for index in kept], rows)
                for index, place in enumerate(block.places[: SAMPLE_ROWS - len(self.sample)]):
                    self.sample[place] = [block.values[each.name][index] for each in self.fields]
                yield block

    def _parse(self, matched: MatchedTable, places: list[int], rows: list[Row]) -> Block:
        block = Block(places, {}, [])
        columns = _columns(rows, len(matched.table.headings))
        misshapen = self._misshapen(matched, rows, places)
        for field in self.fields:
            match = matched.matches.get(field.name, [])
            parts = [_one_of(part, columns, block, field) for part in match]
            block.values[field.name] = self._readers[field.name](parts or [[""] * len(rows)], block)
        if self.kind.one_of:
            self._require_one(block)
        if misshapen:
            block.faults = [fault for fault in block.faults if fault[0] not in misshapen]
            block.faults += [(index, "", message) for index, message in misshapen.items()]
        return block

    def _misshapen(
        self, matched: MatchedTable, rows: list[Row], places: list[int]
    ) -> dict[int, str]:
        if not matched.table.sheet.delimited:
            return {}
        width = len(matched.table.headings)
        is_exact = any(len(row) == width for row in matched.table.sample)
        found = {}
        for index, row in enumerate(rows):
            if type(row) is UnclosedQuote:
                found[index] = _("A quotation mark is opened and not closed.")
            elif len(row) == width:
                continue
            elif not all(map(is_empty, row[width:])):
                found[index] = _(
                    "The row has %(cells)s cells, but the header has %(width)s. "
                    "A cell that holds the separator needs quotation marks around it."
                ) % {"cells": len(row), "width": width}
            elif len(row) > width and is_exact:
                message = _("Rows with more separators than the rest may have shifted cells.")
                self.notes.add(message, example=self.describe(places[index]))
            elif any(matched.table.headings[len(row) :]):
                message = _("Rows with fewer cells than the header were read as ending in blanks.")
                self.notes.add(message, example=self.describe(places[index]))
        return found

    def _require_one(self, block: Block) -> None:
        names = self.kind.one_of
        faulty = {index for index, name, _message in block.faults if name in names}
        message = _("The row needs one of: %(fields)s.") % {"fields": self.kind.labels(names)}
        given = zip(*(block.values[name] for name in names if name in block.values), strict=True)
        for index, values in enumerate(given):
            if values.count(None) == len(values) and index not in faulty:
                block.faults.append((index, names[0], message))

    def _not_data(self, matched: MatchedTable, block: Block, rows: list[Row]) -> set[int]:
        """Headers repeated on each page, totals, and a form's numbered but unused rows."""
        headings = [fold(heading) for heading in matched.table.headings]
        first = next((index for index, heading in enumerate(headings) if heading), 0)
        name = matched.table.headings[first]
        faulty = {fault[0] for fault in block.faults}
        suspects = {i for i, row in enumerate(rows) if len(row) > first and row[first] == name}
        read = {at for match in matched.matches.values() for part in match for at in part}
        found = set()
        for index in sorted(suspects | faulty | {len(rows) - 1}):
            row = rows[index]
            label, *others = [cell for cell in row if not is_empty(cell)]
            if all(fold(c) == h for c, h in zip_longest(row, headings, fillvalue="")):
                message = _("A repeated header was passed over.")
            elif len(row) == 1 and str(label).startswith("```"):
                message = _("The fence around copied text was passed over.")
            elif len(read) > 1 and all(is_empty(row[at]) for at in read if at < len(row)):
                message = _("A row that is empty in every column that is read was passed over.")
            elif _TOTAL.fullmatch(fold(label)) and all(_FIGURE.fullmatch(str(c)) for c in others):
                message = _("A row of totals was passed over.")
            else:
                continue
            self.notes.add(message, example=self.describe(block.places[index]))
            found.add(index)
        return found

    def _distinct_cells(self, field: Field) -> Iterator[Cell]:
        if field.name in self.options.constants:
            yield self.options.constants[field.name]
        blanks = set(map(blank_key, self.options.blanks.get(field.name, [])))
        for matched in self.tables:
            indexes = matched.matches.get(field.name, [[]])[0]
            for _numbers, rows in matched.table.blocks() if indexes else ():
                cells = dict.fromkeys(row[i] for i in indexes for row in rows if i < len(row))
                yield from (c for c in cells if not blanks or blank_key(c) not in blanks)

    def _reader(self, field: Field) -> Callable[[list[Sequence[Cell]], Block], list[Any]]:
        target = self.kind.model_field(field)
        if isinstance(target, models.ForeignKey):
            target = name_field(target.related_model)
        headings = (each.columns[field.name] for each in self.tables if field.name in each.matches)
        column = Column(
            field,
            next(headings, field.name),
            lambda: self._distinct_cells(field),
            self.tables[0].table.sheet.epoch,
            self.options,
            self.notes,
        )
        convert = converter(target, column)
        blanks = set(map(blank_key, self.options.blanks.get(field.name, [])))
        constant = self.options.constants.get(field.name, "")
        missing = BadValue(_("A value is required.")) if field.required else None
        convert_plain = None if blanks or field.tidy else plain_converter(target, column)

        def value_of(*cells: Cell) -> Any:
            if blanks:
                cells = tuple("" if blank_key(cell) in blanks else cell for cell in cells)
            if is_empty(cells[0]) and all(map(is_empty, cells)):
                if not constant.strip():
                    return missing
                cells = (constant,)
            if UNCALCULATED in cells:
                return BadValue(
                    _("This formula has no result. Open the workbook and save it again.")
                )
            try:
                value = convert(*cells)
                if value == "":
                    return missing
                return field.tidy(value) if field.tidy else value
            except BadValue as error:
                return error.with_traceback(None)
            except ValidationError as error:
                return BadValue(" ".join(error.messages))

        def read(parts: list[Sequence[Cell]], block: Block) -> list[Any]:
            cells: Sequence[Any]
            known: dict[Any, Any] = {}
            if len(parts) == 1:
                cells = parts[0]
                distinct = dict.fromkeys(cells)
                if convert_plain:
                    known = convert_plain([cell for cell in distinct if type(cell) is str])
                known |= {cell: value_of(cell) for cell in distinct if cell not in known}
            else:
                cells = list(zip(*parts, strict=True))
                known = {joined: value_of(*joined) for joined in dict.fromkeys(cells)}
            _validate(target, known)
            values = list(map(known.__getitem__, cells))
            if BadValue in set(map(type, known.values())):
                for index, value in enumerate(values):
                    if isinstance(value, BadValue):
                        block.faults.append((index, field.name, str(value)))
                        values[index] = None
            return values

        return read


def _columns(rows: list[Row], width: int) -> list[Sequence[Cell]]:
    columns: list[Sequence[Cell]] = list(zip_longest(*rows, fillvalue=""))
    return columns + [[""] * len(rows)] * (width - len(columns))


def _one_of(
    indexes: list[int], columns: list[Sequence[Cell]], block: Block, field: Field
) -> Sequence[Cell]:
    """The cells under a heading. Where it is repeated, the columns must not disagree."""
    if len(indexes) == 1:
        return columns[indexes[0]]
    merged = []
    for index, cells in enumerate(zip(*(columns[column] for column in indexes), strict=True)):
        filled = list(dict.fromkeys(cell for cell in cells if not is_empty(cell)))
        if len(filled) > 1:
            message = _("Two columns with one heading hold %(one)s and %(other)s. Choose one.")
            message %= {"one": quote(filled[0]), "other": quote(filled[1])}
            remedy = f"--map '{field.name}=#{indexes[0] + 1}'"
            block.faults.append((index, field.name, with_option(message, remedy)))
        merged.append(filled[0] if filled else "")
    return merged


def _validate(target: "models.Field[Any, Any]", known: dict[Any, Any]) -> None:
    """Put the model field's own complaint in place of each value that it refuses."""

    def complaint(value: Any) -> BadValue | None:
        try:
            target.run_validators(value)
        except ValidationError as error:
            return BadValue(" ".join(error.messages))
        return None

    if not target.validators:
        return
    good = {c: v for c, v in known.items() if v is not None and not isinstance(v, BadValue)}
    # What is asked of a time is that it lies in a range, so the extremes speak for the rest.
    is_time = good and isinstance(target, models.DateField)
    if is_time and not complaint(min(good.values())) and not complaint(max(good.values())):
        return
    only_length = all(type(each) is MaxLengthValidator for each in target.validators)
    if good and only_length and not complaint(max(good.values(), key=len)):
        return
    for cell, value in good.items():
        known[cell] = complaint(value) or value
