"""The failures and the usage that a figure counted, a page at a time."""

from collections.abc import Sequence

import numpy as np
from django.http import HttpRequest

from analysis.evidence.columns import Flags
from analysis.evidence.failures import Failures
from analysis.reports.mtbf.trace import Share
from fracas import units
from fracas.kit.access import visible
from fracas.kit.links import admin_url, will_link
from fracas.kit.panels import Context
from fracas.kit.views import paged
from fracas.models.failures import FailureReport
from fracas.models.parts import Installation
from fracas.models.register import Equipment, Lineage
from fracas.models.usage import Reading
from fracas.times import HOUR, moment

_SHARES_ON_A_PAGE = 25


def failure_table(request: HttpRequest, failures: Failures, covered: Flags) -> Context:
    """For `mtbf/failure_table.html`. A report that the user may not see keeps an empty row."""
    page = paged(request, range(len(failures)))
    positions = np.array(page.object_list, int)
    shown = failures[positions]
    reports = visible(FailureReport, request).select_related("equipment", "fleet", "mode")
    removals = visible(Installation, request).select_related("part", "equipment")
    report_by_id = reports.in_bulk(shown.report_id.tolist())
    removal_by_id = removals.in_bulk(shown.removal_id.tolist())
    will_link(request, report_by_id.values(), "equipment", "fleet")
    will_link(request, removal_by_id.values(), "equipment")
    repair_hours = (shown.restored_at - shown.at) / HOUR
    rows = [
        {
            "at": moment(shown.at[index]),
            "report": report_by_id.get(shown.report_id[index]),
            "removal": removal_by_id.get(shown.removal_id[index]),
            "service": shown.service[index],
            "repair_hours": float(repair_hours[index]),
            "covered": covered[position],
        }
        for index, position in enumerate(positions)
    ]
    return {"failure_page": page, "failure_rows": rows}


def usage_table(request: HttpRequest, shares: Sequence[Share], unit: str) -> Context:
    """For `mtbf/usage_table.html`: each share, with a link to the meter that it is read from."""
    page = paged(request, shares, "usage_page", _SHARES_ON_A_PAGE)
    ids = [share.equipment_id for share in page]
    equipment = visible(Equipment, request).in_bulk(ids)
    metered = Lineage.objects.filter(
        equipment__in=ids, ancestor__meters__unit__in=units.alike(unit)
    )
    # The last row for each equipment stands: its nearest ancestor with a meter, most lately.
    meter_of = dict(metered.order_by("-depth", "starts").values_list("equipment", "ancestor"))
    rows = [
        {
            "share": share,
            "equipment": equipment.get(share.equipment_id),
            "known_until": share.known_until and moment(share.known_until),
            "readings_url": (owner := meter_of.get(share.equipment_id))
            and admin_url(Reading, "changelist", equipment__id__exact=owner),
        }
        for share in page
    ]
    return {
        "usage_page": page,
        "usage_rows": rows,
        "usage_total": sum(share.exposure for share in shares),
        "unit": units.Unit(unit).label,
    }
