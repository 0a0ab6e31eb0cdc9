"""Fleets and part types that are counted in a unit in which none of their equipment is read.

A new one is counted in hours, so on a railway that reads only odometers it would have no figures.
"""

from dataclasses import dataclass
from typing import Any

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Value, When

from fracas import units
from fracas.models.parts import PartType
from fracas.models.people import User
from fracas.models.register import Fleet, Lineage
from fracas.models.usage import MonthlyTotal
from fracas.units import Unit

UNIT_FIELDS: dict[type[Fleet | PartType], str] = {Fleet: "unit", PartType: "life_unit"}


@dataclass(frozen=True)
class WrongUnit:
    """`records` have no usage in their own unit, and have some in `unit`."""

    unit: Unit
    records: list[Fleet | PartType]


def wrong_units(user: User, only: Fleet | PartType | None = None) -> list[WrongUnit]:
    found: dict[str, list[Fleet | PartType]] = {}
    for model in [type(only)] if only else UNIT_FIELDS:
        records: Any = model.objects.visible_to(user)
        for record in _with_unit_in_use(records.filter(pk=only.pk) if only else records):
            found.setdefault(record.unit_in_use, []).append(record)
    return [WrongUnit(Unit(unit), records) for unit, records in found.items()]


def _with_unit_in_use(records: QuerySet[Any]) -> QuerySet[Any]:
    model, field = records.model, UNIT_FIELDS[records.model]
    # CASE stops at its first match, so the usual record costs one look at one meter.
    right = [
        When(Q(**{f"{field}__in": alike}) & _has_usage(model, alike), then=Value(""))
        for alike in map(units.alike, units.BASE_UNITS)
    ]
    others = [When(_has_usage(model, [unit]), then=Value(unit.value)) for unit in Unit]
    in_use = Case(*right, *others, default=Value(""))
    found: QuerySet[Any] = records.annotate(unit_in_use=in_use)
    return found.exclude(unit_in_use="")


def _has_usage(model: type[Fleet | PartType], among: list[Unit]) -> Q:
    if model is Fleet:
        above = Lineage.objects.filter(equipment__lineage__fleet=OuterRef("pk"))
    else:
        above = Lineage.objects.filter(equipment__installations__part__part_type=OuterRef("pk"))
    found = Q(Exists(above.filter(ancestor__meters__unit__in=among)))
    if Unit.HOURS in among:
        found |= Q(Exists(above.filter(ancestor__hours_per_day__isnull=False)))
    if model is Fleet:
        found |= Q(Exists(MonthlyTotal.objects.filter(fleet=OuterRef("pk"), unit__in=among)))
    return found
