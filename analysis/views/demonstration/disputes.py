"""Disputing a failure from its report's page, and ruling on a dispute."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from analysis.models.demonstrations import Demonstration
from analysis.models.disputes import Dispute
from analysis.services import disputes
from fracas.kit.access import user_of, visible
from fracas.kit.forms import FormPage
from fracas.kit.links import record_url
from fracas.kit.panels import Button, Context, Panel
from fracas.kit.views import Crumb, crumbs_to
from fracas.models.failures import FailureReport
from fracas.models.register import Lineage
from fracas.roles import ENGINEERS, Role

_DISPUTERS = ENGINEERS | {Role.SUPPLIER}


class DisputeForm(forms.Form):
    grounds = forms.CharField(
        label=_("Why it is not chargeable"), max_length=2000, widget=forms.Textarea({"rows": 4})
    )


class RulingForm(forms.Form):
    chargeable = forms.TypedChoiceField(
        label=_("Ruling"),
        choices=[("yes", _("It is chargeable")), ("no", _("It is not chargeable"))],
        coerce=lambda choice: choice == "yes",
        widget=forms.RadioSelect,
    )
    reason = forms.CharField(label=_("Reason"), max_length=500, widget=forms.Textarea({"rows": 3}))


class DisputePage(FormPage):
    model = FailureReport
    title, roles = _("Dispute this failure"), _DISPUTERS
    extra_context = {
        "hint": _("It goes on counting until an engineer rules."),
        "action": _("Dispute"),
    }

    def get_form(self, *data: Any) -> forms.Form:
        return DisputeForm(*data)

    def store(self, form: Any) -> None:
        disputes.dispute(self.record, **form.cleaned_data, user=self.user)


class RulingPage(FormPage):
    model = Dispute
    title, roles = _("Rule on this dispute"), ENGINEERS

    def get_breadcrumbs(self) -> list[Crumb]:
        return crumbs_to(self.record.failure)

    def get_form(self, *data: Any) -> forms.Form:
        return RulingForm(*data)

    def get_context_data(self, **kwargs: Any) -> Context:
        hint = _("The ruling sets whether the failure is chargeable. No signed check changes.")
        quoted = self.record.grounds
        return super().get_context_data(hint=hint, quoted=quoted, action=_("Rule"), **kwargs)

    def back_url(self) -> str:
        return record_url(self.record.failure)

    def store(self, form: Any) -> None:
        disputes.rule_on(self.record, **form.cleaned_data, user=self.user)


def _of_report(request: HttpRequest, report: FailureReport) -> Context | None:
    raised = visible(Dispute, request).filter(failure=report)
    listed = list(raised.select_related("raised_by", "ruled_by"))
    return {"disputes": listed, "may_rule": user_of(request).role in ENGINEERS} if listed else None


def _dispute_url(request: HttpRequest, report: FailureReport) -> str | None:
    """Offered only where a test could count the failure."""
    fleets = Lineage.objects.filter(equipment=report.equipment_id).values("fleet")
    tests = Demonstration.objects.filter(start__lte=report.occurred_at)
    tested = tests.filter(fleet__in=[report.fleet_id] if report.fleet_id else fleets).exists()
    if tested and disputes.may_dispute(report, user_of(request)) and not disputes.obstacle(report):
        return reverse("dispute_failure", args=[report.pk])
    return None


URLS = [
    path(
        "admin/fracas/failurereport/<int:pk>/dispute/",
        DisputePage.as_view(),
        name="dispute_failure",
    ),
    path("admin/analysis/dispute/<int:pk>/rule/", RulingPage.as_view(), name="rule_on_dispute"),
]
PANELS = [
    Panel(FailureReport, "disputes", "demonstrations/disputes.html", _of_report, order=25),
    Panel(
        Dispute,
        "disputes",
        "demonstrations/disputes.html",
        lambda request, dispute: _of_report(request, dispute.failure),
    ),
]
BUTTONS = [Button(FailureReport, _("Dispute"), "gavel", _dispute_url, order=70, roles=_DISPUTERS)]
