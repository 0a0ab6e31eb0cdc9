"""Life-extension assessments."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from analysis.models.life_extensions import LifeExtension
from analysis.reports.prediction.life_extension import JOB
from analysis.services.life_extensions import remove_assessment, save_assessment
from analysis.views.stored import answers
from fracas.kit.admin import RecordAdmin
from fracas.kit.navigation import Section
from fracas.kit.panels import Columns


@admin.register(LifeExtension)
class LifeExtensionAdmin(RecordAdmin):
    about = _(
        "Whether old equipment with no failure records can serve more years, and the test that "
        "would show it. It starts from a parts list."
    )
    section, icon, order = Section.PARTS, "more_time", 80
    save_service = staticmethod(save_assessment)
    remove_service = staticmethod(remove_assessment)
    has_page = True
    facts = ["parts_list", "issued_at", "issued_by"]
    list_display = ["name", "parts_list", "years_in_service", "extension_years", "issued_at"]
    search_fields = ["name", "parts_list__name"]
    fieldsets = [
        (None, {"fields": ["name", "parts_list", "description"]}),
        (_("Service"), {"fields": [("years_in_service", "extension_years"), "fleet_units"]}),
        (
            _("End of life, where the operator has a rule"),
            {"fields": [("mtbf_floor_operating_hours", "reliability_floor")]},
        ),
        (
            _("Failure-free test"),
            {
                "fields": [
                    ("test_celsius", "rated_celsius"),
                    ("test_units", "confidence"),
                    ("proof_duty", "min_activation_energy_ev"),
                ]
            },
        ),
        (
            _("Outcome, once it has run"),
            {"fields": [("tested_unit_hours", "test_failures"), "test_notes"]},
        ),
    ]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.issued_at) and bool(super().has_change_permission(request, obj))

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.issued_at) and bool(super().has_delete_permission(request, obj))


def _read(request: HttpRequest, assessments: list[Any]) -> None:
    stored = answers(request, JOB, [one.pk for one in assessments])
    for one in assessments:
        one.stored = stored[one.pk]


@admin.display(description=_("test"))
def test_status(assessment: Any) -> str:
    return render_to_string("life_extensions/status.html", vars(assessment.stored))


COLUMNS = [Columns(LifeExtension, [test_status], prepare=_read)]
