"""An upload's way from the page or the API, through a worker, to the records.

A worker first checks the file and stores what it found. The web server never reads the file.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db import (
    DEFAULT_DB_ALIAS,
    InterfaceError,
    OperationalError,
    connection,
    connections,
    transaction,
)
from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from fracas.files import layout, limits, previewing
from fracas.files.errors import FileRefused, Undecided
from fracas.files.importing import Progress, import_parsed, printable
from fracas.files.kind import Kind, kind_named
from fracas.files.notes import Notes
from fracas.files.options import Options
from fracas.files.parsing import Parser
from fracas.models.imports import ImportRun, Step
from fracas.models.people import User
from fracas.services import broker

Status = ImportRun.Status
TASK = "fracas.run_import"
UNCONFIRMED_KEPT_FOR = timedelta(days=7)
# A file that kills its worker, as by filling its memory, must not do so for ever.
MOST_ATTEMPTS = 3
_PATIENCE = timedelta(seconds=30)
_PROGRESS_SECONDS = 0.5


def start(
    kind: Kind, upload: "File[Any]", *, user: User, options: Options | None = None
) -> ImportRun:
    """Keep an upload and queue it. With no options it is checked with suggested columns."""
    kind.require_importer(user)
    try:
        limits.check_file_bytes(upload.size)
    except FileRefused as refusal:
        raise ValidationError({"file": str(refusal)}) from None
    run = ImportRun(kind=kind.name, file_name=printable(upload.name or ""), user=user)
    run.upload.save("", upload, save=False)
    run.preview = {"suggest": options is None}
    run.options = asdict(options or Options())
    _queue(run, Status.IMPORTING if options and not options.dry_run else Status.CHECKING)
    return run


def check(run: ImportRun, options: Options, *, user: User) -> None:
    with _while_open(run, user):
        run.options = asdict(options)
        _queue(run, Status.CHECKING)


def confirm(run: ImportRun, *, user: User, skip_bad_rows: bool) -> None:
    """Import the file just as it was last checked."""
    with _while_open(run, user):
        if run.status != Status.CHECKED:
            raise ValidationError(_("The file must be checked first."))
        run.user = user
        run.options |= {"skip_bad_rows": skip_bad_rows}
        _queue(run, Status.IMPORTING)


def discard(run: ImportRun, *, user: User | None) -> None:
    with _while_open(run, user):
        for file in (run.upload, run.rejected_rows):
            file.delete(save=False)
        run.delete()


def discard_abandoned() -> None:
    old = ImportRun.objects.filter(queued_at__lt=timezone.now() - UNCONFIRMED_KEPT_FOR)
    for run in old.filter(status__in=[Status.CHECKED, Status.FAILED]):
        discard(run, user=None)
    # Left by a worker that died just after it had stored the rows.
    for run in old.filter(status__in=[Status.DONE, Status.UNDONE]).exclude(upload=""):
        _remove_file(run.upload)


def _remove_file(file: FieldFile) -> None:
    """The run lets go of it first, or a backup would report it as missing."""
    ImportRun.objects.filter(pk=file.instance.pk).update(**{file.field.name: ""})
    file.delete(save=False)


@contextmanager
def _while_open(run: ImportRun, user: User | None) -> Iterator[None]:
    kind_named(run.kind).require_importer(user)
    with transaction.atomic():
        run.refresh_from_db(from_queryset=ImportRun.objects.select_for_update(no_key=True))
        if not run.is_open:
            raise ValidationError(_("This import is already under way or finished."))
        yield


def rejected_download(run: ImportRun) -> FileResponse:
    if not run.rejected_rows or not run.rejected_rows.storage.exists(run.rejected_rows.name):
        raise Http404(_("No rejected rows are kept for this import."))
    name = f"{Path(run.file_name).stem}-rejected.csv"
    return FileResponse(run.rejected_rows.open(), as_attachment=True, filename=name)


def is_stalled(run: ImportRun) -> bool:
    """Whether it was queued a while ago and no worker has it: none runs, or its worker died."""
    if not run.is_running or not run.queued_at or timezone.now() - run.queued_at < _PATIENCE:
        return False
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(hashtextextended(%s, 0))", [_name(run.pk)])
        return bool(cursor.fetchone()[0])


def retry(run: ImportRun, *, user: User) -> None:
    kind_named(run.kind).require_importer(user)
    if is_stalled(run):
        ImportRun.objects.filter(pk=run.pk).update(queued_at=timezone.now())
        broker.send(TASK, run.pk)


def resume_stalled() -> None:
    """Queue again each run whose message or worker was lost."""
    running = ImportRun.objects.filter(status__in=[Status.CHECKING, Status.IMPORTING])
    for run in running.only("status", "queued_at").order_by("queued_at"):
        if is_stalled(run):
            broker.send(TASK, run.pk)


def _queue(run: ImportRun, status: Status) -> None:
    run.status, run.queued_at = status, timezone.now()
    run.step, run.rows_read, run.rows_expected = Step.WAITING, 0, 0
    run.language, run.attempts = translation.get_language(), 0
    run.save()
    transaction.on_commit(partial(broker.send, TASK, run.pk))


def _name(run_id: int) -> str:
    return f"import run {run_id}"


def work(run_id: int) -> None:
    """Do what the run is queued for. A message that arrives twice finds nothing left to do."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(hashtextextended(%s, 0))", [_name(run_id)])
        if not cursor.fetchone()[0]:
            return
    try:
        run = ImportRun.objects.filter(pk=run_id).first()
        if run and run.is_running:
            with translation.override(run.language):
                _attempt(run)
    finally:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(hashtextextended(%s, 0))", [_name(run_id)])


def _attempt(run: ImportRun) -> None:
    if run.attempts < MOST_ATTEMPTS:
        run.attempts += 1
        run.save(update_fields=["attempts"])
        _work(run)
    else:
        _record_breaking_off(run)


def _record_breaking_off(run: ImportRun) -> None:
    message = _("The import broke off, and nothing was stored. The server's log has the cause.")
    unfinished = ImportRun.objects.filter(pk=run.pk).exclude(status=Status.DONE)
    unfinished.update(status=Status.FAILED, refusal={"message": message}, outcome={})


def _work(run: ImportRun) -> None:
    is_check = run.status == Status.CHECKING
    run.outcome, run.refusal, run.status = {}, {}, Status.FAILED
    _remove_file(run.rejected_rows)
    try:
        with TemporaryFile() as rejected, _progress_of(run) as progress:
            progress(Step.READING, 0, 0)
            parser = _parser(run, is_check=is_check)
            outcome = import_parsed(parser, run, run.user, progress, (rejected, "csv"))
            if outcome.rejected:
                run.rejected_rows.save("", File(rejected), save=False)
    except (FileRefused, PermissionDenied) as refusal:
        run.status, run.refusal = Status.FAILED, {"message": str(refusal)}
        if isinstance(refusal, Undecided):
            run.refusal |= {key: getattr(refusal, key) for key in ("option", "field", "choices")}
    except (OperationalError, InterfaceError):
        raise  # No fault of the file: the run stays queued.
    except Exception:
        _record_breaking_off(run)
        raise
    else:
        run.outcome = outcome.as_json()
        run.preview |= previewing.first_rows(parser)
        if is_check:
            run.status = Status.CHECKED
        elif outcome.stored:
            _remove_file(run.upload)
    fields = ["options", "preview", "outcome", "refusal", "rejected_rows"]
    # A finished import's status was stored with its rows, and it may have been undone since.
    run.save(update_fields=fields if run.status == Status.DONE else [*fields, "status"])


def _parser(run: ImportRun, *, is_check: bool) -> Parser:
    """Open the file, and note in the run what is found, as far as it gets."""
    kind, options, notes = kind_named(run.kind), Options(**run.options), Notes()
    run.preview |= {"fields": [], "rows": []}
    sheets = layout.open_sheets(kind, Path(run.upload.path), options, notes)
    run.preview["sheets"] = [sheet.name for sheet in sheets]
    tables = layout.find_tables(kind, sheets, options, notes)
    table = previewing.main_table(kind, tables, options)
    # Another sheet or header row has other columns, which the last choices may not fit.
    has_moved = run.preview.get("names", table.names) != table.names
    if run.preview.pop("suggest", False) or (
        is_check and has_moved and not previewing.fits(options, table)
    ):
        options, run.preview["mapping"] = previewing.first_choices(
            kind, table, replace(options, mapping={})
        )
        run.options = asdict(options)
    run.preview |= {"columns": previewing.columns_of(table), "names": table.names}
    run.preview["sheet"] = table.sheet.name
    options = replace(options, dry_run=is_check, skip_bad_rows=is_check or options.skip_bad_rows)
    return Parser(kind, layout.lay_out(kind, tables, options, notes), options, notes)


@contextmanager
def _progress_of(run: ImportRun) -> Iterator[Progress]:
    """Progress goes by a second connection, since the import's own commits only at the end."""
    other = connections.create_connection(DEFAULT_DB_ALIAS)
    last: tuple[Step | None, float] = (None, 0.0)

    def progress(step: Step, done: int, total: int) -> None:
        nonlocal last
        if step != last[0] or time.monotonic() - last[1] > _PROGRESS_SECONDS:
            last = step, time.monotonic()
            with other.cursor() as cursor:
                cursor.execute(
                    f"UPDATE {ImportRun._meta.db_table}"
                    " SET step = %s, rows_read = %s, rows_expected = %s WHERE id = %s",
                    [step.value, done, max(done, total), run.pk],
                )

    try:
        yield progress
    finally:
        other.close()
