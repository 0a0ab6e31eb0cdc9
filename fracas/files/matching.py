"""Which column of a table holds which field."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import datetime, time, timedelta

from django.db import models
from django.utils import translation
from django.utils.translation import gettext as _

from fracas.files.cells import Cell, fold, is_empty
from fracas.files.errors import FileRefused
from fracas.files.kind import Field, Kind
from fracas.files.options import Options
from fracas.files.reading.tables import Table
from fracas.files.vocabulary import UNIT_WORDS

# A field's parts, which are joined. A part has several columns where its heading is repeated.
Match = list[list[int]]

_BRACKETED = re.compile(r"(.+?)\s*[(\[](.*)[)\]]\W*")
_FORMAT_HINT = re.compile(r"[ymdhs]{4,}|yn|yesno|required|optional|필수|선택")
_UNITS = {
    fold(word): unit for unit, words in UNIT_WORDS.items() for word in [unit, *words.split("|")]
}
_TIME_WORDS = {
    "date": ["time"],
    "day": ["time"],
    "일자": ["시각", "시간"],
    "날짜": ["시각", "시간"],
}
_TIME_WORDS["일"] = _TIME_WORDS["일자"]
_CLOCK = re.compile(r"\d[:시]")
# As databases write a plain date.
_MIDNIGHT = re.compile(
    r"(?:[ T]0?0:00(?::00(?:[.,]0+)?)? ?(?:Z|[+-][\d:]+)?"
    r"|12:00(?::00)? ?AM|오전 ?12:00(?::00)?)\s*$",
    re.IGNORECASE,
)


class ColumnMissing(FileRefused):
    """A table lacks a column that is asked for or required."""


def _synonyms(kind: Kind, field: Field) -> list[str]:
    # A file is read alike for everyone, and a translated label may be any sheet's "No." or "End".
    with translation.override(None):
        spellings = [field.name, kind.label_of(field), *field.synonyms.split("|")]
    return [folded for folded in map(fold, spellings) if folded]


def known_headings(kind: Kind, options: Options) -> set[str]:
    known = {synonym for field in kind.fields for synonym in _synonyms(kind, field)}
    for columns in options.mapping.values():
        known |= {fold(name) for name in [columns, *columns.split("+")]}
    return known - {""}


def match_columns(kind: Kind, table: Table, options: Options) -> dict[str, Match]:
    """Columns that are asked for, then those named as their fields.

    Synonyms are used only if a required field is still missing. A file that already has the
    right names may well use "Status" or "Line" for something else.
    """
    matches = {
        name: _find(table, columns, field=kind.labels([name]))
        for name, columns in options.mapping.items()
        if columns
    }
    settled = {*options.mapping, *options.constants}
    taken = _columns_of(matches)
    for field in kind.fields:
        if field.name not in settled and (found := _headed(table, fold(field.name), taken)):
            matches[field.name] = [found]
            if isinstance(kind.model_field(field), models.DateTimeField):
                beside = _time_beside(table, found[0], taken)
                if beside and any(map(_has_clock, _sample(table, beside[0][0]))):
                    matches[field.name] += beside
    if missing_fields(kind, {*matches, *options.constants}):
        matches |= suggest(kind, table, matches, settled)
    return {field.name: matches[field.name] for field in kind.fields if field.name in matches}


def missing_fields(kind: Kind, present: set[str]) -> list[str]:
    missing = [field.name for field in kind.fields if field.required and field.name not in present]
    if kind.one_of and present.isdisjoint(kind.one_of):
        missing.append(kind.one_of[0])
    return missing


def suggest(
    kind: Kind, table: Table, matches: Mapping[str, Match], settled: set[str]
) -> dict[str, Match]:
    """Columns for the fields that have none yet, by their English and Korean synonyms."""
    taken = _columns_of(matches)
    candidates = sorted(
        (rank, not field.required, position, index)
        for position, field in enumerate(kind.fields)
        if field.name not in matches and field.name not in settled
        for synonyms in [_synonyms(kind, field)]
        for index, heading in enumerate(table.headings)
        if (rank := _rank(heading, synonyms, field)) is not None
    )
    found: dict[str, Match] = {}
    for _order, _optional, position, index in candidates:
        field = kind.fields[position]
        if field.name in found or index in taken:
            continue
        found[field.name] = [_headed(table, fold(table.headings[index]), taken)]
        taken |= _columns_of(found)
        if isinstance(kind.model_field(field), models.DateTimeField):
            found[field.name] += _time_beside(table, index, taken)
            taken |= _columns_of(found)
    return found


def _rank(heading: str, synonyms: list[str], field: Field) -> int | None:
    """How good a synonym the heading is. "Delay (min)" is one, but "Delay (hours)" is not."""
    name, (stem, aside) = fold(heading), map(fold, _split(heading))
    is_harmless = aside in (*synonyms, *map(fold, field.units)) or _FORMAT_HINT.fullmatch(aside)
    if name not in synonyms and aside and is_harmless:
        name = stem
    return synonyms.index(name) if name in synonyms else None


def _split(heading: str) -> tuple[str, str]:
    """A heading, and what follows it in brackets."""
    parts = _BRACKETED.fullmatch(unicodedata.normalize("NFKC", heading))
    return (parts[1], parts[2]) if parts else (heading, "")


def unit_in(heading: str) -> str | None:
    """The unit that a heading such as "Odometer (km)", or just "Km", names."""
    return _UNITS.get(fold(_split(heading)[1] or heading))


def suggest_quantity(kind: Kind, table: Table, matches: Mapping[str, Match]) -> Match:
    """The column for the kind's quantity, by a heading that also gives its unit."""
    taken, synonyms = _columns_of(matches), _synonyms(kind, kind.by_name[kind.quantity])
    for index, heading in enumerate(table.headings):
        if index not in taken and unit_in(heading) and fold(_split(heading)[0]) in synonyms:
            return [[index]]
    return []


def _time_beside(table: Table, index: int, taken: set[int]) -> Match:
    """The column that holds the times of day for a column of dates."""
    heading = fold(table.headings[index])
    days = _sample(table, index)
    # A stray time among the dates must not cost every other row its own.
    if sum(map(_has_clock, days)) > len(days) / 2:
        return []
    twins = {
        new.join(heading.rsplit(old, 1))
        for old, words in _TIME_WORDS.items()
        if old in heading
        for new in words
    }
    for other, name in enumerate(map(fold, table.headings)):
        is_next = other == index + 1 and name in ("time", "시간", "시각")
        if other not in taken and (name in twins or is_next):
            # "수리시간" and "Repair time" can as well be how long the repair took.
            cells = _sample(table, other)
            if "시각" in name or name == "time" or any(map(_has_clock, cells)):
                return [[other]]
    return []


def _sample(table: Table, index: int) -> list[Cell]:
    return [row[index] for row in table.sample if index < len(row) and not is_empty(row[index])]


def _has_clock(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(_CLOCK.search(cell)) and not _MIDNIGHT.search(cell)
    if isinstance(cell, datetime):
        return cell.time() != time()
    return isinstance(cell, time | timedelta)


def _columns_of(matches: Mapping[str, Match]) -> set[int]:
    return {index for match in matches.values() for part in match for index in part}


def _headed(table: Table, folded: str, taken: set[int]) -> list[int]:
    return [
        index
        for index, heading in enumerate(table.headings)
        if folded and fold(heading) == folded and index not in taken
    ]


def split_columns(columns: str, names: list[str]) -> list[str]:
    """The columns of "A+B", where a heading may itself hold a plus sign."""
    if columns in names:
        return [columns]
    for name in names:
        if columns.startswith(f"{name}+") and columns[len(name) + 1 :] in names:
            return [name, columns[len(name) + 1 :]]
    return [part.strip() for part in columns.split("+")]


def _find(table: Table, columns: str, *, field: str) -> Match:
    parts = split_columns(columns, table.names)
    match = [_find_one(table, part) for part in parts]
    for part, found in zip(parts, match, strict=True):
        if not found:
            raise ColumnMissing(
                _("There is no column “%(column)s” for %(field)s. The columns are: %(columns)s.")
                % {"column": part, "field": field, "columns": ", ".join(table.names[:60])}
            )
    return match


def _find_one(table: Table, name: str) -> list[int]:
    if name in table.names:
        return [table.names.index(name)]
    if re.fullmatch(r"#[1-9][0-9]{0,3}", name):
        return [int(name[1:]) - 1] if int(name[1:]) <= len(table.names) else []
    unique = [index for index, other in enumerate(table.names) if fold(other) == fold(name) != ""]
    return _headed(table, fold(name), set()) or unique


def describe(table: Table, match: Match) -> str:
    """The match as `--map` takes it."""
    return "+".join(
        table.names[part[0]] if len(part) == 1 else table.headings[part[0]] for part in match
    )


def unread_columns(table: Table, matches: Mapping[str, Match]) -> list[str]:
    read = _columns_of(matches)
    return [
        name
        for index, name in enumerate(table.names)
        if index not in read and (table.headings[index] or _sample(table, index))
    ]
