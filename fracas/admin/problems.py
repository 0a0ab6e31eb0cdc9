"""Problems, corrective actions and roll-outs."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas.admin.failures import WorkflowAdmin
from fracas.kit.access import user_of, visible
from fracas.kit.admin import RecordAdmin
from fracas.kit.links import record_url
from fracas.kit.merging import MergingForm
from fracas.kit.navigation import Section
from fracas.models.actions import ROLLOUT_COUNTS, ActionState, CorrectiveAction, Rollout
from fracas.models.failures import FailureReport
from fracas.models.problems import DISCIPLINES, WHYS, Problem
from fracas.services.actions import remove_rollout, save_action, save_rollout
from fracas.services.problems import group, save_problem
from fracas.templatetags.kit import badge
from fracas.views.workflow.triage import numbers


class ProblemForm(MergingForm):
    # The reports that were ticked in the list.
    reports = forms.CharField(label="", widget=forms.HiddenInput, required=False)


class ProblemStateFilter(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("open", _("Open")),
            ("overdue", _("Overdue")),
            ("closed", _("Closed")),
            ("recurring", _("Recurred")),
        ]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        chosen = {
            None: Q(),
            "open": Q(closed_at=None),
            "overdue": Q(closed_at=None, due__lt=timezone.localdate()),
            "closed": Q(closed_at__isnull=False),
            "recurring": Q(recurred=True),
        }
        return queryset.filter(chosen.get(self.value(), Q(pk=None)))


@admin.register(Problem)
class ProblemAdmin(WorkflowAdmin):
    about = _(
        "A problem groups the reports that have one cause, and holds the search for that cause."
    )
    section, icon, order = Section.FAILURES, "troubleshoot", 20
    save_service = staticmethod(save_problem)
    form = ProblemForm
    has_page = True
    facts = ["mode", "part_type", "fleet", "owner", "due", "opened_at", "closed_at"]
    list_display = ["name", "mode", "part_type", "fleet", "owner", "due", "status"]
    list_filter = [ProblemStateFilter, "fleet", "part_type", "mode"]
    search_fields = ["title", "description", "root_cause"]
    fieldsets = [
        (None, {"fields": ["title", "description", "owner", "due", "seen", "reports"]}),
        (_("What is measured"), {"fields": ["mode", "part_type", "fleet"]}),
        (
            _("Analysis"),
            {"fields": ["method", *DISCIPLINES[:2], *WHYS, "root_cause", *DISCIPLINES[2:]]},
        ),
    ]
    conditional_fields = dict.fromkeys(DISCIPLINES, "method == 'eight_d'")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        recurred = Exists(Problem.objects.recurring().filter(pk=OuterRef("pk")))
        rows: QuerySet[Any] = super().get_queryset(request).annotate(recurred=recurred)
        return rows

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        """A problem is opened before it is understood, so the analysis comes later."""
        return self.fieldsets if obj else self.fieldsets[:-1]

    def get_facts(self, request: HttpRequest, record: Problem) -> list[tuple[Any, Any]]:
        state = _problem_badge(record, record.recurrences().exists())
        return [(_("State"), state), *super().get_facts(request, record)]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and not (obj and obj.closed_at)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        ticked = numbers(form.cleaned_data["reports"])
        group(obj, visible(FailureReport, request).filter(pk__in=ticked), user=user_of(request))

    @admin.display(description=_("problem"), ordering="id")
    def name(self, problem: Problem) -> str:
        return str(problem)

    @admin.display(description=_("state"), ordering="closed_at")
    def status(self, problem: Any) -> str:
        return _problem_badge(problem, problem.recurred)


def _problem_badge(problem: Problem, recurred: bool) -> str:
    if problem.closed_at:
        return badge(gettext("Recurred"), "bad") if recurred else badge(gettext("Closed"), "good")
    if problem.due and problem.due < timezone.localdate():
        return badge(gettext("Overdue"), "warn")
    return badge(gettext("Open"))


@admin.register(CorrectiveAction)
class CorrectiveActionAdmin(WorkflowAdmin):
    about = _(
        "Changes that are meant to end a problem. RAMS measures whether each has made the "
        "failure rarer."
    )
    section, icon, order = Section.FAILURES, "build", 25
    save_service = staticmethod(save_action)
    form = MergingForm
    has_page = True
    facts = ["problem", "owner", "due", "target_reduction_percent", "description"]
    list_display = ["name", "problem", "owner", "due", "units", "status"]
    list_filter = ["state", "problem", "due"]
    search_fields = ["title", "description", "problem__title"]
    fieldsets = [
        (None, {"fields": ["problem", "title", "description", "owner", "due", "state", "seen"]}),
        (_("Effectiveness"), {"fields": ["target_reduction_percent", "baseline_days", "unit"]}),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows: QuerySet[Any] = super().get_queryset(request).annotate(**ROLLOUT_COUNTS)
        return rows

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["problem"] if obj else []

    def get_facts(self, request: HttpRequest, record: Any) -> list[tuple[Any, Any]]:
        return [(_("State"), self.status(record)), *super().get_facts(request, record)]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and not (obj and obj.problem.closed_at)

    @admin.display(description=_("corrective action"), ordering="id")
    def name(self, action: CorrectiveAction) -> str:
        return str(action)

    @admin.display(description=_("units done"))
    def units(self, action: Any) -> str:
        return gettext("%(dated)s of %(listed)s") % {"dated": action.dated, "listed": action.listed}

    @admin.display(description=_("state"), ordering="state")
    def status(self, action: CorrectiveAction) -> str:
        if action.days_overdue:
            return badge(gettext("Overdue"), "warn")
        tone = "good" if action.state == ActionState.DONE else "plain"
        return badge(action.get_state_display(), tone)


@admin.register(Rollout)
class RolloutAdmin(RecordAdmin):
    about = _("When each unit got a corrective action's change.")
    save_service = staticmethod(save_rollout)
    remove_service = staticmethod(remove_rollout)
    form = MergingForm
    fields = ["action", "equipment", "done_at", "seen"]
    list_display = ["id", "action", "equipment", "done_at"]
    list_filter = ["action"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["action", "equipment"] if obj else []

    def response_post_save_change(self, request: HttpRequest, obj: Rollout) -> Any:
        return HttpResponseRedirect(record_url(obj.action))
