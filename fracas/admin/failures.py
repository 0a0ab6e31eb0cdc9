"""Failure reports. They are cancelled or marked duplicate, never deleted."""

from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from django.utils import timezone
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas import roles
from fracas.kit.access import user_of, visible
from fracas.kit.admin import RecordAdmin
from fracas.kit.filters import FleetFilter
from fracas.kit.merging import MergingForm
from fracas.kit.navigation import Section
from fracas.kit.values import described
from fracas.models.failures import FailureReport, State
from fracas.models.people import User
from fracas.search.finding import cleaned
from fracas.search.reports import FoundReports
from fracas.services import rights
from fracas.services.failures import save_failure
from fracas.services.triage import MOST_REPORTS, triage
from fracas.views.workflow.fields import hint_of, offered
from fracas.views.workflow.problem import new_problem_url
from fracas.views.workflow.triage import tell_outcome, triage_url
from fracas.workflow import ANALYSIS, CLASSIFICATION, SCHEDULE

_WHAT = ["occurred_at", "equipment", "fleet", "description", "mode", "location", "reference"]
_SECTIONS = [
    (None, [*_WHAT, "seen"]),
    (_("Effect"), ["delay_minutes", "service_cancelled", "restored_at"]),
    (_("Finding"), ["part", "part_type", "detection", *ANALYSIS]),
    (_("Classification"), CLASSIFICATION),
    (_("Repair"), [*SCHEDULE, "repair"]),
]


class WorkflowAdmin(RecordAdmin):
    """Explains its terms, and offers as an owner or assignee only those who can be given work."""

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, *args, **kwargs)
        for field in self.opts.fields:
            if shown := form.base_fields.get(field.name):
                shown.help_text = hint_of(field)
                if field.related_model is User:
                    shown.queryset = offered(field, obj)
        return form


class FailureForm(MergingForm):
    def clean(self) -> None:
        """Fill in what the service would, since the form checks the constraints before it."""
        super().clean()
        data = self.cleaned_data
        if data.get("equipment"):
            data["fleet"] = None
        if data.get("part") and not data.get("part_type"):
            data["part_type"] = data["part"].part_type


class QueueFilter(admin.SimpleListFilter):
    title = _("queue")
    parameter_name = "queue"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("new", _("To verify")),
            ("unclassified", _("To classify")),
            ("mine", _("Assigned to me")),
            ("unfinished", _("Unfinished")),
            ("counted", _("Counted as failures")),
        ]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        queues = {
            None: queryset.all,
            "new": queryset.unverified,
            "unclassified": queryset.unclassified,
            "mine": queryset.filter(assignee=request.user).unfinished,
            "unfinished": queryset.unfinished,
            "counted": queryset.counted,
        }
        return queues.get(self.value(), queryset.none)()


class LackingFilter(admin.SimpleListFilter):
    title = _("what it lacks")
    parameter_name = "lacks"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        names = ("mode", "cause", "part_type", "problem")
        return [(name, capfirst(model_admin.opts.get_field(name).verbose_name)) for name in names]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if (name := self.value()) is None:
            return queryset
        known = name in dict(self.lookup_choices)
        return queryset.filter(**{name: None}) if known else queryset.none()


@admin.register(FailureReport)
class FailureReportAdmin(WorkflowAdmin):
    about = _(
        "Each counts as soon as it is reported, until it is cancelled or found to be a "
        "duplicate or not relevant."
    )
    section, icon, order = Section.FAILURES, "report", 10
    save_service = staticmethod(save_failure)
    form = FailureForm
    has_page = True
    facts = ["state", "duplicate_of", "occurred_at", "equipment", "fleet", "reported_by", "problem"]
    list_display = [
        "reference",
        "occurred_at",
        "equipment",
        "mode",
        "summary",
        "delay_minutes",
        "severity",
        "state",
    ]
    list_filter = [
        QueueFilter,
        FleetFilter,
        *("state", "occurred_at", "equipment", "part_type", "mode", "cause", "problem"),
        *("severity", "safety", "relevant", "chargeable", LackingFilter),
    ]
    search_fields = ["reference", "description", "equipment__tag", "part__serial"]
    actions = ["verify", "open_triage", "open_problem"]

    class Media:
        css = {"all": ["rams/workflow.css"]}

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        """As the search box does, by its index. A picker must match half-typed names too."""
        is_picker = request.resolver_match and request.resolver_match.url_name == "autocomplete"
        if is_picker or not search_term.strip():
            return super().get_search_results(request, queryset, search_term)
        try:
            words = cleaned(search_term).split()
        except ValidationError as refusal:
            messages.error(request, " ".join(refusal.messages))
            words = []
        return FoundReports(words, user_of(request)).among(queryset), False

    def get_facts(self, request: HttpRequest, record: Any) -> list[tuple[Any, Any]]:
        """A supplier may see a report, and yet not its problem or its original."""
        hidden = [
            name
            for name in ("problem", "duplicate_of")
            if (other := getattr(record, name))
            and not visible(type(other), request).contains(other)
        ]
        return described(request, record, [name for name in self.facts if name not in hidden])

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        """What the role may set. The report's page shows the rest."""
        role = user_of(request).role
        sections = [
            (title, [name for name in names if name == "seen" or rights.may_set(role, name, obj)])
            for title, names in _SECTIONS
        ]
        return [(title, {"fields": names}) for title, names in sections if names]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return user_of(request).role in (rights.editors(obj) if obj else FailureReport.writers)

    def has_analyse_permission(self, request: HttpRequest) -> bool:
        return user_of(request).role in roles.ENGINEERS

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        now = timezone.localtime().replace(second=0, microsecond=0)
        return {**super().get_changeform_initial_data(request), "occurred_at": now}

    @admin.display(description=_("description"))
    def summary(self, report: FailureReport) -> str:
        return Truncator(report.description).chars(60)

    @admin.action(description=_("Verify"), permissions=["change"])
    def verify(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        reports = _ticked(queryset)
        refused = triage(reports, user=user_of(request), to=State.VERIFIED)
        tell_outcome(request, len(reports) - len(refused))
        if refused:
            messages.warning(request, Truncator(" ".join(refused.values())).chars(1000))

    @admin.action(description=_("Triage: classify, schedule, close…"), permissions=["change"])
    def open_triage(self, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponseRedirect:
        ids = [report.pk for report in _ticked(queryset)]
        return HttpResponseRedirect(triage_url(ids, request.GET.urlencode()))

    @admin.action(description=_("Group into a new problem"), permissions=["analyse"])
    def open_problem(self, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponseRedirect:
        return HttpResponseRedirect(new_problem_url(_ticked(queryset)))


def _ticked(queryset: QuerySet[FailureReport]) -> list[FailureReport]:
    reports = list(queryset[: MOST_REPORTS + 1])
    if len(reports) > MOST_REPORTS:
        message = gettext("Choose at most %(most)s reports at a time.")
        raise ValidationError(message, params={"most": MOST_REPORTS})
    return reports
