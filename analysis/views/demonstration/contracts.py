"""A contract's requirements together, and adding one that shares another's trainsets."""

from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from analysis.models.contracts import Contract
from analysis.models.demonstration_scope import Subsystem
from analysis.models.demonstrations import Demonstration
from analysis.recompute.freshness import combined
from analysis.services.demonstrations import add_requirement
from analysis.views.demonstration.status import summary
from analysis.views.stored import answers
from fracas.files.writing import OutputTable
from fracas.kit.access import user_of
from fracas.kit.forms import FormPage
from fracas.kit.links import admin_url, record_url
from fracas.kit.panels import Button, Context, Panel
from fracas.models.codes import Code, CodeKind
from fracas.models.parts import PartType
from fracas.models.register import EquipmentType

_OWN = ("counts", "duration", "target_mtbf", "acceptance_mtbf", "penalty", "penalty_cap")


def _requirements(request: HttpRequest, contract: Contract) -> Context:
    tests = list(contract.requirements.select_related("fleet").order_by("id"))
    stored = answers(request, "demonstration", [test.pk for test in tests])
    found = [one.answer for one in stored.values()]
    context: Context = {
        "summaries": [summary(test, stored[test.pk]) for test in tests],
        "status": combined(one.status for one in stored.values()),
    }
    if Demonstration.allows(user_of(request).role, "add"):
        where = {"contract": contract.pk, "fleet": contract.fleet_id}
        context["add_url"] = admin_url(Demonstration, "add", **where)
    # A total of some of the requirements would pass for the whole.
    if found and all(found):
        total = sum((Decimal(str(one["penalty"])) for one in found), Decimal(0))
        context |= {
            "met": sum(one["status"] == "accepted" for one in found),
            "total": float(total),
            "due": float(contract.capped(total)),
            "export": OutputTable(
                [_("Test"), _("Status"), _("Extensions"), _("Penalty")],
                (
                    [
                        test.name,
                        *map(stored[test.pk].answer.get, ("status", "extensions", "penalty")),
                    ]
                    for test in tests
                ),
                _("Requirements"),
            ),
        }
    return context


class RequirementForm(forms.Form):
    equipment_type = forms.ModelMultipleChoiceField(
        EquipmentType.objects.all(), label=_("On equipment of these types"), required=False
    )
    part_type = forms.ModelMultipleChoiceField(
        PartType.objects.all(), label=_("Or of these part types"), required=False
    )
    mode = forms.ModelMultipleChoiceField(
        Code.objects.filter(kind=CodeKind.MODE),
        label=_("Or in these modes"),
        required=False,
        help_text=_("With none of the three, the whole train counts."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = forms.fields_for_model(Demonstration, ["name", *_OWN]) | self.fields


class RequirementPage(FormPage):
    model = Demonstration
    title, roles = _("Add a requirement"), Demonstration.writers
    extra_context = {
        "hint": _("It starts with this test's other terms, trainsets and excluded periods."),
        "action": _("Add"),
    }

    def get_form(self, *data: Any) -> forms.Form:
        return RequirementForm(*data, initial={name: getattr(self.record, name) for name in _OWN})

    def store(self, form: Any) -> str:
        given = dict(form.cleaned_data)
        subsystems = [
            Subsystem(**{field: one})
            for field in RequirementForm.base_fields
            for one in given.pop(field)
        ]
        return record_url(add_requirement(self.record, given, subsystems, user=self.user))


URLS = [
    path(
        "admin/analysis/demonstration/<int:pk>/requirement/",
        RequirementPage.as_view(),
        name="add_requirement",
    )
]
PANELS = [Panel(Contract, "requirements", "demonstrations/contract.html", _requirements)]
BUTTONS = [
    Button(
        Demonstration,
        _("Add a requirement"),
        "add",
        lambda request, test: reverse("add_requirement", args=[test.pk]),
        roles=Demonstration.writers,
    )
]
