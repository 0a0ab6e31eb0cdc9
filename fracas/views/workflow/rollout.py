"""An action's units, and recording them."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas.kit.access import user_of, visible
from fracas.kit.forms import FormPage
from fracas.kit.links import admin_url
from fracas.kit.panels import Context, Panel
from fracas.kit.views import paged
from fracas.models.actions import ActionState, CorrectiveAction, Rollout
from fracas.models.register import Equipment, Fleet, Lineage
from fracas.services.actions import roll_out
from fracas.validators import past
from fracas.views.workflow.fields import time_input


class RolloutForm(forms.Form):
    waiting = forms.ModelMultipleChoiceField(
        Equipment.objects.none(),
        label=_("Units still to do"),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    tags = forms.CharField(
        label=_("Other units"),
        help_text=_("Their tags, with commas or one a line."),
        widget=forms.Textarea({"rows": 2}),
        required=False,
    )
    fleet = forms.ModelChoiceField(
        Fleet.objects.all(),
        label=_("Or a whole fleet"),
        empty_label=_("Not given"),
        help_text=_("Its topmost members today, such as its trainsets."),
        required=False,
    )
    done_at = forms.DateTimeField(
        label=_("Done"),
        help_text=_("Leave empty to list them as still to do. Units that have a date keep it."),
        widget=time_input(),
        validators=[past],
        required=False,
    )

    def __init__(self, action: CorrectiveAction, *data: Any) -> None:
        super().__init__(*data)
        fields: dict[str, Any] = self.fields
        waiting = action.rollouts.filter(done_at=None).values("equipment")
        fields["waiting"].queryset = Equipment.objects.filter(pk__in=waiting)
        if not waiting:
            del fields["waiting"]
            fields["tags"].label = _("Units")
        if action.problem.fleet_id:
            fields["fleet"].queryset = Fleet.objects.filter(pk=action.problem.fleet_id)

    def clean_tags(self) -> list[Equipment]:
        tags = [
            tag for one in re.split(r"[,\n]", self.cleaned_data["tags"]) if (tag := one.strip())
        ]
        found = Equipment.objects.in_bulk(tags, field_name="tag")
        if unknown := [tag for tag in tags if tag not in found]:
            message = gettext("No equipment has the tag: %(tags)s.")
            raise ValidationError(message, params={"tags": ", ".join(unknown)})
        return [found[tag] for tag in tags]

    def units(self) -> list[Equipment]:
        if self.cleaned_data.get("waiting") and not self.cleaned_data["done_at"]:
            raise ValidationError({"done_at": gettext("Say when the ticked units were done.")})
        units = [*self.cleaned_data.get("waiting", []), *self.cleaned_data["tags"]]
        if fleet := self.cleaned_data["fleet"]:
            now = timezone.now()
            tops = Lineage.objects.filter(
                fleet=fleet, depth=0, topmost=True, starts__lte=now, ends__gt=now
            )
            members = Equipment.objects.filter(pk__in=tops.values("equipment"))
            units += members.exclude(retired__lte=now)
        if not units:
            raise ValidationError(gettext("Choose at least one unit."))
        return units


class RolloutPage(FormPage):
    model = CorrectiveAction
    roles = Rollout.writers
    title = _("Record the roll-out")

    def get_form(self, *data: Any) -> RolloutForm:
        return RolloutForm(self.record, *data)

    def store(self, form: RolloutForm) -> None:
        roll_out(self.record, form.units(), done_at=form.cleaned_data["done_at"], user=self.user)


def _units(request: HttpRequest, action: CorrectiveAction) -> Context:
    rollouts = action.rollouts.select_related("equipment").order_by("done_at", "equipment__tag")
    page = paged(request, rollouts, "units")
    opens = visible(Equipment, request).in_bulk([one.equipment_id for one in page])
    may_record = (
        Rollout.allows(user_of(request).role, "add")
        and action.state != ActionState.CANCELLED
        and not action.problem.closed_at
    )
    return {
        "page": page,
        "rows": [
            (one, one.equipment_id in opens, may_record and admin_url(Rollout, "change", one.pk))
            for one in page
        ],
        "done": rollouts.exclude(done_at=None).count(),
        "record_url": reverse("roll_out", args=[action.pk]) if may_record else "",
    }


URLS = [
    path("admin/fracas/correctiveaction/<int:pk>/roll-out/", RolloutPage.as_view(), name="roll_out")
]
PANELS = [Panel(CorrectiveAction, "units", "problems/units.html", _units, order=30)]
