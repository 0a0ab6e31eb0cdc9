"""A demonstration test's page, and the tests at a glance."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.charts.demonstration import boundaries_chart, checks_chart, shares_chart, trend_chart
from analysis.methods.mtbf import DEFAULT_CONFIDENCE, estimate
from analysis.models.demonstrations import Demonstration, Plan
from analysis.recompute.freshness import combined
from analysis.views.stored import Answer, answers
from fracas.files.writing import OutputTable
from fracas.kit.access import user_of, visible
from fracas.kit.links import admin_url
from fracas.kit.numbers import percent
from fracas.kit.panels import HOME, Context, Panel, Tab
from fracas.kit.views import paged
from fracas.models.register import Equipment, Fleet
from fracas.units import alike

_AT_A_GLANCE = 6
_CHECKS_DRAWN = 36
_TIMES = {"since", "at", "until", "expected_at", "decided_at", "read_until", "joined", "left"}
_CASES = {
    "unreviewed": gettext_lazy("If the unreviewed failures do not count"),
    "disputed": gettext_lazy("If the disputed failures do not count"),
    "unreviewed_and_disputed": gettext_lazy("If neither of those counts"),
    "left_out": gettext_lazy("If the failures with no usage or no trainset count"),
    "unsigned": gettext_lazy("By today's records, had nothing been signed"),
}


def dated(row: dict[str, Any]) -> dict[str, Any]:
    """A stored row with its times as times."""
    return row | {key: datetime.fromisoformat(row[key]) for key in _TIMES if row.get(key)}


def summary(test: Demonstration, stored: Answer) -> Context:
    answer = stored.answer
    checks = [
        dated(check) | {"url": reverse("demonstration_check", args=[test.pk, check["number"]])}
        for check in answer.get("checks", [])
    ]
    coming = answer.get("next_check")
    return {
        "test": test,
        "stored": stored,
        "status": stored.status,
        "answer": answer,
        "unit": test.get_unit_display(),
        "checks": checks,
        "latest": checks[-1] if checks else None,
        "coming": coming and dated(coming) | {"chance": _chance(coming["pass_chance"])},
        "coming_url": reverse("demonstration_window", args=[test.pk]),
        "progress": min(answer.get("exposure", 0) / test.duration, 1),
    }


def _chance(chance: float | None) -> str:
    """A forecast is good for whole per cents at best."""
    if chance is None or chance in (0, 1):
        return percent(chance)
    if 0.01 <= chance <= 0.99:
        return f"{chance:.0%}"
    return "< 1%" if chance < 0.01 else "> 99%"


def _of_test(request: HttpRequest, test: Demonstration) -> Context:
    return summary(test, answers(request, "demonstration", [test.pk])[test.pk])


def _checks_chart(context: Context) -> Any:
    if context["checks"] and context["test"].plan == Plan.EXTENDED:
        return checks_chart(context["checks"][-_CHECKS_DRAWN:], context["answer"]["max_failures"])
    return None


def _status(request: HttpRequest, test: Demonstration) -> Context:
    context = _of_test(request, test)
    answer, checks, unit = context["answer"], context["checks"], str(context["unit"])
    if not answer:
        return context
    trend, latest = answer["trend"], context["latest"]
    waiting = [dated(one) for one in answer["waiting_for"]]
    context |= {
        "confidence": DEFAULT_CONFIDENCE,
        "in_other_unit": not answer["exposure"] and test.unit not in alike(test.fleet.unit),
        "estimate": latest and estimate(latest["exposure"], latest["failures"]),
        "waiting": _with_equipment(request, waiting),
        "cases": [dated(one) | {"title": _CASES[one["case"]]} for one in answer["what_if"]],
        "check_page": paged(request, checks),
        "could_turn": any(one["at_stake"] and not one["signed"] for one in checks),
        "chart": _checks_chart(context),
        "trend": trend["at"] and trend_chart(trend, test.terms, unit),
    }
    if test.plan != Plan.EXTENDED:
        plan = test.sequential_plan() if test.plan == Plan.SEQUENTIAL else None
        reached = trend["exposure"][-1] if trend["at"] else 0
        steps = trend["failed_at_exposure"]
        context["path"] = boundaries_chart(test.terms, plan, unit, steps, reached)
    if checks:
        header = [_("Check"), _("From"), _("To"), _("Exposure"), _("Failures"), _("Allowed")]
        keys = ("number", "since", "at", "exposure", "failures", "allowed", "passed", "penalty")
        context["export"] = OutputTable(
            [*header, _("Passed"), _("Penalty"), _("Signed"), _("Countersigned")],
            ([one[key] for key in (*keys, "signed", "countersigned")] for one in checks),
            _("Checks"),
        )
    return context


def _with_equipment(request: HttpRequest, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    seen = visible(Equipment, request).in_bulk([row["equipment_id"] for row in rows])
    return [row | {"equipment": seen.get(row["equipment_id"])} for row in rows]


def _trainsets(request: HttpRequest, test: Demonstration) -> Context:
    context = _of_test(request, test)
    rows = [dated(one) for one in context["answer"].get("trainsets", [])]
    exposure, failures = (sum(one[key] for one in rows) for key in ("exposure", "failures"))
    reasons = dict(test.participants.exclude(withdrawn=None).values_list("equipment", "reason"))
    for one in rows:
        one["usage_share"] = one["exposure"] / exposure if exposure else None
        one["failure_share"] = one["failures"] / failures if failures else None
        one["even"] = failures * (one["usage_share"] or 0)
        one["reason"] = reasons.get(one["equipment_id"], "")
    page = paged(request, rows)
    return context | {
        "trainset_page": page,
        "trainsets": _with_equipment(request, list(page)),
        "chart": failures and shares_chart(list(page)),
        "exclusions": test.exclusions.select_related("equipment"),
        "export": OutputTable(
            [_("Trainset"), _("Joined"), _("Left"), _("Exposure"), _("Failures")],
            (
                [one[key] for key in ("tag", "joined", "left", "exposure", "failures")]
                for one in rows
            ),
            _("Trainsets"),
        ),
    }


def _at_a_glance(request: HttpRequest, tests: QuerySet[Demonstration]) -> Context:
    """The tests that most need attention: those that have missed, then the running ones."""
    listed = list(tests.select_related("fleet").order_by("-start", "id"))
    stored = answers(request, "demonstration", [test.pk for test in listed])
    urgency = {"extended": 0, "rejected": 2, "accepted": 3}
    listed.sort(key=lambda test: urgency.get(stored[test.pk].answer.get("status", ""), 1))
    summaries = [summary(test, stored[test.pk]) for test in listed[:_AT_A_GLANCE]]
    may_add = Demonstration.allows(user_of(request).role, "add")
    return {
        "summaries": summaries,
        "chart": summaries and _checks_chart(summaries[0]),
        "status": combined(one.status for one in stored.values()),
        "list_url": admin_url(Demonstration, "changelist"),
        "add_url": reverse("demonstration_design") if may_add else "",
    }


def _of_all(request: HttpRequest, record: None) -> Context | None:
    if not visible(Fleet, request).exists():
        return None
    return _at_a_glance(request, visible(Demonstration, request))


def _of_fleet(request: HttpRequest, fleet: Fleet) -> Context | None:
    context = _at_a_glance(request, visible(Demonstration, request).filter(fleet=fleet))
    return context if context["summaries"] else None


_WHO = Tab("trainsets", gettext_lazy("Trainsets and periods"))
PANELS = [
    Panel(Demonstration, "status", "demonstrations/status.html", _status, order=10),
    Panel(Demonstration, "trainsets", "demonstrations/trainsets.html", _trainsets, tab=_WHO),
    Panel(HOME, "contracts", "demonstrations/glance.html", _of_all, order=40, half=True),
    Panel(Fleet, "contracts", "demonstrations/glance.html", _of_fleet, order=40),
]
