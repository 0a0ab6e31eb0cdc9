"""Equipment, its types and its memberships."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from fracas.kit.access import user_of, visible
from fracas.kit.admin import RecordAdmin, RecordInline
from fracas.kit.filters import FleetFilter
from fracas.kit.links import link
from fracas.kit.navigation import Section
from fracas.kit.panels import Columns
from fracas.models.register import Equipment, EquipmentType, Fleet, Membership
from fracas.places import known_lineage
from fracas.services import register


def place_now(request: HttpRequest, rows: list[Any]) -> None:
    """Give each equipment its present `fleet_now` and `parent_now`, where the user may see them."""
    lineage = list(known_lineage(user_of(request)).filter(equipment__in=rows, depth__lte=1))
    fleets = visible(Fleet, request).in_bulk({one.fleet_id for one in lineage})
    parents = visible(Equipment, request).in_bulk({one.ancestor_id for one in lineage})
    fleet_of = {one.equipment_id: fleets.get(one.fleet_id) for one in lineage if one.depth == 0}
    parent_of = {one.equipment_id: parents.get(one.ancestor_id) for one in lineage if one.depth}
    for row in rows:
        row.fleet_now, row.parent_now = fleet_of.get(row.pk), parent_of.get(row.pk)


class PresentFleetFilter(FleetFilter):
    def in_fleet(self, rows: Any, fleet_id: int) -> Any:
        return rows.filter(
            pk__in=known_lineage(None).filter(depth=0, fleet=fleet_id).values("equipment")
        )


class MembershipInline(RecordInline):
    model = Membership
    fk_name = "equipment"
    fields = ["fleet", "parent", "since"]
    verbose_name_plural = _("Fleet and parent")
    save_service = staticmethod(register.save_membership)
    remove_service = staticmethod(register.remove_membership)

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else 1


@admin.register(Equipment)
class EquipmentAdmin(RecordAdmin):
    about = _(
        "Trainsets, cars and whatever else has a tag. Its usage and failures count towards the "
        "fleet that it is in."
    )
    section, icon, order = Section.FLEETS, "account_tree", 20
    save_service = staticmethod(register.save_equipment)
    has_page = True
    facts = ["type", "description", "in_service", "retired", "hours_per_day"]
    list_display = ["tag", "type"]
    list_filter = [PresentFleetFilter, "type", "in_service", "retired"]
    search_fields = ["tag", "description"]
    inlines = [MembershipInline]

    def get_facts(self, request: HttpRequest, record: Any) -> list[tuple[Any, Any]]:
        place_now(request, [record])
        place = [(_("Fleet"), record.fleet_now), (_("Part of"), record.parent_now)]
        known = [(label, link(value)) for label, value in place if value]
        return known + super().get_facts(request, record)


@admin.display(description=_("fleet"))
def fleet_now(equipment: Any) -> str:
    return link(equipment.fleet_now)


@admin.display(description=_("part of"))
def parent_now(equipment: Any) -> str:
    return link(equipment.parent_now)


COLUMNS = [Columns(Equipment, [fleet_now, parent_now], prepare=place_now)]


@admin.register(EquipmentType)
class EquipmentTypeAdmin(RecordAdmin):
    about = _("Kinds of equipment, such as trainset or car.")
    section, icon, order = Section.SETUP, "label", 40
    list_display = ["name"]
    search_fields = ["name"]


@admin.register(Membership)
class MembershipAdmin(RecordAdmin):
    about = _("Which fleet each piece of equipment is in, or what it is part of, and since when.")
    section, icon, order = Section.RECORDS, "move_down", 80
    save_service = staticmethod(register.save_membership)
    remove_service = staticmethod(register.remove_membership)
    list_display = ["__str__", "equipment", "fleet", "parent", "since"]
    list_filter = ["equipment", "fleet", "parent", "since"]
    search_fields = ["equipment__tag", "parent__tag"]
