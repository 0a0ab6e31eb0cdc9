"""Drafting a report, commenting on it, and issuing it."""

from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from analysis.evidence.columns import snapshot
from analysis.models.monthly import MonthlyReport
from analysis.monthly.changes import changes_since
from analysis.monthly.content import compose
from analysis.monthly.counting import Counting
from analysis.monthly.records import copy_records
from fracas.models.alerts import Alert, AlertKind
from fracas.models.people import User
from fracas.models.register import Fleet
from fracas.services.alerts import clear_alerts, raise_alert
from fracas.services.refusals import Conflict, require
from fracas.services.writing import lock, writing
from fracas.times import first_day, month_number

_READY = gettext_noop("%(fleet)s: the report for %(month)s is drafted")
_READY_DETAIL = gettext_noop(
    "It is redrafted each night, as late records come, until it is issued."
)


def last_month() -> date:
    return first_day(month_number(timezone.localdate()) - 1)


def draft(fleet: Fleet, month: date, *, user: User | None) -> MonthlyReport:
    """Bring the month's draft up to date. After an issued report it is the next revision."""
    require(user, MonthlyReport.writers)
    report = _draft(fleet, month.replace(day=1), may_revise=True)
    assert report
    return report


def draft_on_schedule(fleet: Fleet) -> None:
    """Last month's, unless it has been issued or the fleet has nothing to report."""
    month = last_month()
    reports = MonthlyReport.objects.filter(fleet=fleet, month=month)
    if reports.exists() and not reports.filter(issued_at=None).exists():
        return
    try:
        report = _draft(fleet, month, may_revise=False)
    except _NothingToReport:
        return
    if report:
        raise_alert(
            key=f"{fleet.pk}:{month}",
            kind=AlertKind.MONTHLY_REPORT,
            title=_READY,
            detail=_READY_DETAIL,
            values={"fleet": fleet.name, "month": f"{month:%Y-%m}"},
            link=report.get_absolute_url(),
            fleet_id=fleet.pk,
        )


class _NothingToReport(ValidationError):
    pass


def _draft(fleet: Fleet, month: date, *, may_revise: bool) -> MonthlyReport | None:
    if month > last_month():
        raise ValidationError({"month": _("A month can be reported on once it has ended.")})
    drafted_at = timezone.now()
    with snapshot():
        counting = Counting(fleet, month)
        if counting.is_empty:
            raise _NothingToReport(
                _("The fleet has no usage and no failures in the twelve months up to that one.")
            )
        records = copy_records(counting)
        content = compose(counting, records["failures"])
    with writing(None):
        _lock(fleet.pk)
        latest = MonthlyReport.objects.filter(fleet=fleet, month=month).first()
        if latest and latest.issued_at is None:
            report = latest
        elif latest and not may_revise:
            return None
        else:
            report = MonthlyReport(
                fleet=fleet, month=month, revision=latest.revision + 1 if latest else 1
            )
        report.content, report.records, report.drafted_at = content, records, drafted_at
        report.save()
    return report


def _lock(fleet_id: int) -> None:
    lock(f"monthly reports {fleet_id}")


def _still_a_draft(report: MonthlyReport, user: User | None) -> MonthlyReport:
    """As it is stored, and locked until the commit."""
    require(user, MonthlyReport.writers)
    _lock(report.fleet_id)
    stored = MonthlyReport.objects.filter(pk=report.pk, issued_at=None).first()
    if stored is None:
        raise Conflict(_("This report is no longer a draft. To change it, draft a revision."))
    return stored


def comment(report: MonthlyReport, text: str, *, user: User | None) -> None:
    with writing(user):
        stored = _still_a_draft(report, user)
        stored.comment = text
        stored.save(update_fields=["comment"])


def discard(report: MonthlyReport, *, user: User | None) -> None:
    with writing(user):
        _still_a_draft(report, user).delete()
        _clear_alert(report)


def issue(
    report: MonthlyReport, *, user: User | None, drafted_at: datetime | None = None
) -> MonthlyReport:
    """Freeze the draft that was read, named by `drafted_at`, if the records still bear it out."""
    require(user, MonthlyReport.writers)
    is_behind = report.issued_at is None and bool(changes_since(report))
    with writing(user):
        stored = _still_a_draft(report, user)
        if {stored.drafted_at, drafted_at or report.drafted_at} != {report.drafted_at}:
            raise Conflict(_("The report was redrafted after you opened it. Read it again."))
        if is_behind:
            raise Conflict(
                _("Records have changed since this draft. Redraft it, and read it again.")
            )
        stored.issued_at, stored.issued_by, stored.kept_fleet = timezone.now(), user, stored.fleet
        stored.save(update_fields=["issued_at", "issued_by", "kept_fleet"])
        _clear_alert(report)
    return stored


def _clear_alert(report: MonthlyReport) -> None:
    key = f"{AlertKind.MONTHLY_REPORT}:{report.fleet_id}:{report.month}"
    clear_alerts(Alert.objects.filter(key=key))
