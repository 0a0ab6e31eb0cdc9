"""The options of the life, plan and trend reports, for the command, the API and the pages."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.evidence.columns import Ids
from analysis.evidence.fitted import present_members
from analysis.methods.defaults import SERVICE_LEVELS
from analysis.methods.life.distributions import DISTRIBUTIONS
from analysis.methods.mtbf import DEFAULT_CONFIDENCE
from analysis.methods.planning.spares import LONGEST_DAYS
from analysis.reports import repairable
from analysis.reports.life import HORIZON_DAYS
from analysis.reports.life.plan import Terms, saved_terms
from analysis.reports.options import MtbfOptions, Options
from fracas.models.base import LARGEST
from fracas.units import Unit


class HorizonOptions(Options):
    horizon_days = forms.IntegerField(
        label=_("Days ahead"), min_value=1, max_value=LONGEST_DAYS, required=False
    )

    def clean_horizon_days(self) -> int:
        return self.cleaned_data["horizon_days"] or HORIZON_DAYS

    def hosts(self) -> Ids | None:
        """The equipment whose parts are asked about, or None for all."""
        fleet = self.cleaned_data.get("fleet")
        return present_members(fleet.pk) if fleet else None


class LifeOptions(HorizonOptions):
    part_type = forms.CharField()
    distribution = forms.ChoiceField(choices=[(one, one) for one in DISTRIBUTIONS], required=False)
    confidence = forms.FloatField(min_value=0.5, max_value=0.999, required=False)

    def clean_confidence(self) -> float:
        return self.cleaned_data["confidence"] or DEFAULT_CONFIDENCE


class DueOptions(HorizonOptions):
    part_type = forms.CharField(label=_("Part type"), required=False)
    fleet = forms.CharField(label=_("Fleet"), required=False)


def _cost(label: Any) -> forms.FloatField:
    return forms.FloatField(label=label, min_value=0.01, max_value=LARGEST, required=False)


class PlanOptions(HorizonOptions):
    part_type = forms.CharField()
    fleet = forms.CharField(label=_("Fleet"), required=False)
    service_level = forms.FloatField(
        label=_("Service level (0.5 to 0.999)"),
        min_value=SERVICE_LEVELS[0],
        max_value=SERVICE_LEVELS[1],
        required=False,
    )
    lead_time_days = forms.IntegerField(
        label=_("Lead time (days)"), min_value=0, max_value=LONGEST_DAYS, required=False
    )
    planned_cost = _cost(_("Planned cost"))
    unplanned_cost = _cost(_("Cost of a failure"))

    def terms(self) -> Terms:
        """The part type's own, with those of the options that are valid in their place."""
        part_type = self.cleaned_data["part_type"]
        return saved_terms([part_type])[part_type.pk].changed(self.cleaned_data)


class RepairableOptions(HorizonOptions):
    fleet = forms.CharField(required=False)
    equipment = forms.CharField(required=False)
    unit = forms.ChoiceField(label=_("Unit"), choices=Unit.choices, required=False)
    service = MtbfOptions.base_fields["service"]
    clock = forms.ChoiceField(
        label=_("Usage of"),
        choices=[("unit", _("Each unit")), ("fleet", _("The fleet as one system"))],
        required=False,
    )

    def clean(self) -> None:
        named = [self.cleaned_data.get(name) for name in ("fleet", "equipment")]
        if not self.errors and named.count(None) != 1:
            raise ValidationError(gettext("Name one fleet or one equipment."))

    def query(self) -> repairable.Query:
        """Raises `ValidationError`, by option."""
        options = self.checked()
        return repairable.Query(
            options["fleet"] or options["equipment"],
            options["unit"],
            bool(options["service"]),
            options["clock"],
            options["horizon_days"],
            self.user.supplier_id if self.user and options["equipment"] else None,
        )
