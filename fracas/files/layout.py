"""A file laid out for one kind: which sheets are read, and which columns of each."""

import shlex
from dataclasses import dataclass
from pathlib import Path

from django.utils.translation import gettext as _

from fracas.files import matching
from fracas.files.cells import Sheet, fold
from fracas.files.errors import FileRefused, with_option
from fracas.files.kind import Kind
from fracas.files.matching import ColumnMissing, Match
from fracas.files.notes import Notes
from fracas.files.options import ALL_FIELDS, Options
from fracas.files.reading.encodings import ENCODINGS
from fracas.files.reading.formats import read_file
from fracas.files.reading.tables import Table, find_table
from fracas.units import Unit


@dataclass(frozen=True)
class MatchedTable:
    table: Table
    matches: dict[str, Match]

    @property
    def columns(self) -> dict[str, str]:
        return {name: matching.describe(self.table, match) for name, match in self.matches.items()}


def open_sheets(kind: Kind, path: Path, options: Options, notes: Notes) -> list[Sheet]:
    source = read_file(
        path,
        known=matching.known_headings(kind, options),
        encoding=options.encoding,
        separator=options.separator,
    )
    if not options.encoding and source.encoding in ("cp949", "cp1252"):
        notes.add(_("The text was read as %(name)s.") % {"name": ENCODINGS[source.encoding]})
    return source.sheets


def find_tables(kind: Kind, sheets: list[Sheet], options: Options, notes: Notes) -> list[Table]:
    known = matching.known_headings(kind, options)
    tables = []
    for sheet in _chosen(sheets, options.sheets):
        if sheet.hidden and not options.sheets:
            notes.add(_("The hidden sheet “%(sheet)s” was not read.") % {"sheet": sheet.name})
        elif table := find_table(sheet, known=known, header_row=options.header_row):
            tables.append(table)
    if not tables:
        raise FileRefused(_("The file is empty."))
    return tables


def _chosen(sheets: list[Sheet], names: list[str]) -> list[Sheet]:
    chosen = []
    for name in names:
        found = [sheet for sheet in sheets if sheet.name == name]
        found = found or [sheet for sheet in sheets if fold(sheet.name) == fold(name)]
        if not found and name.isdecimal() and 0 < int(name) <= len(sheets):
            found = [sheets[int(name) - 1]]
        if not found:
            raise FileRefused(
                _("There is no sheet “%(name)s”. The sheets are: %(sheets)s.")
                % {"name": name, "sheets": ", ".join(sheet.name for sheet in sheets) or "–"}
            )
        chosen += found
    return [sheet for sheet in sheets if sheet in chosen or not names]


def lay_out(kind: Kind, tables: list[Table], options: Options, notes: Notes) -> list[MatchedTable]:
    """The table that fits the kind best, and every other with the same header."""
    _check_field_names(kind, options)
    fitting: list[MatchedTable] = []
    refusals: list[tuple[Table, ColumnMissing]] = []
    for table in tables:
        try:
            fitting.append(_matched(kind, table, options))
        except ColumnMissing as refusal:
            refusals.append((table, refusal))
    if refusals and (options.sheets or not fitting):
        raise max(refusals, key=lambda pair: likeness(kind, pair[0], options))[1]
    best = max(fitting, key=lambda matched: (len(matched.matches), bool(matched.table.sample)))
    chosen = [matched for matched in fitting if options.sheets or _alike(matched, best)]
    read = {matched.table.sheet for matched in chosen}
    for table in tables:
        if table.sheet not in read:
            message = _("The sheet “%(sheet)s” has other columns, and was not read.")
            notes.add(message % {"sheet": table.sheet.name})
    for matched in chosen:
        if lacking := [name for name in best.matches if name not in matched.matches]:
            notes.add(
                _("The sheet “%(sheet)s” has no column for %(fields)s.")
                % {"sheet": matched.table.sheet.name, "fields": kind.labels(lacking)}
            )
    _note_guesses(kind, best, options, notes)
    _note_other_unit(kind, best, options, notes)
    return chosen


def suggestions(kind: Kind, table: Table) -> Options:
    """The columns that the headings suggest, and the unit where only a heading gives it."""
    matches, constants = matching.suggest(kind, table, {}, set()), {}
    if kind.quantity and "unit" not in matches:
        match = matches.get(kind.quantity) or matching.suggest_quantity(kind, table, matches)
        if match and (unit := matching.unit_in(table.headings[match[0][0]])):
            matches[kind.quantity], constants["unit"] = match, unit
    mapping = {name: matching.describe(table, matches.get(name, [])) for name in kind.by_name}
    return Options(mapping=mapping, constants=constants)


def likeness(kind: Kind, table: Table, options: Options) -> tuple[int, ...]:
    """Greatest for the table that was most likely meant."""
    mapped = {part for columns in options.mapping.values() for part in columns.split("+")}
    suggested = suggestions(kind, table)
    found = {name for name, text in suggested.mapping.items() if text} | {*suggested.constants}
    missing = matching.missing_fields(kind, found)
    return len(mapped & set(table.names)), -len(missing), len(found), len(table.sample)


def _matched(kind: Kind, table: Table, options: Options) -> MatchedTable:
    matches = matching.match_columns(kind, table, options)
    if missing := matching.missing_fields(kind, {*matches, *options.constants}):
        message = _("No column was found for %(fields)s. The columns are: %(columns)s.") % {
            "fields": kind.labels(missing),
            "columns": ", ".join(name[:40] for name in table.names[:60]),
        }
        remedy = ", ".join(
            [*(f"--map {name}=COLUMN" for name in missing), f"--set {missing[0]}=VALUE"]
        )
        raise ColumnMissing(with_option(message, remedy))
    return MatchedTable(table, matches)


def _headings(table: Table) -> set[str]:
    return set(map(fold, table.headings)) - {""}


def _alike(one: MatchedTable, other: MatchedTable) -> bool:
    """A column that was added in a later month does not make it another table."""
    mine, theirs = _headings(one.table), _headings(other.table)
    read = [{name: fold(text) for name, text in each.columns.items()} for each in (one, other)]
    return mine <= theirs or theirs <= mine or read[0] == read[1]


def _check_field_names(kind: Kind, options: Options) -> None:
    given = [*options.mapping, *options.constants, *options.blanks]
    given += [name for name in (*options.date_order, *options.decimal) if name != ALL_FIELDS]
    for name in given:
        if name not in kind.by_name:
            raise FileRefused(
                _("%(kind)s have no field “%(name)s”. The fields are: %(fields)s.")
                % {"kind": kind.label, "name": name, "fields": ", ".join(kind.by_name)}
            )


def _note_guesses(kind: Kind, matched: MatchedTable, options: Options, notes: Notes) -> None:
    for name, columns in matched.columns.items():
        if name not in options.mapping and fold(columns) != fold(name):
            message = _("The column “%(column)s” was taken for %(field)s.")
            notes.add(message % {"column": columns, "field": name})
    settled = {*options.mapping, *options.constants}
    for name, match in matching.suggest(kind, matched.table, matched.matches, settled).items():
        columns = matching.describe(matched.table, match)
        message = _("The column “%(column)s” was not read. It may hold %(field)s.")
        remedy = f"--map {shlex.quote(f'{name}={columns}')}"
        notes.add(with_option(message % {"column": columns, "field": name}, remedy))


def _note_other_unit(kind: Kind, matched: MatchedTable, options: Options, notes: Notes) -> None:
    heading = matched.columns.get(kind.quantity, "")
    named, given = map(matching.unit_in, [heading, options.constants.get("unit", "")])
    if named and given and named != given and "unit" not in matched.matches:
        message = _(
            "The column “%(column)s” is read in %(unit)s, though its heading says otherwise."
        )
        notes.add(message % {"column": heading, "unit": Unit(given).label})
