"""What the design pages ask. Risks are typed in per cent."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
from django import forms
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analysis.evidence.columns import snapshot
from analysis.evidence.exposure import members
from analysis.evidence.usage import Usage
from analysis.methods.demonstration.extensions import MOST_EXTENSIONS
from analysis.methods.spans import Spans
from analysis.models.demonstrations import (
    Counts,
    Demonstration,
    Plan,
    extension_text,
    tidy_extension,
)
from analysis.reports.demonstration.outlook import pace
from fracas import units
from fracas.models.base import LARGEST
from fracas.models.people import User
from fracas.models.register import Fleet
from fracas.times import DAY
from fracas.units import Unit

_MONTH_DAYS = 365.25 / 12
_USE = (
    _("The fleet"),
    _("For calendar time. What you leave empty is taken from the chosen fleet's records."),
    "fleet unit fleet_size daily_use",
)
_MEANINGS = {
    **{
        field.name: field.help_text
        for field in Demonstration._meta.fields
        if field.name in ("target_mtbf", "acceptance_mtbf", "discrimination_ratio", "extension")
    },
    "duration": _("The usage that the whole fleet runs in the test."),
    "consumer_risk": _("The chance that a fleet no better than the target passes."),
    "producer_risk": _("The chance that a good fleet fails the test."),
    "true_mtbf": _("To see what a fleet this good could expect."),
}


def _amount(label: Any, required: bool = False, **options: Any) -> forms.FloatField:
    def usable(value: float) -> None:
        if not 1 / LARGEST < value < LARGEST:
            raise forms.ValidationError(gettext("Give a number above zero, of at most 15 digits."))

    return forms.FloatField(label=label, required=required, validators=[usable], **options)


def _money(label: Any) -> forms.DecimalField:
    return forms.DecimalField(
        label=label, required=False, min_value=0, max_digits=16, decimal_places=2
    )


class PerCent(forms.FloatField):
    def clean(self, value: Any) -> float | None:
        if (typed := super().clean(value)) is None:
            return None
        if not 0 < typed < 100:
            raise forms.ValidationError(gettext("Give a risk between 0 and 100."))
        return float(f"{typed / 100:.15g}")


class FleetForm(forms.Form):
    """Its `fleet` offers those that the user sees."""

    fleet = forms.ModelChoiceField(Fleet.objects.none(), label=_("Fleet"), empty_label=_("Choose…"))

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["fleet"]
        field.queryset = Fleet.objects.visible_to(user)


class UseForm(FleetForm):
    fleet = forms.ModelChoiceField(
        Fleet.objects.none(), label=_("Fleet"), required=False, empty_label=_("Not given")
    )
    unit = forms.ChoiceField(label=_("Unit"), choices=Unit.choices)
    fleet_size = forms.IntegerField(
        label=_("Trainsets"), required=False, min_value=1, max_value=10**6
    )
    daily_use = _amount(_("Daily use of each"))

    # Each a title, a hint, and the names of its fields.
    layout: ClassVar[list[tuple[Any, Any, str]]]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.fields.keys() & _MEANINGS.keys():
            self.fields[name].help_text = _MEANINGS[name]

    def groups(self) -> list[tuple[Any, Any, list[forms.BoundField]]]:
        return [
            (title, hint, [self[one] for one in names.split()])
            for title, hint, names in self.layout
        ]

    def clean(self) -> dict[str, Any]:
        """What is left empty of the fleet's size and use is taken from its records."""
        given = self.cleaned_data
        if self.errors:
            return given
        if given["fleet"] and not (given["fleet_size"] and given["daily_use"]):
            size, daily = _present_use(given["fleet"], given["unit"])
            given["fleet_size"] = given["fleet_size"] or size
            given["daily_use"] = given["daily_use"] or daily
        given["use_a_day"] = (given["fleet_size"] or 0) * (given["daily_use"] or 0)
        return given


def _present_use(fleet: Fleet, unit: str) -> tuple[int, float | None]:
    with snapshot():
        stints = members(fleet.pk)
        usage = Usage(stints.by_equipment)
    histories = {one: usage.of(one, units.base_unit(unit)) for one in stints.by_equipment}
    ahead = Spans.of(usage.now, np.inf)
    running = [own for one, own in histories.items() if (stints.spans(one) & ahead) - own.idle]
    paces = [pace(one.curve) * DAY / units.size(unit) for one in running if one.curve]
    return len(running), float(f"{np.mean(paces):.3g}") if paces else None


class ExtendedForm(UseForm):
    target_mtbf = _amount(_("Target MTBF"))
    acceptance_mtbf = _amount(_("Acceptance MTBF"))
    duration = _amount(_("Total exposure"))
    consumer_risk = PerCent(label=_("Operator's risk (%)"), required=False)
    extension = forms.CharField(
        label=_("Extension"), initial=partial(extension_text, "1 month"), max_length=20
    )
    extensions = forms.IntegerField(
        label=_("Extensions to look ahead"), initial=12, min_value=1, max_value=MOST_EXTENSIONS
    )
    penalty = _money(_("Penalty for each"))
    penalty_cap = _money(_("Penalty cap"))
    true_mtbf = _amount(_("A true MTBF to try"))

    layout = [
        (
            _("The test"),
            _("Give any three, and leave the fourth empty."),
            "target_mtbf acceptance_mtbf duration consumer_risk",
        ),
        _USE,
        (
            _("After a missed check"),
            _("The test goes on, at a penalty."),
            "extension extensions penalty penalty_cap true_mtbf",
        ),
    ]

    def clean_extension(self) -> str:
        return tidy_extension(self.cleaned_data["extension"])

    @property
    def extension_days(self) -> float:
        count, step = self.cleaned_data["extension"].split()
        return int(count) * (1 if step.startswith("day") else _MONTH_DAYS)


class ConventionalForm(UseForm):
    plan = forms.ChoiceField(label=pgettext_lazy("kind of test", "Plan"), choices=Plan.choices[1:])
    target_mtbf = _amount(_("Target MTBF"), required=True)
    discrimination_ratio = _amount(_("Discrimination ratio"), required=True, initial=2)
    consumer_risk = PerCent(label=_("Operator's risk (%)"), initial=10)
    producer_risk = PerCent(label=_("Supplier's risk (%)"), initial=10)

    layout = [
        (
            _("The test"),
            _("A fleet at the target should fail it, and one the ratio times better should pass."),
            "plan target_mtbf discrimination_ratio consumer_risk producer_risk",
        ),
        _USE,
    ]


class StartForm(FleetForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    start = forms.DateTimeField(
        label=_("Start"),
        initial=timezone.localdate,
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
    )
    counts = forms.ChoiceField(label=_("Failures that count"), choices=Counts.choices)

    field_order = ["name"]
