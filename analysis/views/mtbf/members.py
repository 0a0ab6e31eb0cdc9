"""A fleet's equipment, ranked by its own figures."""

from collections.abc import Iterator
from math import inf
from typing import Any

from django.db.models import F, OuterRef, QuerySet, Subquery
from django.http import HttpRequest

from analysis.models.results import MtbfResult
from analysis.recompute.freshness import combined
from analysis.reports.mtbf import JOBS_BY_MODEL, Figure
from analysis.reports.mtbf.names import measure
from analysis.views.mtbf.subjects import Stored, read_stored
from analysis.views.mtbf.tables import figure_export
from fracas import units
from fracas.kit.access import user_of, visible
from fracas.kit.panels import Context, Panel
from fracas.kit.views import paged
from fracas.models.register import Equipment, Fleet
from fracas.places import known_lineage
from fracas.units import Unit
from fracas.views.equipment import MAKE_UP


def _ranked(request: HttpRequest, fleet: Fleet, unit: Unit) -> QuerySet[Equipment] | list[Stored]:
    """The lowest figure first, and those with none last."""
    user = user_of(request)
    topmost = known_lineage(user).filter(fleet=fleet, depth=0, topmost=True)
    members = visible(Equipment, request).filter(pk__in=topmost.values("equipment"))
    members = members.select_related("type").order_by("tag")
    if user.supplier_id is not None:
        # What is stored holds a train's time in other fleets, which its rank would give away.
        own = [one.in_unit(unit) for one in read_stored(request, list(members))]
        return sorted(own, key=lambda one: (one.result and one.result.mtbf) or inf)
    results = MtbfResult.objects.filter(
        scope__job=JOBS_BY_MODEL[Equipment],
        scope__subject_id=OuterRef("pk"),
        unit=units.base_unit(unit),
    )
    ranked = members.alias(mtbf=Subquery(results.values("mtbf")))
    return ranked.order_by(F("mtbf").asc(nulls_last=True), "tag")


def _members(request: HttpRequest, fleet: Fleet) -> Context:
    unit = read_stored(request, [fleet])[0].unit
    ranked = _ranked(request, fleet, unit)

    def read(some: list[Any]) -> list[Stored]:
        if isinstance(ranked, list):
            return some
        return [one.in_unit(unit) for one in read_stored(request, some)]

    page = paged(request, ranked)
    members = read(list(page))

    def everyone() -> Iterator[tuple[list[str], Figure]]:
        for one in read(list(ranked)):
            yield [str(one.subject)], one.figures()[0]

    return {
        "export": members and figure_export(measure(unit), ["equipment"], everyone()),
        "status": combined(one.status for one in members),
        "page": page,
        "name": measure(unit),
        "unit": unit.label,
        "rows": [(one.subject, one.figures()[0], one.records_url()) for one in members],
    }


PANELS = [Panel(Fleet, "members", "mtbf/members.html", _members, tab=MAKE_UP)]
