"""Drafting last month's reports each night, some hours after the full recompute."""

from celery import shared_task
from celery.schedules import crontab

from analysis.services.monthly_reports import draft_on_schedule
from fracas.models.register import Fleet


@shared_task(name="analysis.draft_monthly_reports")
def draft_monthly_reports() -> None:
    """A task a fleet, so that one which fails stops no other."""
    for fleet_id in Fleet.objects.values_list("pk", flat=True):
        draft_monthly_report.delay(fleet_id)


@shared_task(name="analysis.draft_monthly_report")
def draft_monthly_report(fleet_id: int) -> None:
    if fleet := Fleet.objects.filter(pk=fleet_id).first():
        draft_on_schedule(fleet)


SCHEDULE = [("analysis.draft_monthly_reports", crontab(hour=4, minute=30))]
