"""The data quality page."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, Max, QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from django.urls import path
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analysis.jobs.quality import EQUIPMENT_JOB, FLEET_JOB
from analysis.models.findings import Acceptance, Check, Finding
from analysis.models.results import Pending, Scope
from analysis.quality.wording import AFFECTS, describe
from analysis.recompute.freshness import Status
from analysis.services.findings import ACCEPTERS, set_accepted
from fracas import roles
from fracas.files.writing import OutputTable
from fracas.kit.navigation import Entry, Section
from fracas.kit.panels import Context
from fracas.kit.views import Page, paged
from fracas.models.marks import ChangeMark
from fracas.models.register import Fleet
from fracas.wrong_units import wrong_units


class Choices(forms.Form):
    check = forms.ChoiceField(choices=Check.choices, required=False, widget=forms.HiddenInput)
    fleet = forms.ModelChoiceField(
        Fleet.objects.all(), label=_("Fleet"), required=False, empty_label=_("All fleets")
    )
    accepted = forms.ChoiceField(
        label=_("Show"),
        required=False,
        choices=[("", _("Still to look at")), ("true", _("Checked and found right"))],
    )


def _status() -> Status:
    jobs = [EQUIPMENT_JOB, FLEET_JOB]
    waiting = ChangeMark.objects.exists() or Pending.objects.filter(job__in=jobs).exists()
    scopes = Scope.objects.filter(job__in=jobs)
    error = scopes.exclude(error="").values_list("error", flat=True).first() or ""
    return Status(scopes.aggregate(at=Max("computed_at"))["at"], waiting or bool(error), error)


def _exported(findings: QuerySet[Finding]) -> Iterator[list[object]]:
    for one in findings.iterator(2000):
        check = Check(one.kind)
        yield [check.label, one.fleet, one.equipment, one.at, describe(one).text, AFFECTS[check]]


class QualityPage(Page):
    roles = roles.INSIDERS
    title = _("Data quality")
    template_name = "quality/page.html"

    def get_context_data(self, **kwargs: Any) -> Context:
        form = Choices(self.request.GET)
        findings = Finding.objects.visible_to(self.user).current()
        if not form.is_valid():
            findings = findings.none()
        chosen = form.cleaned_data
        findings = findings.filter(accepted=bool(chosen.get("accepted")))  # type: ignore[misc]
        if fleet := chosen.get("fleet"):
            findings = findings.filter(fleet=fleet)
        counts = dict(findings.order_by().values_list("kind").annotate(Count("pk")))
        check = Check(chosen.get("check") or next(filter(counts.get, Check), Check.NO_USAGE))
        findings = findings.filter(kind=check).select_related("equipment", "fleet")
        page = paged(self.request, findings)
        accepted = Acceptance.objects.select_related("user").in_bulk(
            [one.key for one in page], field_name="key"
        )
        header = [
            pgettext_lazy("data quality", "Check"),
            _("Fleet"),
            _("Equipment"),
            _("When"),
            _("Finding"),
            _("Affects"),
        ]
        return super().get_context_data(
            form=form,
            checks=[(one, counts.get(one, 0)) for one in Check],
            check=check,
            affects=AFFECTS[check],
            page=page,
            rows=[
                {
                    "finding": one,
                    "said": (said := describe(one)),
                    "may_fix": said.may_fix(self.user.role),
                    "acceptance": accepted.get(one.key),
                }
                for one in page
            ],
            may_accept=self.user.role in ACCEPTERS,
            wrong_units=wrong_units(self.user) if self.user.role in roles.PLANNERS else [],
            status=_status(),
            export=OutputTable(header, _exported(findings), check.label),
            **kwargs,
        )

    def post(self, request: HttpRequest) -> HttpResponseRedirect:
        key = request.POST.get("accept") or request.POST.get("restore", "")
        findings = Finding.objects.visible_to(self.user)
        if key.isprintable() and (finding := findings.filter(key=key).first()):
            set_accepted(finding, "accept" in request.POST, user=self.user)
        else:
            messages.info(request, gettext("The records behind that finding have changed."))
        return HttpResponseRedirect(request.get_full_path())


URLS = [path("admin/data-quality/", QualityPage.as_view(), name="data_quality")]
ENTRIES = [Entry(Section.DATA, _("Data quality"), "data_quality", "rule", roles.INSIDERS, 30)]
