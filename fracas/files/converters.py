"""For each type of model field, the function that makes its value from a cell."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, cached_property, partial
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas.files.cells import Cell, display, fold, is_empty, quote
from fracas.files.errors import BadValue, Undecided
from fracas.files.kind import Field
from fracas.files.notes import Notes
from fracas.files.options import ALL_FIELDS, Options
from fracas.files.values import dates, numbers, plain, text
from fracas.files.values.moments import MomentReader
from fracas.languages import in_each

Converter = Callable[..., Any]
_DOTTED = re.compile(r"[0-9]+\.[0-9]*[1-9][0-9]*")


@dataclass(frozen=True)
class Column:
    """What a converter may ask about the column that its cells come from."""

    field: Field
    heading: str
    # Reads the file again, so it is called only once a cell turns out to need it.
    distinct_cells: Callable[[], Iterator[Cell]]
    epoch: date
    options: Options
    notes: Notes

    def decided(self, given: dict[str, str], decide: Callable[[], str]) -> Callable[[], str]:
        @cache
        def answer() -> str:
            try:
                return given.get(self.field.name) or given.get(ALL_FIELDS) or decide()
            except Undecided as question:
                question.field = self.field.name
                raise

        return answer

    @cached_property
    def decimal_mark(self) -> Callable[[], str]:
        def decide() -> str:
            cells = self.distinct_cells()
            return numbers.decide_mark(cells, column=self.heading, units=self.field.units)

        return self.decided(self.options.decimal, decide)


def converter(target: "models.Field[Any, Any]", column: Column) -> Converter:
    """The converter takes one cell for each column that is joined, not all of them empty."""
    if isinstance(target, models.DateField):
        return _calendar(target, column)
    if target.choices:
        single = _choice(target, column.field)
    elif isinstance(target, models.BooleanField):
        single = text.parse_truth
    elif isinstance(target, models.FloatField | models.IntegerField | models.DecimalField):
        single = _number(target, column)
    elif isinstance(target, models.TextField):
        single = text.parse_prose
    else:
        single = _name(column)
    return lambda cell, *more: single(_joined(cell, *more) if more else cell)


def plain_converter(
    target: "models.Field[Any, Any]", column: Column
) -> Callable[[list[str]], dict[str, Any]] | None:
    """A quick way to the values that `converter` gives for the commonest cells."""
    if target.choices:
        return None
    if isinstance(target, models.DateTimeField):
        return partial(plain.moments, zone=timezone.get_default_timezone())
    if isinstance(target, models.FloatField):
        return partial(plain.reals, mark=column.decimal_mark)
    if isinstance(target, models.TextField):
        return plain.prose
    return plain.names if isinstance(target, models.CharField) else None


def _joined(*cells: Cell) -> str:
    return " ".join(display(cell).strip() for cell in cells if not is_empty(cell))


def _name(column: Column) -> Converter:
    @cache
    def numbered_with_points() -> bool:
        """Beside 1.1 and 1.2, the name 1.0 is meant as it stands."""
        return any(_DOTTED.fullmatch(display(cell).strip()) for cell in column.distinct_cells())

    def convert(cell: Cell) -> str:
        whole = isinstance(cell, str) and text.WHOLE_WITH_POINT.fullmatch(cell.strip())
        return whole[1] if whole and not numbered_with_points() else text.parse_name(cell)

    return convert


def _choice(target: "models.Field[Any, Any]", field: Field) -> Converter:
    choices = dict(target.flatchoices)
    spellings = {fold(one): value for value, label in choices.items() for one in in_each(label)}
    spellings |= {fold(w): value for value, words in field.words.items() for w in words.split("|")}
    spellings |= {fold(value): value for value in choices}

    def convert(cell: Cell) -> Any:
        word = display(cell).strip()
        if word.startswith("-") or fold(word) not in spellings:
            raise BadValue(
                _("%(value)s is not one of: %(choices)s.")
                % {"value": quote(cell), "choices": ", ".join(map(str, choices.values()))}
            )
        return spellings[fold(word)]

    return convert


def _number(target: "models.Field[Any, Any]", column: Column) -> Converter:
    units, mark = column.field.units, column.decimal_mark

    def real(cell: Cell) -> float:
        value: float | None = None
        if isinstance(cell, str):
            if cell.isdigit() and cell.isascii() and len(cell) < 20:
                return float(cell)
            if numbers.PLAIN_DECIMAL.fullmatch(cell) and mark() == numbers.POINT:
                return float(cell)
            tidied = numbers.tidy(cell, units)
            value = numbers.read_number(tidied, mark() if {*".,"} & {*tidied} else numbers.POINT)
        elif isinstance(cell, int | float):
            value = float(cell) if abs(cell) < 1e300 else None
        elif "minutes" in units and isinstance(cell, timedelta):
            value = cell.total_seconds() / 60
        elif "minutes" in units and isinstance(cell, time):
            value = 60 * cell.hour + cell.minute + cell.second / 60
        if value is None:
            raise BadValue(_("%(value)s is not a number.") % {"value": quote(cell)})
        return value + 0.0  # no negative zero

    def whole(cell: Cell) -> int:
        if not (value := real(cell)).is_integer():
            raise BadValue(_("%(value)s is not a whole number.") % {"value": quote(cell)})
        return int(value)

    def exact(cell: Cell) -> Decimal:
        # A spreadsheet shows 15 digits, and its 0.1 + 0.2 is meant as 0.3.
        return Decimal(f"{real(cell):.15g}")

    if isinstance(target, models.IntegerField):
        return whole
    return exact if isinstance(target, models.DecimalField) else real


def _calendar(target: "models.Field[Any, Any]", column: Column) -> Converter:
    def decide() -> str:
        return dates.decide_order(column.distinct_cells(), column=column.heading)

    decided = column.decided(column.options.date_order, decide)

    @cache
    def order() -> str:
        facts = {"column": column.heading, "order": dates.date_orders()[decided()]}
        column.notes.add(_("Dates in “%(column)s” were read as “%(order)s”.") % facts)
        if dates.may_be_swapped(column.distinct_cells()):
            message = _(
                "In “%(column)s”, a spreadsheet seems to have converted only the dates whose day "
                "could be a month, and may have swapped the two. Check them against the original."
            )
            column.notes.add(message % facts)
        return decided()

    def note_clock_change(local: datetime) -> None:
        message = _(
            "Where the clocks change, a repeated time was taken as the first, "
            "and a skipped time was moved forward."
        )
        column.notes.add(message, example=f"{local:%Y-%m-%d %H:%M}")

    reader = MomentReader(timezone.get_default_timezone(), order, column.epoch, note_clock_change)

    def moment(cell: Cell, *more: Cell) -> datetime:
        if len(more) == 1 and not is_empty(cell):
            return reader.moment(cell, more[0])
        return reader.moment(_joined(cell, *more) if more else cell)

    if isinstance(target, models.DateTimeField):
        return moment
    read = reader.month if column.field.month else reader.day
    return lambda cell, *more: read(_joined(cell, *more) if more else cell)


def blank_key(cell: Cell) -> str:
    """How a cell is compared with the values that mean "none": 0, 0.0 and "0" are one."""
    plain = unicodedata.normalize("NFKC", display(cell)).strip().casefold()
    return whole[1] if (whole := text.WHOLE_WITH_POINT.fullmatch(plain)) else plain
