"""A life-extension assessment on the screen, and as a report to print and issue."""

import math
from functools import cached_property
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import wording
from analysis.models.life_extensions import LifeExtension
from analysis.models.parts_lists import ENVIRONMENTS, FAMILIES
from analysis.reports.prediction import life_extension
from analysis.services.life_extensions import issue
from analysis.views.prediction.parts_lists import shown_lines, summary
from analysis.views.prediction.predicted_life import life_context
from analysis.views.stored import answers
from fracas.files.writing import OutputTable
from fracas.kit.access import visible
from fracas.kit.numbers import exact, number, percent
from fracas.kit.panels import Button, Context, Panel
from fracas.kit.views import Crumb, Page, crumbs_to
from fracas.services.refusals import require


def _facts(facts: dict[str, Any]) -> list[tuple[Any, Any]]:
    return [
        (_("Years in service"), exact(facts["years_in_service"])),
        (_("Further years wanted"), exact(facts["extension_years"])),
        (_("Units in service"), exact(facts["fleet_units"])),
        (_("Operating hours a day"), number(24 * facts["duty"])),
        (_("Ambient temperature (°C)"), exact(facts["ambient_celsius"])),
        (_("Environment"), ENVIRONMENTS[facts["environment"]]),
    ]


def _finely(share: float) -> str:
    """With digits enough that a near miss does not read as the confidence that was wanted."""
    return f"{number(100 * share, 4)}%" if 0.1 < share < 0.99 else percent(share)


def _sections(assessment: LifeExtension, answer: dict[str, Any]) -> Context:
    if not answer:
        return {}
    context = {
        "assessment": assessment,
        "answer": answer,
        "operating_facts": _facts(answer["facts"]),
        **summary(answer["prediction"]),
        **life_context(answer["residual_life"]),
    }
    if not (test := answer["test"]):
        return context
    # Hours are rounded up, so that a test run as shown is long enough.
    whole = [plan | {"test_hours": math.ceil(plan["test_hours"])} for plan in test["plans"]]
    plans = [list(row) for _key, row in groupby(whole, lambda plan: plan["confidence"])]
    rows = ([one["confidence"], one["units"], one["test_hours"]] for one in test["plans"])
    headers = [_("Confidence"), _("Units on test"), _("Test hours for each unit")]
    return context | {
        "test": test | {"test_hours": math.ceil(test["test_hours"])},
        "outcome": (outcome := answer["outcome"]),
        "reached": outcome and _finely(outcome["confidence_reached"]),
        "families": [one | {"name": FAMILIES[one["name"]]} for one in test["families"]],
        "plans": plans,
        "export": OutputTable(headers, rows, _("Test plans")),
    }


def _stored(request: HttpRequest, assessment: LifeExtension) -> Context:
    stored = answers(request, life_extension.JOB, [assessment.pk])[assessment.pk]
    sections = _sections(assessment, stored.answer)
    return sections | {"status": stored.status, "warnings": stored.warnings}


class ReportPage(Page):
    template_name = "life_extensions/report.html"
    roles = LifeExtension.readers

    @cached_property
    def assessment(self) -> LifeExtension:
        return get_object_or_404(visible(LifeExtension, self.request), pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return gettext("Life-extension report: %(name)s") % {"name": self.assessment.name}

    def get_breadcrumbs(self) -> list[Crumb]:
        return crumbs_to(self.assessment)

    def get_context_data(self, **kwargs: Any) -> Context:
        report = life_extension.live(self.assessment)
        return super().get_context_data(
            **_sections(self.assessment, report.answer),
            **shown_lines(report.answer["prediction"]),
            warnings=wording.texts(report.warnings),
            may_issue=self.user.role in LifeExtension.writers and not self.assessment.issued_at,
        )

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(self.user, LifeExtension.writers)
        try:
            issue(self.assessment, user=self.user)
        except ValidationError as refusal:
            messages.error(request, " ".join(refusal.messages))
        else:
            messages.success(request, gettext("The report was issued, and is now kept as it is."))
        return redirect(request.path)


URLS = [
    path(
        "admin/analysis/lifeextension/<int:pk>/report/",
        ReportPage.as_view(),
        name="life_extension_report",
    )
]
PANELS = [Panel(LifeExtension, "assessment", "life_extensions/assessment.html", _stored, order=10)]
BUTTONS = [
    Button(
        LifeExtension,
        _("Report"),
        "print",
        lambda request, record: reverse("life_extension_report", args=[record.pk]),
    )
]
