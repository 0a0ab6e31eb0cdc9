"""Demonstration tests, contracts and disputes."""

from copy import copy
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.models.contracts import FIXED_TERMS, Contract
from analysis.models.demonstration_scope import Exclusion, Participant, Subsystem
from analysis.models.demonstrations import Demonstration, Plan, extension_text
from analysis.models.disputes import Dispute
from analysis.reports.demonstration.reading import what_counts
from analysis.services.demonstrations import remove_subsystem
from analysis.views.stored import answers
from fracas.kit.admin import RecordAdmin, RecordInline
from fracas.kit.navigation import Section
from fracas.kit.panels import Columns
from fracas.kit.values import described

_AFTER_A_MISS = ["extension", "penalty", "penalty_cap"]
_CONVENTIONAL = ["discrimination_ratio", "producer_risk", "consumer_risk"]
_WHO = ["chosen_only", "burn_in_days"]
_PASS = ["unit", "duration", "target_mtbf", "acceptance_mtbf"]


class ParticipantInline(RecordInline):
    model = Participant


class ExclusionInline(RecordInline):
    model = Exclusion


class SubsystemInline(RecordInline):
    model = Subsystem
    remove_service = staticmethod(remove_subsystem)
    verbose_name_plural = _("subsystems (with none, the whole train counts)")


@admin.register(Demonstration)
class DemonstrationAdmin(RecordAdmin):
    about = _(
        "A test decides from the failure reports and meter readings whether a fleet meets a "
        "contract's MTBF, and what penalty is due."
    )
    section, icon, order = Section.CONTRACTS, "fact_check", 10
    has_page = True
    list_display = ["name", "fleet", "contract", "start", "acceptance_mtbf", "unit"]
    list_filter = ["fleet", "contract", "plan", "start"]
    search_fields = ["name", "fleet__name", "contract__name"]
    fieldsets = [
        (None, {"fields": ["name", "fleet", "contract", "start", "plan"]}),
        (_("What passes"), {"fields": _PASS}),
        (_("What counts"), {"fields": ["counts", "delay_rule", "delay_minutes"]}),
        (_("Who takes part"), {"fields": _WHO}),
        (_("The terms of this plan"), {"fields": [*_AFTER_A_MISS, *_CONVENTIONAL]}),
    ]
    conditional_fields = {
        **dict.fromkeys(_AFTER_A_MISS, f"plan == '{Plan.EXTENDED}'"),
        **dict.fromkeys(_CONVENTIONAL, f"plan != '{Plan.EXTENDED}'"),
    }
    inlines = [ParticipantInline, ExclusionInline, SubsystemInline]

    def get_facts(self, request: HttpRequest, record: Demonstration) -> list[tuple[Any, Any]]:
        own = _AFTER_A_MISS if record.plan == Plan.EXTENDED else _CONVENTIONAL
        own = [*own, *(name for name in _WHO if getattr(record, name))]
        counts = what_counts(record.counts, record.delay_rule, record.threshold_minutes)
        subsystems = record.subsystems.select_related("equipment_type", "part_type", "mode")
        named = ", ".join(map(str, subsystems))
        shown = copy(record)
        shown.extension = extension_text(record.extension)
        return [
            *described(request, shown, ["fleet", "contract", "plan", "start", *_PASS, *own]),
            (gettext("Failures that count"), counts),
            *([(gettext("Subsystems"), named)] if named else []),
        ]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        if obj and obj.is_signed:
            return [(None, {"fields": ["name"], "description": FIXED_TERMS})]
        return self.fieldsets

    def get_inlines(self, request: HttpRequest, obj: Any) -> list[Any]:
        return self.inlines[:2] if obj and obj.is_signed else self.inlines


@admin.register(Contract)
class ContractAdmin(RecordAdmin):
    about = _(
        "A contract groups several tests of one fleet, and may cap their penalties together. A "
        "single test needs none."
    )
    section, icon, order = Section.CONTRACTS, "contract", 30
    has_page, facts = True, ["fleet", "penalty_cap", "description"]
    list_display = ["name", "fleet", "penalty_cap"]
    list_filter = ["fleet"]
    search_fields = ["name", "fleet__name"]


@admin.register(Dispute)
class DisputeAdmin(RecordAdmin):
    """Only a list: a dispute is raised from its failure, and is never edited."""

    about = _(
        "A supplier's objections to failures that count against it. One is raised on the "
        "failure report's page."
    )
    section, icon, order = Section.CONTRACTS, "gavel", 40
    has_page, facts = True, ["failure", "outcome"]
    list_display = ["__str__", "outcome", "raised_at", "grounds", "reason"]
    list_select_related = ["failure"]
    list_filter = ["outcome", "raised_at"]
    search_fields = ["failure__reference", "grounds", "reason"]
    fields = ["failure", "grounds", "raised_at", "outcome", "reason", "ruled_at"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def _read_status(request: HttpRequest, tests: list[Any]) -> None:
    stored = answers(request, "demonstration", [test.pk for test in tests])
    for test in tests:
        test.stored = stored[test.pk]


@admin.display(description=_("status"))
def verdict(test: Any) -> str:
    return render_to_string("demonstrations/verdict.html", {"stored": test.stored})


COLUMNS = [Columns(Demonstration, [verdict], prepare=_read_status)]
