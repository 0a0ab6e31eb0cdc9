"""What each finding says, which figures it affects, and where it is put right."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from analysis.links import trace_url
from analysis.models.findings import Check, Finding
from fracas.kit.links import admin_url
from fracas.kit.numbers import exact, number
from fracas.models.base import Guarded
from fracas.models.failures import FailureReport
from fracas.models.parts import Installation
from fracas.models.register import Equipment
from fracas.models.usage import MonthlyTotal, Reading
from fracas.times import moment
from fracas.units import Unit

AFFECTS = {
    Check.NO_USAGE: _(
        "These failures are left out of the fleet's MTBF and MDBF, their bounds and its "
        "demonstration tests until their usage is known."
    ),
    Check.QUIET_METER: _(
        "Usage stops at the last reading, so MTBF, MDBF, availability, parts' ages and residual "
        "lives stop there too, and a demonstration test's next check waits."
    ),
    Check.JUMP: _(
        "A reading that is too high raises MTBF and MDBF, ages every fitted part, and brings a "
        "demonstration test's check forward. The next true reading will be refused."
    ),
    Check.DUPLICATE: _(
        "A failure that is counted twice lowers MTBF and MDBF, counts against a demonstration "
        "test, and can raise a false alert."
    ),
    Check.EMPTY_POSITION: _(
        "If a part is in fact fitted, its usage is missing from its type's MTBF and life fit, "
        "and it has no residual life."
    ),
}

_NO_USAGE = {
    "idle": _("Dated when it was out of service."),
    "no_meter": _("No usage is known in %(unit)s."),
    "after": _("Later than the last reading."),
    "before": _("Earlier than the first reading."),
    "gap": _("In a gap in the usage, as between an old meter and a new."),
}


@dataclass(frozen=True)
class Described:
    text: str
    records_url: str
    fix: str
    fix_url: str
    # What the fix needs of a role.
    fix_needs: tuple[type[Guarded], str]

    def may_fix(self, role: str) -> bool:
        model, action = self.fix_needs
        return model.allows(role, action)


def describe(finding: Finding) -> Described:
    return _DESCRIBERS[Check(finding.kind)](finding)


def _readings(finding: Finding, **more: object) -> str:
    return admin_url(
        Reading,
        "changelist",
        equipment__id__exact=finding.equipment_id,
        unit__exact=finding.facts["unit"],
        **more,
    )


def _new_reading(finding: Finding) -> tuple[str, str, tuple[type[Guarded], str]]:
    url = admin_url(Reading, "add", equipment=finding.equipment_id, unit=finding.facts["unit"])
    return gettext("Add a reading"), url, (Reading, "add")


def _no_usage(finding: Finding) -> Described:
    facts = finding.facts
    first, last = moment(facts["first"]).date(), timezone.localdate(finding.at)
    counted = ngettext(
        "%(count)s failure, on %(first)s.",
        "%(count)s failures, the first on %(first)s.",
        facts["failures"],
    ) % {"first": date_format(first), "count": number(facts["failures"])}
    text = f"{counted} {_NO_USAGE[facts['reason']] % {'unit': Unit(facts['unit']).label}}"
    subject = {
        "equipment" if finding.equipment else "fleet": str(finding.equipment or finding.fleet)
    }
    period = {"from": str(first), "to": str(last + timedelta(days=1))}
    records = trace_url({**subject, **period, "unit": facts["unit"], "only": "awaiting"})
    if finding.equipment_id is None:
        url = admin_url(MonthlyTotal, "add", fleet=finding.fleet_id, unit=facts["unit"])
        return Described(text, records, gettext("Add a monthly total"), url, (MonthlyTotal, "add"))
    if facts["reason"] == "idle":
        url = admin_url(Equipment, "change", finding.equipment_id)
        return Described(text, records, gettext("Correct its dates"), url, (Equipment, "change"))
    return Described(text, records, *_new_reading(finding))


def _quiet_meter(finding: Finding) -> Described:
    text = gettext("Its meter in %(unit)s has not been read for %(days)s days.") % {
        "unit": Unit(finding.facts["unit"]).label,
        "days": number((timezone.now() - finding.at).days),
    }
    return Described(text, _readings(finding), *_new_reading(finding))


def _jump(finding: Finding) -> Described:
    facts = finding.facts
    values = {name: number(facts[name]) for name in ("counted", "days", "usual")}
    values |= {"value": exact(facts["value"]), "unit": str(Unit(facts["unit"]).label)}
    text = gettext("The reading of %(value)s adds %(counted)s %(unit)s in %(days)s days.") % values
    if facts["usual"] is not None:
        text += " " + gettext("A busy day adds %(usual)s.") % values
    url = _readings(finding, at=finding.at.isoformat())
    return Described(
        text, _readings(finding), gettext("Correct the reading"), url, (Reading, "change")
    )


def _duplicate(finding: Finding) -> Described:
    facts = finding.facts
    text = gettext("%(report)s is like %(original)s, and %(minutes)s minutes after it.") % facts
    pair = f"{facts['original_id']},{facts['report_id']}"
    return Described(
        text,
        admin_url(FailureReport, "changelist", id__in=pair),
        gettext("Review %(report)s") % facts,
        admin_url(FailureReport, "page", facts["report_id"]),
        (FailureReport, "change"),
    )


def _empty_position(finding: Finding) -> Described:
    facts, host = finding.facts, finding.equipment_id
    text = gettext(
        "Nothing has been fitted at %(position)s since %(serial)s (%(part_type)s) came out."
    )
    return Described(
        text % facts,
        admin_url(
            Installation, "changelist", equipment__id__exact=host, position=facts["position"]
        ),
        gettext("Record the part fitted"),
        admin_url(Installation, "add", equipment=host, position=facts["position"]),
        (Installation, "add"),
    )


_DESCRIBERS: dict[Check, Callable[[Finding], Described]] = {
    Check.NO_USAGE: _no_usage,
    Check.QUIET_METER: _quiet_meter,
    Check.JUMP: _jump,
    Check.DUPLICATE: _duplicate,
    Check.EMPTY_POSITION: _empty_position,
}
