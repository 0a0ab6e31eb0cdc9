"""What the import page shows of a file before anything is stored."""

from dataclasses import replace
from datetime import date, datetime
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from fracas.files import layout, mappings, matching
from fracas.files.cells import display, is_empty
from fracas.files.kind import Kind
from fracas.files.options import Options
from fracas.files.parsing import Parser
from fracas.files.reading.tables import Table
from fracas.files.values.moments import Day

_EXAMPLES = 3
_SHOWN_CHARACTERS = 80


def main_table(kind: Kind, tables: list[Table], options: Options) -> Table:
    """The table whose columns are offered: the one with the most that the kind knows."""
    return max(tables, key=lambda table: layout.likeness(kind, table, options))


def first_choices(kind: Kind, table: Table, options: Options) -> tuple[Options, str]:
    """A saved mapping and its name, if one was made for these columns, or else suggestions."""
    if saved := mappings.fitting(kind, [name for name, _cells in columns_of(table)]):
        return mappings.over(Options(**saved.options), options), saved.name
    suggested = layout.suggestions(kind, table)
    constants = options.constants | suggested.constants
    return replace(options, mapping=suggested.mapping, constants=constants), ""


def fits(options: Options, table: Table) -> bool:
    chosen = [text for text in options.mapping.values() if text]
    parts = {part for text in chosen for part in matching.split_columns(text, table.names)}
    return bool(parts) and parts <= {*table.names, *table.headings}


def columns_of(table: Table) -> list[tuple[str, list[str]]]:
    """Each column's name and some of its cells."""
    columns = []
    for index, name in enumerate(table.names):
        cells = [row[index] for row in table.sample if index < len(row)]
        texts = dict.fromkeys(display(cell)[:30] for cell in cells if not is_empty(cell))
        if texts or table.headings[index]:
            columns.append((name, list(texts)[:_EXAMPLES]))
    return columns


def first_rows(parser: Parser) -> dict[str, Any]:
    labels = [dict(parser.kind.model_field(field).flatchoices) for field in parser.fields]
    return {
        "fields": [field.name for field in parser.fields],
        "rows": [
            [*parser.where(place), list(map(_shown, values, labels))]
            for place, values in parser.sample.items()
        ],
    }


def _shown(value: Any, labels: dict[Any, Any]) -> str:
    """Months are named and thousands not grouped, so that a wrong reading is plain to see."""
    if value in labels:
        return str(labels[value])
    if isinstance(value, datetime):
        form = "DATE_FORMAT" if isinstance(value, Day) else "DATETIME_FORMAT"
        return date_format(timezone.localtime(value), form)
    if isinstance(value, date):
        return date_format(value)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return "" if value is None else Truncator(display(value)).chars(_SHOWN_CHARACTERS)
