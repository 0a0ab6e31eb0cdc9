"""Things for the demo's alerts and data quality page to find, and its monthly reports."""

from datetime import timedelta

from analysis.alerts import calendar
from analysis.demo import plan
from analysis.demo.build import Demo, Step
from analysis.demo.metro import QUIET_TAG
from analysis.demo.simulation import Row
from analysis.recompute.runner import run_until_current
from analysis.services import monthly_reports
from fracas.files.importing import import_rows
from fracas.models.failures import FailureReport
from fracas.models.register import Equipment, Fleet
from fracas.services.failures import save_failure
from fracas.times import midnight

# All are in the old fleet, which has no demonstration test for them to upset.
BAD_ACTOR, ROGUE, DISPLAY = "A11", "PID-0099", "Passenger display"


def _report(demo: Demo, car: str, days_ago: float, fault: plan.Fault, **more: object) -> Row:
    return {
        "equipment": car,
        "occurred_at": demo.ago(days_ago),
        "restored_at": demo.ago(days_ago - 0.1),
        "mode": fault.mode,
        "description": fault.description,
        "delay_minutes": 0,
        "state": "closed" if days_ago > 21 else "reported",
        **more,
    }


def troubles(demo: Demo) -> None:
    """A bad actor, a repeat, a rogue serial, and an example for each check of data quality."""
    reports = [
        _report(demo, f"{BAD_ACTOR}-{1 + index % plan.CARS}", days, plan.FAULTS[1 + index % 7])
        for index, days in enumerate((81.6, 70.3, 58.7, 49.4, 37.5, 29.6, 20.3, 12.7, 5.4))
    ]
    reports += [_report(demo, "A03-2", days, plan.FAULTS[2]) for days in (9.6, 7.3)]
    reports += [_report(demo, "A14-1", days, plan.FAULTS[4]) for days in (3.45, 3.44)]
    reports.append(_report(demo, f"{QUIET_TAG}-3", 16.4, plan.FAULTS[3]))

    def display(serial: str, train: int, since: float, until: float | None = None) -> Row:
        return {
            "serial": serial,
            "part_type": DISPLAY,
            "equipment": f"{plan.OLD.prefix}{train:02}-1",
            "position": "Display",
            "installed_at": demo.ago(since),
            "removed_at": until and demo.ago(until),
            "removal_reason": until and ("no_fault_found" if serial == ROGUE else "scheduled"),
        }

    visits = {2: (300, 251.4), 5: (230, 170.6), 9: (150, 101.5), 12: (80, 11.3)}
    fitted = []
    for train in range(1, plan.OLD.trainsets + 1):
        since, until = visits.get(train, (None, None))
        fitted.append(display(f"PID-{train:04}", train, 900, since))
        if since and until:
            fitted.append(display(ROGUE, train, since, until))
            car = str(fitted[-1]["equipment"])
            reports.append(_report(demo, car, until + 0.2, plan.FAULTS[6], serial=ROGUE))
            # Nobody has recorded what replaced it the last time.
            if train != max(visits):
                fitted.append(display(f"PID-{20 + train:04}", train, until))
    counts = [0, 2810, 5590, 8420, 11_180, 13_950, 167_300]  # the last has a digit too many
    readings = [
        {"equipment": "A05-1", "at": demo.ago(7 * weeks), "unit": "cycles", "value": value}
        for weeks, value in enumerate(reversed(counts))
    ]
    for kind, rows in (("installations", fitted), ("failures", reports), ("readings", readings)):
        import_rows(kind, rows, user=None, create_missing=True)


def reports_of_months(demo: Demo) -> None:
    """Last month's drafts, and an issued report that a late failure has since overtaken."""
    # The reports quote the stored life fits, and the alerts on quiet meters the stored findings.
    run_until_current()
    old = Fleet.objects.get(name=plan.OLD.name)
    month = (monthly_reports.last_month() - timedelta(days=1)).replace(day=1)
    report = monthly_reports.draft(old, month, user=None)
    monthly_reports.comment(
        report, f"Made up. {BAD_ACTOR} is to be inspected in the depot.", user=None
    )
    monthly_reports.issue(report, user=None)
    occurred_at = midnight(month) + timedelta(days=17, hours=9)
    late = FailureReport(
        equipment=Equipment.objects.get(tag="A02-3"),
        occurred_at=occurred_at,
        restored_at=occurred_at + timedelta(hours=3),
        description="Found in the depot's log after the monthly report was issued.",
    )
    save_failure(late, user=None)
    for fleet in Fleet.objects.all():
        monthly_reports.draft_on_schedule(fleet)
    calendar.watch()


STEPS = [Step(35, troubles), Step(1000, reports_of_months)]
