"""The figures of the service's health. One that cannot be read is None."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from typing import Any, TypeVar

from celery import current_app
from django.db import Error, connection, transaction
from django.db.models import Min, QuerySet
from django.utils.translation import gettext as _
from kombu.exceptions import ChannelError

from analysis.models.results import Pending, Scope
from analysis.recompute.job import jobs
from fracas.models.imports import ImportRun, Step
from fracas.models.marks import ChangeMark
from rams_site.backup import latest
from rams_site.status.heartbeats import alive

logger = logging.getLogger(__name__)

Figure = TypeVar("Figure")

# Beat sweeps up every 30 seconds what no message announced.
LONG_LAG_SECONDS = 120
LONG_STALE_SECONDS = 900
_PATIENCE = "2s"


@dataclass(frozen=True)
class Status:
    version: str
    database_up: bool
    broker_up: bool
    workers: int | None
    beats: int | None
    queue_messages: int | None
    queue_lag_seconds: float | None
    oldest_stale_result_age_seconds: float | None
    pending_computations: int | None
    failed_computations: int | None
    imports_waiting: int | None
    # None also where no backup has been noted, which is no fault: a site may have its own.
    latest_backup_age_seconds: float | None

    def troubles(self) -> list[str]:
        found = []
        if not self.database_up:
            found.append(_("The database does not answer, so no record is accepted."))
        if not self.broker_up:
            found.append(
                _(
                    "The broker does not answer. Records are accepted, and figures follow when it "
                    "is back."
                )
            )
        if self.workers == 0:
            found.append(_("No worker is running, so results and imports wait."))
        if self.beats == 0:
            found.append(_("Beat is not running, so no scheduled task or alert mail goes out."))
        if (self.queue_lag_seconds or 0) > LONG_LAG_SECONDS:
            found.append(_("Work has waited long for a worker to take it up."))
        if (self.oldest_stale_result_age_seconds or 0) > LONG_STALE_SECONDS:
            found.append(_("Some results have long been stale."))
        if self.failed_computations:
            found.append(
                _("Some computations failed. They run again at the next change, and each night.")
            )
        unread = {name for name, figure in vars(self).items() if figure is None}
        if self.database_up and self.broker_up and unread - {"latest_backup_age_seconds"}:
            found.append(_("Some figures could not be read. The server's log says why."))
        return found


def failed_scopes() -> QuerySet[Scope]:
    return Scope.objects.filter(job__in=jobs()).exclude(error="")


def read_status() -> Status:
    database_up = _read(_now) is not None
    messages = _queue_messages()

    def read(figure: Callable[[], Figure]) -> Figure | None:
        return _read(figure) if database_up else None

    pending = Pending.objects.filter(job__in=jobs())
    running = (ImportRun.Status.CHECKING, ImportRun.Status.IMPORTING)
    imports = ImportRun.objects.filter(status__in=running, step=Step.WAITING).exclude(
        queued_at=None
    )
    marks, backup = ChangeMark.objects.all(), latest.noted()
    return Status(
        version=version("rams"),
        database_up=database_up,
        broker_up=messages is not None,
        workers=read(alive("worker").count),
        beats=read(alive("beat").count),
        queue_messages=messages,
        queue_lag_seconds=read(lambda: _longest_wait_seconds(at=marks, queued_at=imports)),
        # Marks first, as work moves, so that none slips between the two queries.
        oldest_stale_result_age_seconds=read(
            lambda: _longest_wait_seconds(at=marks, since=pending)
        ),
        pending_computations=read(pending.values("job", "subject_id").distinct().count),
        failed_computations=read(failed_scopes().count),
        imports_waiting=read(imports.count),
        latest_backup_age_seconds=backup.age_seconds if backup else None,
    )


def _read(figure: Callable[[], Figure]) -> Figure | None:
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SELECT set_config('statement_timeout', %s, true)", [_PATIENCE])
            return figure()
    except Error as error:
        logger.warning("A status figure could not be read: %s", error)
        return None


def _now() -> datetime:
    """By the database's clock, which also timed the rows."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT statement_timestamp()")
        now: datetime = cursor.fetchone()[0]
    return now


def _longest_wait_seconds(**rows_by_time: QuerySet[Any]) -> float:
    oldest = [rows.aggregate(oldest=Min(time))["oldest"] for time, rows in rows_by_time.items()]
    now = _now()
    return max([0.0, *((now - since).total_seconds() for since in oldest if since)])


def _queue_messages() -> int | None:
    try:
        with current_app.connection_for_read() as broker:
            broker.ensure_connection(max_retries=0)
            channel: Any = broker.default_channel
            queue = channel.queue_declare(current_app.conf.task_default_queue, passive=True)
            return int(queue.message_count)
    except ChannelError:  # Redis has no queue while it is empty
        return 0
    except Exception as error:  # each transport raises errors of its own
        logger.warning("The broker does not answer: %s", error)
        return None
