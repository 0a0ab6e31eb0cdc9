"""A problem's page, and closing and reopening it."""

from typing import Any

from django import forms
from django.db.models import BigIntegerField, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.urls import path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas.kit.access import user_of, visible
from fracas.kit.forms import FormPage
from fracas.kit.links import admin_url
from fracas.kit.panels import Button, Context, Panel
from fracas.kit.values import described
from fracas.kit.views import paged
from fracas.models.failures import FailureReport
from fracas.models.problems import WHYS, Method, Problem
from fracas.models.register import lineage_at
from fracas.roles import ENGINEERS
from fracas.services.problems import move_problem, obstacles
from fracas.views.workflow.fields import reason_field

_REPORTS_ON_A_PAGE = 10
_NOTES = {
    Method.FIVE_WHYS.value: ["description", *WHYS, "root_cause"],
    Method.EIGHT_D.value: [
        *("team", "description", "containment", *WHYS, "root_cause"),
        *("validation", "prevention", "lessons"),
    ],
}


class MoveForm(forms.Form):
    # Both come from the page as it was shown, so a second click cannot undo the first.
    to = forms.ChoiceField(choices=[("open", ""), ("closed", "")], widget=forms.HiddenInput)
    version = forms.IntegerField(widget=forms.HiddenInput)
    reason = reason_field(required=True)


class MovePage(FormPage):
    model = Problem
    roles = ENGINEERS
    template_name = "problems/move.html"

    def get_title(self) -> str:
        return gettext("Reopen problem") if self.record.closed_at else gettext("Close problem")

    def get_form(self, *data: Any) -> MoveForm:
        to = "open" if self.record.closed_at else "closed"
        form = MoveForm(*data)
        form.initial = {"to": to, "version": self.record.version}
        return form

    def store(self, form: Any) -> None:
        given, latest = form.cleaned_data, self.record.version
        self.record.version = given["version"]
        form.data = form.data.copy()
        form.data["version"] = latest  # having been told once, the user may go ahead
        move_problem(self.record, given["to"], user=self.user, reason=given["reason"])

    def get_context_data(self, **kwargs: Any) -> Context:
        in_the_way = [] if self.record.closed_at else obstacles(self.record).values()
        return super().get_context_data(obstacles=in_the_way, **kwargs)


def _report_rows(request: HttpRequest, reports: Any, key: str) -> Any:
    seen = reports.visible_to(user_of(request)).select_related("equipment", "fleet", "mode")
    return paged(request, seen, key, _REPORTS_ON_A_PAGE)


def _recurrence(request: HttpRequest, problem: Problem) -> Context | None:
    page = _report_rows(request, problem.recurrences(), "recurrences")
    return {"page": page} if page.paginator.count else None


def _analysis(request: HttpRequest, problem: Problem) -> Context:
    may_edit = Problem.allows(user_of(request).role, "change") and not problem.closed_at
    return {
        "notes": described(request, problem, _NOTES[problem.method]),
        "edit_url": may_edit
        and not problem.root_cause
        and admin_url(Problem, "change", problem.pk),
    }


def _reports(request: HttpRequest, problem: Problem) -> Context:
    loose = {
        "mode__id__exact": problem.mode_id,
        "part_type__id__exact": problem.part_type_id,
        "in_fleet": problem.fleet_id,
        "lacks": "problem",
        "queue": "counted",
    }
    return {
        "page": _report_rows(
            request, visible(FailureReport, request).filter(problem=problem), "page"
        ),
        "list_url": admin_url(FailureReport, "changelist", problem__id__exact=problem.pk),
        "loose": problem.alike().visible_to(user_of(request)).filter(problem=None).count(),
        "loose_url": admin_url(
            FailureReport, "changelist", **{name: one for name, one in loose.items() if one}
        ),
    }


def new_problem_url(reports: list[FailureReport]) -> str:
    """The form for a problem of these reports, filled in with whatever they all share."""
    own_fleet = Subquery(lineage_at("occurred_at").filter(depth=0).values("fleet"))
    rows = FailureReport.objects.filter(pk__in=[report.pk for report in reports])
    fleet = Coalesce("fleet", own_fleet, output_field=BigIntegerField())
    columns = zip(*rows.values_list("mode", "part_type", fleet), strict=True)
    shared = {
        name: values[0]
        for name, values in zip(("mode", "part_type", "fleet"), columns, strict=False)
        if len(set(values)) == 1 and values[0]
    }
    ids = ",".join(str(report.pk) for report in reports)
    return admin_url(Problem, "add", reports=ids, **shared)


def _move_url(problem: Problem, state: str) -> str | None:
    return reverse("move_problem", args=[problem.pk]) if problem.state == state else None


URLS = [path("admin/fracas/problem/<int:pk>/move/", MovePage.as_view(), name="move_problem")]
PANELS = [
    Panel(Problem, "recurrence", "problems/recurrence.html", _recurrence, order=5),
    Panel(Problem, "analysis", "problems/analysis.html", _analysis, order=10),
    Panel(Problem, "reports", "problems/reports.html", _reports, order=30),
]
BUTTONS = [
    Button(
        FailureReport,
        _("Open a problem"),
        "troubleshoot",
        lambda request, report: None if report.problem_id else new_problem_url([report]),
        roles=ENGINEERS,
    ),
    Button(
        Problem,
        _("Close problem"),
        "task_alt",
        lambda request, problem: _move_url(problem, "open"),
        roles=ENGINEERS,
    ),
    Button(
        Problem,
        _("Reopen problem"),
        "replay",
        lambda request, problem: _move_url(problem, "closed"),
        roles=ENGINEERS,
    ),
]
