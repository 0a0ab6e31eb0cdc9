"""Times as Unix seconds, for arrays, and months in the site's time zone."""

from calendar import monthrange
from datetime import UTC, date, datetime

from django.utils import timezone
from django.utils.formats import date_format

HOUR = 3600.0
DAY = 24 * HOUR


def moment(seconds: float) -> datetime:
    """The local time at this many Unix seconds."""
    return datetime.fromtimestamp(seconds, UTC).astimezone(timezone.get_default_timezone())


def local_text(seconds: float) -> str:
    return date_format(moment(seconds), "DATETIME_FORMAT")


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day, tzinfo=timezone.get_default_timezone())


def month_number(day: date) -> int:
    """Months since the year 0, so that neighbouring months differ by one."""
    return 12 * day.year + day.month - 1


def month_at(seconds: float) -> int:
    return month_number(moment(seconds))


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def add_months(when: datetime, months: int) -> datetime:
    """The same day and time some months on, or the month's last day where it has no such day."""
    first = first_day(month_number(when) + months)
    return when.replace(
        first.year, first.month, min(when.day, monthrange(first.year, first.month)[1])
    )


def month_start(month: int) -> float:
    return midnight(first_day(month)).timestamp()
