"""What a piece of equipment is made of, where it has been, and its meters; and moving it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas.kit.access import user_of, visible
from fracas.kit.fields import tag_field
from fracas.kit.forms import FormPage
from fracas.kit.links import admin_url, record_url, will_link
from fracas.kit.panels import Button, Context, Panel, Tab
from fracas.kit.views import paged
from fracas.models.parts import Installation
from fracas.models.register import Equipment, Fleet, Membership
from fracas.models.usage import Meter, Reading
from fracas.places import known_lineage
from fracas.services import register
from fracas.units import Unit

MAKE_UP = Tab("make-up", _("Composition"), 30)

_ROWS = 25


def _make_up(request: HttpRequest, equipment: Equipment) -> Context:
    below = known_lineage(user_of(request)).filter(ancestor=equipment)
    children = visible(Equipment, request).filter(pk__in=below.filter(depth=1).values("equipment"))
    fitted = visible(Installation, request).filter(
        equipment__in=below.values("equipment"), removed_at=None
    )
    fitted = fitted.select_related("part__part_type", "equipment")
    page = paged(request, fitted.order_by("equipment__tag", "position"), size=_ROWS)
    will_link(request, page, "equipment", "part.part_type")
    return {
        "children": paged(request, children.select_related("type"), "children_page", _ROWS),
        "fitted": page,
        "memberships": _memberships(request, equipment),
    }


def _memberships(request: HttpRequest, equipment: Equipment) -> QuerySet[Membership]:
    own = visible(Membership, request).filter(equipment=equipment)
    memberships = own.select_related("fleet", "parent").reverse()
    will_link(request, memberships, "fleet", "parent")
    return memberships


def _meters(request: HttpRequest, equipment: Equipment) -> Context:
    """The latest reading of its own meters or, in each unit, of its nearest ancestor's."""
    depths = dict(
        known_lineage(user_of(request)).filter(equipment=equipment).values_list("ancestor", "depth")
    )
    meters = Meter.objects.filter(equipment__in=depths).values_list("equipment", "unit")
    readings = visible(Reading, request).select_related("equipment")
    latest: dict[str, Reading] = {}
    for owner, unit in sorted(meters, key=lambda meter: depths[meter[0]]):
        if unit not in latest and (last := readings.filter(equipment=owner, unit=unit).first()):
            latest[unit] = last
    return {
        "meters": [
            (one, admin_url(Reading, "changelist", equipment__id__exact=one.equipment_id))
            for one in map(latest.get, Unit.values)
            if one
        ]
    }


class MoveForm(forms.Form):
    fleet = forms.ModelChoiceField(
        Fleet.objects.all(),
        label=_("New fleet"),
        empty_label=_("Not given"),
        required=False,
        help_text=_("Leave empty to follow the parent."),
    )
    parent = tag_field(
        _("New parent's tag"),
        required=False,
        help_text=_("Leave empty if it stands alone. With no fleet either, it is in none."),
    )
    since = forms.DateTimeField(
        label=_("Since"),
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
        initial=timezone.localtime,
        help_text=_("Earlier usage and failures stay where they were."),
    )


class MovePage(FormPage):
    model = Equipment
    template_name = "register/move.html"
    title = _("Move or transfer")
    roles = Membership.writers

    def get_form(self, *data: Any) -> MoveForm:
        return MoveForm(*data)

    def get_context_data(self, **kwargs: Any) -> Context:
        memberships = _memberships(self.request, self.record)
        return super().get_context_data(memberships=memberships, **kwargs)

    def store(self, form: MoveForm) -> str:
        register.place(self.record, **form.cleaned_data, user=self.user)
        messages.success(self.request, gettext("%(tag)s was moved.") % {"tag": self.record})
        return record_url(self.record, tab=MAKE_UP.name)


URLS = [path("admin/fracas/equipment/<int:pk>/move/", MovePage.as_view(), name="move_equipment")]
PANELS = [
    Panel(Equipment, "meters", "register/meters.html", _meters, order=70),
    Panel(Equipment, "make-up", "register/make_up.html", _make_up, tab=MAKE_UP),
]
BUTTONS = [
    Button(
        Equipment,
        _("Add a reading"),
        "speed",
        lambda request, equipment: admin_url(Reading, "add", equipment=equipment.pk),
        roles=Reading.adders,
    ),
    Button(
        Equipment,
        _("Move"),
        "move_down",
        lambda request, equipment: reverse("move_equipment", args=[equipment.pk]),
        roles=MovePage.roles,
    ),
]
