"""What an MTBF, its fields and its period are called."""

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from fracas import units
from fracas.times import first_day
from fracas.units import Unit


def estimate_headings() -> dict[str, str]:
    """In words, for each field of an estimate."""
    return {
        "exposure": _("Usage"),
        "failures": _("Failures"),
        "uncovered": _("Awaiting readings"),
        "mtbf": _("Estimate"),
        "lower": _("Lower bound"),
        "upper": _("Upper bound"),
    }


def measure(unit: str, service: bool = False) -> str:
    """What usage per failure is called in this unit."""
    names = {
        Unit.HOURS: (_("MTBF"), _("Service MTBF")),
        Unit.KM: (_("MDBF"), _("Service MDBF")),
        Unit.CYCLES: (_("MCBF"), _("Service MCBF")),
    }
    return names[units.base_unit(unit)][service]


def month_text(month: int) -> str:
    return date_format(first_day(month), "YEAR_MONTH_FORMAT")


def period_text(months: range) -> str:
    if len(months) == 1:
        return month_text(months.start)
    return _("%(first)s to %(last)s") % {
        "first": month_text(months.start),
        "last": month_text(months.stop - 1),
    }
