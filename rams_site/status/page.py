"""The administrators' status page."""

from typing import Any

from django.conf import settings
from django.urls import path
from django.utils.translation import gettext, gettext_lazy

from analysis.models.results import Scope
from analysis.recompute.job import jobs
from fracas.kit.navigation import Entry, Section
from fracas.kit.numbers import number
from fracas.kit.panels import Context
from fracas.kit.views import Page, paged
from fracas.roles import ADMINS
from rams_site.status import set_up
from rams_site.status.figures import failed_scopes, read_status


class StatusPage(Page):
    roles = ADMINS
    title = gettext_lazy("Status and backups")
    template_name = "status/page.html"

    def get_context_data(self, **kwargs: Any) -> Context:
        status = read_status()
        failed = failed_scopes().order_by("job", "subject_id")
        page = paged(self.request, failed if status.failed_computations else [])
        return super().get_context_data(
            status=status,
            troubles=status.troubles(),
            lag=_duration(status.queue_lag_seconds),
            stale_for=_duration(status.oldest_stale_result_age_seconds),
            embedded_database=settings.RAMS_EMBEDDED_DATABASE,
            embedded_broker=settings.RAMS_EMBEDDED_BROKER,
            backups=set_up.backups(),
            setting=set_up.site(),
            page=page,
            failed=_with_subjects(list(page)),
        )


def _duration(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    if seconds == 0:
        return gettext("No wait")
    if seconds < 120:
        return gettext("%(seconds)s s") % {"seconds": number(seconds)}
    if seconds < 7200:
        return gettext("%(minutes)s min") % {"minutes": round(seconds / 60)}
    return gettext("%(hours)s h") % {"hours": number(seconds / 3600)}


def _with_subjects(scopes: list[Scope]) -> list[tuple[Scope, Any]]:
    ids = [scope.subject_id for scope in scopes]
    names = {scope.job for scope in scopes}
    subjects = {name: jobs()[name].subjects._default_manager.in_bulk(ids) for name in names}
    return [(scope, subjects[scope.job].get(scope.subject_id)) for scope in scopes]


URLS = [path("admin/status/", StatusPage.as_view(), name="status")]
ENTRIES = [Entry(Section.SETUP, StatusPage.title, "status", "monitor_heart", ADMINS, order=90)]
