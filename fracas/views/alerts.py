"""The inbox, and an alert's page with the reports behind it."""

from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Max
from django.http import HttpRequest, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from fracas.files.writing import OutputTable
from fracas.kit.access import user_of, visible
from fracas.kit.links import admin_url
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import HOME, Context, Panel
from fracas.kit.views import Crumb, Page, paged
from fracas.models.alerts import Alert, AlertKind, AlertQuerySet
from fracas.models.failures import FailureReport
from fracas.models.people import User
from fracas.services.alerts import mark_read

_ON_THE_HOME_PAGE = 4
_MOST_IN_AN_ADDRESS = 300

# The other kinds' titles say it all.
_MEANINGS = {
    AlertKind.PATTERN.value: _(
        "More failures of one kind than chance would explain. If they have one cause, group them "
        "into a problem."
    ),
    AlertKind.REPEAT.value: _(
        "The same fault came back soon after its repair, which may have missed the cause."
    ),
    AlertKind.ROGUE_SERIAL.value: _(
        "One part fails far more than others of its type. Consider taking it out of use."
    ),
    AlertKind.BAD_ACTOR.value: _(
        "One train fails far more than others like it. Look for a cause on that train."
    ),
    AlertKind.RECURRENCE.value: _(
        "A failure that was thought solved has happened again. Reopen the problem, unless the "
        "cause is another."
    ),
    AlertKind.QUIET_METER.value: _(
        "A meter has not been read for unusually long. Enter a reading, or retire the equipment."
    ),
}


class Choices(forms.Form):
    show = forms.ChoiceField(
        label=_("Show"),
        required=False,
        choices=[("", _("Those that still hold")), ("unread", _("Unread")), ("all", _("All"))],
    )
    kind = forms.ChoiceField(
        label=_("Kind"), required=False, choices=[("", _("Every kind")), *AlertKind.choices]
    )


class InboxPage(Page):
    title = _("Alerts")
    template_name = "alerts/inbox.html"

    @cached_property
    def form(self) -> Choices:
        return Choices(self.request.GET)

    def _chosen(self) -> AlertQuerySet:
        alerts = Alert.objects.visible_to(self.user)
        if not self.form.is_valid():
            return alerts.none()
        show, kind = self.form.cleaned_data["show"], self.form.cleaned_data["kind"]
        alerts = alerts.filter(kind=kind) if kind else alerts
        if show == "unread":
            return alerts.unread(self.user)
        return alerts if show == "all" else alerts.filter(cleared_at=None)

    def get_context_data(self, **kwargs: Any) -> Context:
        alerts = self._chosen()
        page = paged(self.request, alerts.with_read(self.user))
        header = [_("Raised"), _("Kind"), _("Alert"), _("Detail"), _("Cleared")]
        rows = (
            (one.raised_at, one.get_kind_display(), one.title, one.detail, one.cleared_at)
            for one in alerts.iterator()
        )
        return super().get_context_data(
            form=self.form,
            page=page,
            newest_unread=alerts.unread(self.user).aggregate(newest=Max("pk"))["newest"],
            export=OutputTable(header, rows, _("Inbox")) if page else None,
            **kwargs,
        )

    def post(self, request: HttpRequest) -> HttpResponseRedirect:
        """Alerts that came after the page was drawn stay unread."""
        newest = request.POST.get("read_until", "")
        if newest.isdecimal() and len(newest) < 19:
            mark_read(self._chosen().filter(pk__lte=int(newest)), user=self.user)
        return HttpResponseRedirect(request.get_full_path())


class AlertPage(Page):
    template_name = "alerts/alert.html"

    @cached_property
    def alert(self) -> Alert:
        return get_object_or_404(visible(Alert, self.request), pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return self.alert.get_kind_display()

    def get_breadcrumbs(self) -> list[Crumb]:
        return [(_("Alerts"), reverse("alerts"))]

    def get_context_data(self, **kwargs: Any) -> Context:
        mark_read(Alert.objects.filter(pk=self.alert.pk), user=self.user)
        reports = visible(FailureReport, self.request).filter(alerts=self.alert)
        ids = [str(pk) for pk in reports.values_list("pk", flat=True)[: _MOST_IN_AN_ADDRESS + 1]]
        list_url = admin_url(FailureReport, "changelist", id__in=",".join(ids))
        page = paged(self.request, reports.select_related("equipment", "fleet", "mode"))
        return super().get_context_data(
            alert=self.alert,
            meaning=_MEANINGS.get(self.alert.kind),
            page=page,
            list_url=list_url if len(ids) <= _MOST_IN_AN_ADDRESS else "",
            **kwargs,
        )

    def post(self, request: HttpRequest, pk: int) -> HttpResponseRedirect:
        mark_read(Alert.objects.filter(pk=self.alert.pk), user=self.user, read=False)
        return HttpResponseRedirect(reverse("alerts"))


def _unread_count(user: User) -> int:
    return Alert.objects.unread(user).count()


def _latest(request: HttpRequest, record: None) -> Context | None:
    alerts = list(Alert.objects.unread(user_of(request))[:_ON_THE_HOME_PAGE])
    return {"alerts": alerts} if alerts else None


URLS = [
    path("admin/alerts/", InboxPage.as_view(), name="alerts"),
    path("admin/alerts/<int:pk>/", AlertPage.as_view(), name="alert"),
]
ENTRIES = [
    Entry(Section.OVERVIEW, _("Alerts"), "alerts", "notifications", order=5, count=_unread_count)
]
PANELS = [Panel(HOME, "alerts", "alerts/latest.html", _latest, order=15)]
