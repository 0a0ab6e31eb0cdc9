"""Importing a file, or rows from memory, in one transaction."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fracas.files import layout, loading, matching, newcomers, rejected, undoing
from fracas.files.cells import Sheet
from fracas.files.errors import FileRefused
from fracas.files.kind import Kind, kind_named
from fracas.files.notes import Notes
from fracas.files.options import Options, Outcome
from fracas.files.parsing import Parser
from fracas.files.reading.records import sheet_of
from fracas.files.stage import Stage
from fracas.files.statistics import analyse_grown_tables
from fracas.models.imports import ImportRun, Step
from fracas.models.people import User
from fracas.services.writing import lock, writing

# Called with the step, the rows read so far, and about how many there are.
Progress = Callable[[Step, int, int], None]


def import_file(
    kind: Kind,
    path: Path,
    options: Options,
    *,
    user: User | None,
    progress: Progress = lambda step, done, total: None,
    rejected_rows: tuple[IO[bytes], str] | None = None,
) -> Outcome:
    """Store a file's rows. Bad rows are in the outcome; a bad file raises FileRefused.

    `rejected_rows` is a file and a format to write the bad rows to, if there are any.
    """
    notes = Notes()
    sheets = layout.open_sheets(kind, path, options, notes)
    run = ImportRun(kind=kind.name, file_name=printable(path.name), user=user)
    return import_parsed(
        _parser_for(kind, sheets, options, notes), run, user, progress, rejected_rows
    )


def import_rows(
    kind: str,
    rows: Iterable[Mapping[str, Any]],
    *,
    user: User | None,
    name: str = "",
    **options: Any,
) -> Outcome:
    """Store mappings of field to value, as text or as Python values, with any of `Options`.

    A bad row raises ValidationError, unless `skip_bad_rows` is set.
    """
    found, chosen, records = kind_named(kind), Options(**options), list(rows)
    if not records:
        return Outcome()
    run = ImportRun(kind=found.name, file_name=name or str(found.label), user=user)
    parser = _parser_for(found, [sheet_of(records)], chosen, Notes())
    outcome = import_parsed(parser, run, user, lambda step, done, total: None, None)
    if outcome.errors and not chosen.skip_bad_rows:
        raise ValidationError([str(error) for error in outcome.errors[:20]])
    return outcome


def printable(file_name: str) -> str:
    return "".join(c if c.isprintable() else "_" for c in file_name)[-255:]


def _parser_for(kind: Kind, sheets: list[Sheet], options: Options, notes: Notes) -> Parser:
    tables = layout.find_tables(kind, sheets, options, notes)
    return Parser(kind, layout.lay_out(kind, tables, options, notes), options, notes)


def import_parsed(
    parser: Parser,
    run: ImportRun,
    user: User | None,
    progress: Progress,
    rejected_rows: tuple[IO[bytes], str] | None,
) -> Outcome:
    kind, options = parser.kind, parser.options
    kind.require_importer(user)
    total = sum(matched.table.sheet.row_estimate for matched in parser.tables)
    with _as_refusal(), writing(user), transaction.atomic():
        progress(Step.WAITING, 0, total)
        # One import at a time: the second of two people with one file finds its rows stored.
        lock(undoing.IMPORT_LOCK)
        is_new = run.pk is None
        if is_new:
            run.save()
        stage = Stage(parser, run_id=run.pk, user=user)
        outcome = stage.outcome
        loading.load(stage, lambda done: progress(Step.READING, done, total))
        progress(Step.CHECKING if options.dry_run else Step.STORING, outcome.rows, outcome.rows)
        analyse_grown_tables()  # those of the records that the rows name and have created
        kind.store(stage)
        newcomers.settle(stage)
        rejected.list_errors(stage)
        if rejected_rows and outcome.rejected:
            rejected.write_rejected(stage, rejected_rows[0], format=rejected_rows[1])
        stage.drop_tables()
        _conclude(parser, outcome)
        if outcome.stored and (outcome.created or outcome.updated or not is_new):
            outcome.import_id = run.pk
            analyse_grown_tables()
            _record(run, outcome)
        else:
            transaction.set_rollback(True)
    return outcome


@contextmanager
def _as_refusal() -> Iterator[None]:
    """A rule that no one row breaks, or a clash with another writer, refuses the whole file."""
    try:
        yield
    except ValidationError as error:
        raise FileRefused(" ".join(error.messages)) from error


def _conclude(parser: Parser, outcome: Outcome) -> None:
    refused = bool(outcome.rejected) and not parser.options.skip_bad_rows
    if refused:
        outcome.created = outcome.updated = 0
        outcome.also_created, outcome.also_created_names = {}, {}
    outcome.stored = not refused and not parser.options.dry_run
    if not outcome.rows:
        parser.notes.add(_("The file has a header and no rows."))
    outcome.warnings = parser.notes.lines()
    for matched in parser.tables:
        outcome.columns = matched.columns | outcome.columns
        unread = matching.unread_columns(matched.table, matched.matches)
        outcome.ignored_columns = list(dict.fromkeys(outcome.ignored_columns + unread))


def _record(run: ImportRun, outcome: Outcome) -> None:
    run.status, run.finished_at = ImportRun.Status.DONE, timezone.now()
    run.outcome, run.audit_marks = outcome.as_json(), undoing.audit_marks()
    run.save(update_fields=["status", "finished_at", "outcome", "audit_marks"])
