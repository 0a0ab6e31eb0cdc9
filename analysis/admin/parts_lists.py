"""Parts lists and their lines."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponseRedirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from analysis.models.parts_lists import PartsList, PartsListLine
from analysis.reports.prediction import JOB
from analysis.views.stored import answers
from fracas.kit.admin import RecordAdmin
from fracas.kit.links import record_url
from fracas.kit.navigation import Section
from fracas.kit.numbers import number
from fracas.kit.panels import Columns


class AskingAdmin(RecordAdmin):
    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """Unfold would preselect the first choice, and the first environment is the kindest."""
        choices = db_field.get_choices(blank_choice=[("", _("Select value"))])
        return super().formfield_for_choice_field(db_field, request, choices=choices, **kwargs)


@admin.register(PartsList)
class PartsListAdmin(AskingAdmin):
    about = _("The components of an electronic unit, from which its failure rate is predicted.")
    section, icon, order = Section.PARTS, "developer_board", 70
    has_page = True
    facts = ["ambient_celsius", "environment", "duty", "part_type", "description"]
    list_display = ["name", "part_type", "ambient_celsius", "environment", "duty"]
    search_fields = ["name", "part_type__name"]
    fieldsets = [
        (None, {"fields": ["name", "description", "part_type"]}),
        (_("Conditions of service"), {"fields": ["ambient_celsius", "environment", "duty"]}),
    ]


@admin.register(PartsListLine)
class PartsListLineAdmin(AskingAdmin):
    about = _("One kind of component on a board, with a supplier's failure rate or the handbook's.")
    list_display = ["part", "board", "parts_list", "quantity", "family", "style"]
    list_filter = ["parts_list", "family"]
    search_fields = ["part", "board", "parts_list__name"]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        styles = format_html(
            '<a class="r-link" href="{}" target="_blank">{}</a>',
            reverse("handbook"),
            _("See the styles, and what each needs."),
        )
        part = [
            ("board", "part"),
            ("quantity", "family"),
            ("rated_celsius", "activation_energy_ev"),
        ]
        handbook = [
            ("style", "quality"),
            ("temperature_rise_celsius", "stress_ratio"),
            ("construction", "pins"),
            ("complexity", "years_in_production"),
            ("rated_power_watts", "rated_current_amps"),
            ("capacitance_microfarads", "series_ohms_per_volt"),
            ("load", "cycles_per_hour"),
            ("matings_per_1000_hours", "factors"),
        ]
        return [
            (None, {"fields": ["parts_list", *part, "source"]}),
            (_("Either a supplier's rate"), {"fields": [("rate", "rate_unit")]}),
            (_("Or MIL-HDBK-217F Notice 2"), {"fields": handbook, "description": styles}),
        ]

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        return HttpResponseRedirect(record_url(obj.parts_list))

    response_post_save_change = response_post_save_add


def _read(request: HttpRequest, parts_lists: list[Any]) -> None:
    stored = answers(request, JOB, [one.pk for one in parts_lists])
    for one in parts_lists:
        one.stored = stored[one.pk]


@admin.display(description=_("predicted MTBF (operating hours)"))
def mtbf(parts_list: Any) -> str:
    if parts_list.stored.status.stale:
        return str(_("Updating"))
    return number(parts_list.stored.answer["mtbf_operating_hours"])


COLUMNS = [Columns(PartsList, [mtbf], prepare=_read)]
