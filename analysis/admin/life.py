"""Life bases and plan settings. Each is reached from its part type's page, and leads back there."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponseRedirect
from django.utils.translation import gettext_lazy as _

from analysis.models.life import LifeBasis, PlanningSetting
from fracas.kit.admin import RecordAdmin
from fracas.kit.links import record_url
from fracas.kit.navigation import Section


class SettingAdmin(RecordAdmin):
    section = Section.SETUP
    search_fields = ["part_type__name"]
    tab = ""

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> Any:
        return HttpResponseRedirect(record_url(obj.part_type, tab=self.tab))

    response_post_save_add = response_post_save_change


@admin.register(LifeBasis)
class LifeBasisAdmin(SettingAdmin):
    about = _(
        "An engineer's choice of how a part type's life is estimated. Without one, the number "
        "of failures decides."
    )
    icon, tab = "tune", "life"
    list_display = ["part_type", "basis", "distribution", "shape", "reason"]
    list_filter = ["basis"]
    fieldsets = [
        (None, {"fields": ["part_type", "basis", "reason"]}),
        (_("With records"), {"fields": ["distribution", "shape"]}),
        (
            _("With a prediction"),
            {"fields": ["prediction_factor", "km_per_operating_hour", "cycles_per_operating_hour"]},
        ),
    ]


@admin.register(PlanningSetting)
class PlanningSettingAdmin(SettingAdmin):
    about = _(
        "A part type's costs, and how sure its stock of spares must be. They decide when to "
        "replace and how many to hold."
    )
    icon, tab = "price_change", "plan"
    list_display = ["part_type", "service_level", "planned_cost", "unplanned_cost"]
