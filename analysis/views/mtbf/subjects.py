"""The stored MTBF sums of fleets, equipment and part types, each in a unit that has usage."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.http import HttpRequest

from analysis.evidence.subjects import Subject, in_part_for
from analysis.evidence.sums import Sums
from analysis.links import trace_url
from analysis.models.results import MtbfResult
from analysis.recompute.freshness import Status
from analysis.reports.mtbf import (
    JOBS_BY_MODEL,
    Figure,
    Query,
    default_unit,
    from_result,
    results_of,
)
from analysis.views.stored import freshness
from fracas import units
from fracas.kit.access import user_of
from fracas.models.parts import PartType
from fracas.models.register import Equipment, Fleet, Lineage
from fracas.models.usage import Meter, MonthlyTotal
from fracas.times import first_day, midnight
from fracas.units import Unit

_OPTIONS: dict[type[Subject], str] = {Fleet: "fleet", Equipment: "equipment", PartType: "part_type"}


@dataclass(frozen=True)
class Stored:
    subject: Subject
    status: Status
    results: dict[str, MtbfResult]  # by base unit
    unit: Unit

    def in_unit(self, unit: str) -> "Stored":
        return replace(self, unit=Unit(unit))

    @property
    def units_used(self) -> list[Unit]:
        return [
            unit
            for unit in Unit
            if (result := self.results.get(units.base_unit(unit))) and result.exposure > 0
        ]

    @property
    def result(self) -> MtbfResult | None:
        return self.results.get(units.base_unit(self.unit))

    @cached_property
    def sums(self) -> Sums:
        if self.result is None:
            return Sums.from_bytes(0, b"")
        return Sums.from_bytes(self.result.first_month, bytes(self.result.sums))

    @property
    def target(self) -> float | None:
        """A fleet's target for all failures, in this unit."""
        fleet = self.subject
        if not isinstance(fleet, Fleet) or self.unit == Unit.CYCLES:
            return None
        if self.unit == Unit.HOURS:
            return fleet.target_mtbf_hours
        scale = units.size(fleet.distance_unit) / units.size(self.unit)
        return fleet.target_mdbf and fleet.target_mdbf * scale

    def figures(self, months: range | None = None, **options: Any) -> list[Figure]:
        if months is not None:
            options["start"] = midnight(first_day(months.start))
            options["end"] = midnight(first_day(months.stop))
        return from_result(self.result, Query(self.subject, self.unit, **options))

    def records_url(self, months: range | None = None, **options: Any) -> str:
        """The address of the failures and usage behind a figure."""
        query = {_OPTIONS[type(self.subject)]: str(self.subject), "unit": self.unit}
        if months is not None:
            query |= {"from": str(first_day(months.start)), "to": str(first_day(months.stop))}
        query |= {name: value for name, value in options.items() if value}
        return trace_url(query)


def read_stored(request: HttpRequest, subjects: Sequence[Subject]) -> list[Stored]:
    """For subjects of one model, in a fixed number of queries."""
    if not subjects:
        return []
    job, ids = JOBS_BY_MODEL[type(subjects[0])], [subject.pk for subject in subjects]
    statuses = freshness(request).of_many(job, ids)
    results: dict[int, dict[str, MtbfResult]] = {pk: {} for pk in ids}
    rows = MtbfResult.objects.filter(scope__job=job, scope__subject_id__in=ids)
    for result in rows.select_related("scope"):
        results[result.scope.subject_id][result.unit] = result
    if isinstance(subjects[0], Equipment):
        # What is stored holds their time in other fleets too, which a supplier may not see.
        partial = in_part_for(user_of(request).supplier_id, ids)
        for subject in subjects:
            if evidence := partial.get(subject.pk):
                results[subject.pk] = {one.unit: one for one in results_of(subject, evidence)}
    own_units, in_miles = _own_units(subjects), _recorded_in_miles(subjects)
    found = []
    for subject in subjects:
        one = Stored(subject, statuses[subject.pk], results[subject.pk], own_units[subject.pk])
        if (used := one.units_used) and one.unit not in used:
            is_miles = subject.pk in in_miles and Unit.MILES in used
            one = one.in_unit(Unit.MILES if is_miles else used[0])
        found.append(one)
    return found


def _own_units(subjects: Sequence[Subject]) -> dict[int, Unit]:
    if not isinstance(subjects[0], Equipment):
        return {subject.pk: Unit(default_unit(subject)) for subject in subjects}
    places = Lineage.objects.filter(equipment__in=subjects, depth=0, fleet__isnull=False)
    latest = dict(places.order_by("starts").values_list("equipment", "fleet__unit"))
    return {subject.pk: Unit(latest.get(subject.pk, Unit.HOURS)) for subject in subjects}


def _recorded_in_miles(subjects: Sequence[Subject]) -> set[int]:
    if isinstance(subjects[0], PartType):
        return set()
    meters = Meter.objects.filter(unit=Unit.MILES)
    if isinstance(subjects[0], Equipment):
        below = meters.filter(equipment__descent__equipment__in=subjects)
        return set(below.values_list("equipment__descent__equipment", flat=True))
    totals = MonthlyTotal.objects.filter(fleet__in=subjects, unit=Unit.MILES).order_by()
    within = meters.filter(equipment__lineage__fleet__in=subjects)
    return set(
        totals.values_list("fleet", flat=True).union(
            within.values_list("equipment__lineage__fleet", flat=True)
        )
    )
