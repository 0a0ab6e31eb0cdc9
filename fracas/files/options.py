"""What a person can tell an import, and what it tells them."""

from dataclasses import asdict, dataclass, field
from typing import Any

from django.utils.translation import gettext as _

ALL_FIELDS = ""
_NAMES_LISTED = 30


@dataclass(frozen=True)
class Options:
    # Field to column: a heading, "Date+Time", "#3", or "" for "do not read this field".
    mapping: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    blanks: dict[str, list[str]] = field(default_factory=dict)
    create_missing: bool = False
    clear_empty: bool = False
    dry_run: bool = False
    skip_bad_rows: bool = False
    sheets: list[str] = field(default_factory=list)
    encoding: str = ""
    separator: str = ""
    header_row: int | None = None
    # By field, or under ALL_FIELDS.
    date_order: dict[str, str] = field(default_factory=dict)
    decimal: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class RowError:
    row: int
    field: str
    message: str
    sheet: str = ""

    def __str__(self) -> str:
        row = _("row %(row)s") % {"row": self.row}
        return f"{', '.join(filter(None, [self.sheet, row, self.field]))}: {self.message}"


@dataclass
class Outcome:
    """`rows` is the sum of the four counts after it, unless bad rows kept the rest out."""

    rows: int = 0
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    rejected: int = 0
    errors: list[RowError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    possible_duplicates: int = 0
    # What rows named and `create_missing` made: a count by kind of record.
    also_created: dict[str, int] = field(default_factory=dict)
    # The first of their names, among which a misspelt one shows.
    also_created_names: dict[str, list[str]] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    ignored_columns: list[str] = field(default_factory=list)
    stored: bool = False
    import_id: int | None = None

    def note_created(self, records: object, names: list[str]) -> None:
        if names:
            self.also_created[str(records)] = len(names)
            self.also_created_names[str(records)] = sorted(names)[:_NAMES_LISTED]

    def as_json(self) -> dict[str, Any]:
        return asdict(self)
