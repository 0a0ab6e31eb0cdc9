"""The hazard log."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from analysis.models.hazards import Hazard, HazardAction, HazardFailure, HazardSubsystem
from analysis.services.hazards import save_hazard, save_link
from analysis.services.risk_matrix import Matrix
from analysis.views.safety.hazards import risk_badge
from fracas.kit.admin import RecordAdmin, RecordInline
from fracas.kit.merging import MergingForm
from fracas.kit.navigation import Section
from fracas.kit.panels import Columns


class LinkInline(RecordInline):
    save_service = staticmethod(save_link)


class SubsystemInline(LinkInline):
    model = HazardSubsystem


class FailureInline(LinkInline):
    model = HazardFailure


class ActionInline(LinkInline):
    model = HazardAction


@admin.register(Hazard)
class HazardAdmin(RecordAdmin):
    about = _("What could cause an accident, how great the risk is, and what is done about it.")
    section, icon, order = Section.SYSTEMS, "warning", 20
    save_service = staticmethod(save_hazard)
    form = MergingForm
    has_page = True
    facts = ["state", "owner", "cause", "consequence", "mitigation"]
    list_display = ["reference", "title", "state", "owner"]
    list_filter = ["state"]
    search_fields = ["reference", "title", "cause", "consequence", "mitigation"]
    inlines = [SubsystemInline, FailureInline, ActionInline]
    fieldsets = [
        (
            None,
            {
                "fields": [
                    ("reference", "title"),
                    ("state", "owner"),
                    "cause",
                    "consequence",
                    "seen",
                ]
            },
        ),
        (_("Before mitigation"), {"fields": [("frequency", "severity")]}),
        (
            _("After mitigation"),
            {"fields": ["mitigation", ("residual_frequency", "residual_severity")]},
        ),
    ]


def _rate(request: HttpRequest, hazards: list[Any]) -> None:
    risks = Matrix().risks
    for hazard in hazards:
        hazard.risks = risks[hazard.initial_cell], risks[hazard.residual_cell]


@admin.display(description=_("risk before mitigation"))
def initial_risk(hazard: Any) -> str:
    return risk_badge(hazard.risks[0])


@admin.display(description=_("risk after mitigation"))
def residual_risk(hazard: Any) -> str:
    return risk_badge(hazard.risks[1])


COLUMNS = [Columns(Hazard, [initial_risk, residual_risk], prepare=_rate)]
