"""What each figure of a system model means, by its key in the answer."""

from django.utils.translation import gettext_lazy as _

_CONVENTIONAL = _("The same with every part's rate, independent channels and no repair.")
MEANINGS = {
    "reliability": _("The chance that it runs the whole mission without failing."),
    "unreliability": _("The chance that it fails during the mission."),
    "probability": _("The chance that the unwanted event has happened."),
    "mttf_hours": _("How long a new one runs, on average, until it first fails."),
    "equivalent_rate": _("The constant failure rate that has the same mean life."),
    "availability": _("The share of time that it works, in the long run with repairs."),
    "unavailability": _("The share of time that it is down, in the long run with repairs."),
    "changeover_rate": _("Failures of one channel that hand the work to another."),
    "common_mode_rate": _("Failures that stop every channel at once."),
    "total_rate": _("Every failure of one channel, whatever its effect."),
    "conventional_reliability": _CONVENTIONAL,
    "conventional_mttf_hours": _CONVENTIONAL,
    "conventional_equivalent_rate": _CONVENTIONAL,
    "dangerous_rate": _("Failures that are not detected in time to stop safely."),
    "sil": _("The safety integrity level whose range holds this rate. 4 is the safest."),
    "normal": _("The chance that nothing has failed."),
    "safe": _("The chance that a failure has stopped it safely."),
    "dangerous": _("The chance that it runs on with an undetected failure."),
    "first_dangerous": _("The chance that it has failed, and the first failure was not detected."),
}
