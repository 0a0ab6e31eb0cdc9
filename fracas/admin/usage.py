"""Meter readings, monthly totals and downtime."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from fracas.kit.admin import RecordAdmin
from fracas.kit.navigation import Section
from fracas.models.downtime import Downtime
from fracas.models.usage import MonthlyTotal, Reading
from fracas.services.readings import remove_reading, save_reading


@admin.register(Reading)
class ReadingAdmin(RecordAdmin):
    about = _("What a meter showed at a time. Usage is the difference between two readings.")
    section, icon, order = Section.RECORDS, "speed", 30
    save_service = staticmethod(save_reading)
    remove_service = staticmethod(remove_reading)
    list_display = ["at", "equipment", "value", "unit", "new_meter"]
    # The other two have a few values each, and filters.
    sortable_by = ["at", "equipment", "value"]
    list_filter = ["equipment", "unit", "at", "new_meter"]
    search_fields = ["equipment__tag"]


@admin.register(Downtime)
class DowntimeAdmin(RecordAdmin):
    about = _(
        "Time out of service other than a failure's repair. Unless it is planned, it lowers "
        "availability."
    )
    section, icon, order = Section.RECORDS, "pause_circle", 40
    list_display = ["started_at", "ended_at", "equipment", "planned", "reason"]
    list_filter = ["equipment", "planned", "started_at"]
    search_fields = ["equipment__tag", "reason"]


@admin.register(MonthlyTotal)
class MonthlyTotalAdmin(RecordAdmin):
    about = _(
        "A fleet's usage and failures in a month, for history that has no single records. It "
        "stands in for that month's readings and reports."
    )
    section, icon, order = Section.RECORDS, "calendar_month", 50
    list_display = ["month", "fleet", "exposure", "unit", "failures", "service_failures"]
    list_filter = ["fleet", "unit", "month"]
    search_fields = ["fleet__name"]
