"""Fleets."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fracas.kit.admin import RecordAdmin
from fracas.kit.navigation import Section
from fracas.models.register import Fleet


@admin.register(Fleet)
class FleetAdmin(RecordAdmin):
    about = _(
        "Trains that are measured together. Open one for its figures and the records behind them."
    )
    section, icon, order = Section.FLEETS, "train", 10
    has_page = True
    facts = ["description", "supplier", "unit", "service_threshold_minutes"]
    list_display = ["name", "supplier"]
    list_filter = ["unit", "supplier"]
    search_fields = ["name", "description"]
