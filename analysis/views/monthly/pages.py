"""The list of monthly reports, and drafting, issuing and downloading one."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from analysis.models.monthly import MonthlyReport
from analysis.monthly.workbook import download_workbook
from analysis.services import monthly_reports
from analysis.views.monthly.tabs import TABS
from fracas import roles
from fracas.files.writing import OutputTable
from fracas.kit.access import visible
from fracas.kit.fields import month_field
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Button, Context
from fracas.kit.views import Crumb, Page, paged, show_refusal
from fracas.models.register import Fleet
from fracas.services.refusals import require


class FleetChoice(forms.Form):
    fleet = forms.ModelChoiceField(
        Fleet.objects.all(), label=_("Fleet"), required=False, empty_label=_("All fleets")
    )


class DraftForm(forms.Form):
    fleet = forms.ModelChoiceField(Fleet.objects.all(), label=_("Fleet"), empty_label=_("Choose…"))
    month = month_field(_("Month"))


class StepForm(forms.Form):
    step = forms.ChoiceField(choices=[(one, one) for one in ("save", "draft", "issue", "discard")])
    comment = forms.CharField(required=False)
    drafted_at = forms.DateTimeField(required=False)


class ReportsPage(Page):
    roles = MonthlyReport.readers
    title = _("Monthly reports")
    template_name = "monthly/list.html"

    def get_context_data(self, **kwargs: Any) -> Context:
        choice = FleetChoice(self.request.GET)
        reports = visible(MonthlyReport, self.request).defer("content", "records")
        if not choice.is_valid():
            reports = reports.none()
        elif fleet := choice.cleaned_data["fleet"]:
            reports = reports.filter(fleet=fleet)
        reports = reports.select_related("fleet", "issued_by")
        initial = {
            "fleet": choice.cleaned_data.get("fleet"),
            "month": f"{monthly_reports.last_month():%Y-%m}",
        }
        header = [_("Fleet"), _("Month"), _("Revision"), _("Drafted"), _("Issued"), _("Issued by")]
        rows = (
            (one.fleet, one.month, one.revision, one.drafted_at, one.issued_at, one.issued_by)
            for one in reports.iterator()
        )
        return super().get_context_data(
            choice=choice,
            page=paged(self.request, reports),
            may_draft=self.user.role in MonthlyReport.writers,
            export=OutputTable(header, rows, _("List")),
            **{"form": DraftForm(initial=initial, auto_id="draft_%s")} | kwargs,
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        require(self.user, MonthlyReport.writers)
        form = DraftForm(request.POST, auto_id="draft_%s")
        if form.is_valid():
            try:
                report = monthly_reports.draft(**form.cleaned_data, user=self.user)
                return HttpResponseRedirect(report.get_absolute_url())
            except ValidationError as refusal:
                show_refusal(form, refusal)
        response: HttpResponse = self.render_to_response(self.get_context_data(form=form))
        return response


class OneReport(Page):
    roles = MonthlyReport.readers

    @cached_property
    def report(self) -> MonthlyReport:
        reports = visible(MonthlyReport, self.request).select_related("fleet", "issued_by")
        return get_object_or_404(reports, pk=self.kwargs["pk"])


class Workbook(OneReport):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return download_workbook(self.report)


class ReportPage(OneReport):
    template_name = "monthly/page.html"

    def get_title(self) -> str:
        return self.report.title(self.report.content["fleet"])

    def get_breadcrumbs(self) -> list[Crumb]:
        return [(ReportsPage.title, reverse("monthly_reports"))]

    def get_context_data(self, **kwargs: Any) -> Context:
        tabs, report = TABS, self.report
        tab = self.request.GET.get("tab", "")
        tab = tab if tab in tabs else "report"
        revisions = MonthlyReport.objects.filter(fleet=report.fleet, month=report.month)
        return super().get_context_data(
            report=report,
            later=revisions.filter(revision__gt=report.revision).only("issued_at").first(),
            may_write=self.user.role in MonthlyReport.writers,
            tabs=[(name, title) for name, (title, _context) in tabs.items()],
            tab=tab,
            tab_template=f"monthly/{tab}.html",
            **tabs[tab][1](self.request, report),
            **kwargs,
        )

    def post(self, request: HttpRequest, pk: int) -> HttpResponseRedirect:
        require(self.user, MonthlyReport.writers)
        form, report = StepForm(request.POST), self.report
        if not form.is_valid():
            raise BadRequest(form.errors.as_text())
        step = form.cleaned_data["step"]
        try:
            # First and by itself, so that a refused step loses nothing that was typed.
            if "comment" in request.POST:
                monthly_reports.comment(report, form.cleaned_data["comment"], user=self.user)
            if step == "draft":
                report = monthly_reports.draft(report.fleet, report.month, user=self.user)
            elif step == "issue":
                monthly_reports.issue(
                    report, user=self.user, drafted_at=form.cleaned_data["drafted_at"]
                )
            elif step == "discard":
                monthly_reports.discard(report, user=self.user)
                return HttpResponseRedirect(reverse("monthly_reports"))
        except ValidationError as refusal:
            messages.error(request, " ".join(refusal.messages))
        return HttpResponseRedirect(report.get_absolute_url())


def _of_fleet(request: HttpRequest, fleet: Fleet) -> str:
    return f"{reverse('monthly_reports')}?fleet={fleet.pk}"


_LIST = "admin/monthly-reports/"
URLS = [
    path(_LIST, ReportsPage.as_view(), name="monthly_reports"),
    path(f"{_LIST}<int:pk>/", ReportPage.as_view(), name="monthly_report"),
    path(f"{_LIST}<int:pk>/workbook/", Workbook.as_view(), name="monthly_workbook"),
]
ENTRIES = [Entry(Section.FLEETS, ReportsPage.title, "monthly_reports", "summarize", roles.INSIDERS)]
BUTTONS = [Button(Fleet, ReportsPage.title, "summarize", _of_fleet, roles=roles.INSIDERS)]
