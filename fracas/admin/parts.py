"""Part types, parts and installations."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fracas.kit.admin import RecordAdmin
from fracas.kit.navigation import Section
from fracas.models.parts import Installation, Part, PartType
from fracas.services.parts import save_installation, save_part


@admin.register(PartType)
class PartTypeAdmin(RecordAdmin):
    about = _(
        "Kinds of part that are tracked by serial number. Open one for its life, forecast and "
        "spares."
    )
    section, icon, order = Section.PARTS, "category", 10
    has_page = True
    facts = [
        "description",
        "supplier",
        "life_unit",
        "predicted_rate_per_hour",
        "cost",
        "lead_time_days",
    ]
    list_display = ["name", "supplier"]
    list_filter = ["life_unit", "supplier"]
    search_fields = ["name", "description"]


@admin.register(Part)
class PartAdmin(RecordAdmin):
    about = _("Single parts, by serial number. Swaps and imports add them as they are needed.")
    section, icon, order = Section.RECORDS, "memory", 60
    save_service = staticmethod(save_part)
    has_page, facts = True, ["part_type"]
    list_display = ["serial", "part_type"]
    list_filter = ["part_type"]
    search_fields = ["serial"]


@admin.register(Installation)
class InstallationAdmin(RecordAdmin):
    about = _(
        "Where each part was fitted, from when to when, and why it came off. Parts' lives are "
        "worked out from these."
    )
    section, icon, order = Section.RECORDS, "swap_horiz", 70
    save_service = staticmethod(save_installation)
    list_display = ["installed_at", "part", "equipment", "position", "removed_at", "removal_reason"]
    list_filter = ["part__part_type", "part", "equipment", "removal_reason", "installed_at"]
    search_fields = ["part__serial", "equipment__tag", "position"]
    fieldsets = [
        (None, {"fields": ["part", "equipment", "position", "installed_at"]}),
        (_("Removal"), {"fields": ["removed_at", "removal_reason", "failure"]}),
        (_("Age when fitted"), {"fields": ["prior_hours", "prior_km", "prior_cycles"]}),
    ]
