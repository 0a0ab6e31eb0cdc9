"""The page of failures and usage behind an MTBF, an MTTR or an availability."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db.models import Exists, Q, QuerySet
from django.http import Http404
from django.urls import path
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import wording
from analysis.reports import mtbf
from analysis.reports.mtbf.names import measure
from analysis.reports.mtbf.trace import trace
from analysis.reports.options import MtbfOptions
from analysis.views.mtbf.counted import failure_table, usage_table
from analysis.views.mtbf.tables import failure_export
from fracas import units
from fracas.kit.access import visible
from fracas.kit.panels import Context
from fracas.kit.views import Page, crumbs_to, paged
from fracas.models.downtime import Downtime
from fracas.models.register import Equipment, Fleet, lineage_at

_ROWS = 24


def _edge(when: datetime) -> str:
    when = timezone.localtime(when)
    return date_format(when, "DATETIME_FORMAT" if when.hour or when.minute else "DATE_FORMAT")


def _period(query: mtbf.Query) -> str:
    ends = {"start": query.start and _edge(query.start), "end": query.end and _edge(query.end)}
    if query.start and query.end:
        return gettext("From %(start)s until %(end)s") % ends
    if query.start:
        return gettext("From %(start)s") % ends
    return gettext("Until %(end)s") % ends if query.end else gettext("All records")


class RecordsPage(Page):
    """Takes the options of `rams report mtbf`, and reads the records as they are now."""

    template_name = "mtbf/records.html"
    title = _("The records behind the figure")

    def get_context_data(self, **kwargs: object) -> Context:
        context = super().get_context_data(**kwargs)
        options = MtbfOptions(self.request.GET.dict() | {"by": "", "rolling": ""}, self.user)
        try:
            query = options.query()
        except ValidationError as refusal:
            if any(options.has_error(name, "not_found") for name in options.fields):
                raise Http404 from refusal
            return context | {"refusals": refusal.messages}
        behind = trace(query)
        figure = behind.figure
        failures, covered = behind.failures, behind.covered
        if only_awaiting := self.request.GET.get("only") == "awaiting":
            failures, covered = failures[~covered], covered[~covered]
        return context | {
            "breadcrumbs": crumbs_to(query.subject),
            "query": query,
            "export": failure_export(self.request, failures, covered),
            "period": _period(query),
            "name": measure(query.unit, query.service),
            "figure": figure,
            "warnings": wording.texts(figure.warnings),
            "awaiting": int((~behind.covered).sum()),
            "only_awaiting": only_awaiting,
            "has_reports": bool(len(behind.failures)) or not behind.totals,
            "totals": paged(self.request, behind.totals[::-1], "totals_page", _ROWS),
            "totals_usage": sum(one.exposure * units.size(one.unit) for one in behind.totals)
            / units.size(query.unit),
            "downtime": paged(self.request, self._downtime(query), "downtime_page", _ROWS),
            **failure_table(self.request, failures, covered),
            **usage_table(self.request, behind.shares, query.unit),
        }

    def _downtime(self, query: mtbf.Query) -> QuerySet[Downtime]:
        rows = visible(Downtime, self.request).select_related("equipment")
        if query.start:
            rows = rows.filter(Q(ended_at__gt=query.start) | Q(ended_at=None))
        if query.end:
            rows = rows.filter(started_at__lt=query.end)
        place = lineage_at("started_at")
        if isinstance(query.subject, Fleet):
            return rows.filter(Exists(place.filter(fleet=query.subject)))
        if isinstance(query.subject, Equipment):
            return rows.filter(Exists(place.filter(ancestor=query.subject)))
        return rows.none()


URLS = [path("admin/mtbf/records/", RecordsPage.as_view(), name="mtbf_records")]
