"""A fleet's equipment, ranked by its own figures."""

from collections.abc import Iterator, Sequence
from math import inf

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
from fracas.views.imports import import_url


def _ranked(request: HttpRequest, fleet: Fleet, unit: Unit) -> list[int]:
    """The ids of its topmost members: the lowest figure first, and those with none last."""
    user = user_of(request)
    topmost = known_lineage(user).filter(fleet=fleet, depth=0, topmost=True)
    members = visible(Equipment, request).filter(pk__in=topmost.values("equipment"))
    ids = list(members.order_by("tag").values_list("pk", flat=True))
    if user.supplier_id is None:
        results = MtbfResult.objects.filter(
            scope__job=JOBS_BY_MODEL[Equipment],
            scope__subject_id__in=ids,
            unit=units.base_unit(unit),
        )
        mtbfs = dict(results.values_list("scope__subject_id", "mtbf"))
    else:
        # What is stored holds a train's time in other fleets, which its rank would give away.
        mtbfs = {one.subject.pk: one.result.mtbf for one in _read(request, ids, unit) if one.result}
    return sorted(ids, key=lambda pk: mtbfs.get(pk) or inf)


def _read(request: HttpRequest, ids: Sequence[int], unit: Unit) -> list[Stored]:
    members = visible(Equipment, request).select_related("type").in_bulk(ids)
    in_order = [members[pk] for pk in ids if pk in members]
    return [one.in_unit(unit) for one in read_stored(request, in_order)]


def _members(request: HttpRequest, fleet: Fleet) -> Context:
    unit = read_stored(request, [fleet])[0].unit
    ranked = _ranked(request, fleet, unit)
    page = paged(request, ranked)
    members = _read(request, list(page), unit)

    def everyone() -> Iterator[tuple[list[str], Figure]]:
        for one in _read(request, ranked, unit):
            yield [str(one.subject)], one.figures()[0]

    return {
        "export": members and figure_export(measure(unit), ["equipment"], everyone()),
        "status": combined(one.status for one in members),
        "page": page,
        "import_url": import_url(request, Equipment),
        "name": measure(unit),
        "unit": unit.label,
        "rows": [(one.subject, one.figures()[0], one.records_url()) for one in members],
    }


PANELS = [Panel(Fleet, "members", "mtbf/members.html", _members, tab=MAKE_UP)]
