"""Measured effectiveness on the pages of actions and problems, and the records behind it."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analysis.methods.effectiveness import Verdict
from analysis.recompute.freshness import combined
from analysis.reports.effectiveness import JOB
from analysis.views.stored import Answer, answers
from fracas.files.writing import OutputTable
from fracas.kit.access import user_of, visible
from fracas.kit.links import admin_url
from fracas.kit.panels import Context, Panel
from fracas.kit.views import Crumb, Page, crumbs_to, paged
from fracas.models.actions import ROLLOUT_COUNTS, CorrectiveAction
from fracas.models.failures import FailureReport
from fracas.models.problems import Problem
from fracas.models.register import Equipment
from fracas.units import Unit

_VERDICTS = {
    Verdict.EFFECTIVE: (_("Effective"), "good"),
    Verdict.NOT_EFFECTIVE: (_("Not effective"), "bad"),
    Verdict.TOO_EARLY: (_("Too early"), "info"),
}
_SIDES = {
    "before": _("Failures before"),
    "after": _("Failures after"),
    "uncovered": _("Left out: awaiting readings"),
    "undecided": _("Left out: still lacking a mode or a part type"),
}


def _summary(action: CorrectiveAction, stored: Answer) -> Context:
    answer = stored.answer
    unmeasured = _("Not measured") if answer else _("Not computed yet")
    verdict, tone = _VERDICTS.get(answer.get("verdict", ""), (unmeasured, "plain"))
    # Rates are shown per a round amount of usage, since one per km has too many zeros to read.
    per = 1_000 if answer.get("unit") in (Unit.HOURS, None) else 1_000_000
    rates = {
        f"rate_{side}": None if tally["rate"] is None else tally["rate"] * per
        for side in ("before", "after")
        if (tally := answer.get(side))
    }
    return {
        "action": action,
        "answer": answer,
        "status": stored.status,
        "warnings": stored.warnings,
        "verdict": verdict,
        "tone": tone,
        "unit": Unit(answer["unit"]).label if answer else "",
        "per": per,
        "records_url": reverse("effectiveness_records", args=[action.pk]),
        **rates,
    }


def action_table(request: HttpRequest, actions: QuerySet[CorrectiveAction]) -> Context:
    """For `problems/action_table.html`."""
    listed: list[Any] = list(
        actions.select_related("owner", "problem").annotate(**ROLLOUT_COUNTS).order_by("-id")
    )
    stored = answers(request, JOB, [action.pk for action in listed])
    rows = [_summary(action, stored[action.pk]) for action in listed]
    header = [_("Corrective action"), _("State"), _("Units done"), _("Verdict"), _("Rate ratio")]
    header += [_("Lower bound"), _("Upper bound"), _("Exposure still needed"), _("Unit")]
    figures = ("ratio", "lower", "upper", "exposure_needed", "unit")
    exported = (
        (
            str(action),
            action.get_state_display(),
            action.dated,
            row["verdict"],
            *map(row["answer"].get, figures),
        )
        for action, row in zip(listed, rows, strict=True)
    )
    return {
        "actions": rows,
        "status": combined(one.status for one in stored.values()),
        "export": OutputTable(header, exported, _("Effectiveness")) if rows else None,
    }


def _of_action(request: HttpRequest, action: CorrectiveAction) -> Context:
    return _summary(action, answers(request, JOB, [action.pk])[action.pk])


def _of_problem(request: HttpRequest, problem: Problem) -> Context:
    may_add = CorrectiveAction.allows(user_of(request).role, "add") and not problem.closed_at
    add_url = admin_url(CorrectiveAction, "add", problem=problem.pk) if may_add else ""
    return action_table(request, problem.actions.all()) | {"add_url": add_url}


class RecordsPage(Page):
    template_name = "problems/records.html"

    @cached_property
    def action(self) -> CorrectiveAction:
        return get_object_or_404(visible(CorrectiveAction, self.request), pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return gettext("The records behind its effectiveness")

    def get_breadcrumbs(self) -> list[Crumb]:
        return crumbs_to(self.action)

    def get_context_data(self, **kwargs: Any) -> Context:
        summary = _of_action(self.request, self.action)
        units = [
            one | {"done_at": datetime.fromisoformat(one["done_at"])}
            for one in summary["answer"].get("units", [])
        ]
        opens = visible(Equipment, self.request).in_bulk([one["equipment_id"] for one in units])
        reports = visible(FailureReport, self.request).select_related("equipment", "fleet", "mode")
        sides = [
            (side, title, paged(self.request, reports.filter(pk__in=ids), side))
            for side, title in _SIDES.items()
            if (ids := [pk for one in units for pk in one[side]])
        ]
        header = [
            pgettext_lazy("equipment", "Unit"),
            _("Done"),
            _("Usage before"),
            _SIDES["before"],
        ]
        header += [_("Usage after"), _SIDES["after"]]
        exported = (
            (
                one["tag"],
                one["done_at"],
                one["exposure_before"],
                len(one["before"]),
                one["exposure_after"],
                len(one["after"]),
            )
            for one in units
        )
        return super().get_context_data(
            **summary,
            units=[(one, opens.get(one["equipment_id"])) for one in units],
            sides=sides,
            export=OutputTable(header, exported, _("Effectiveness")),
        )


URLS = [
    path(
        "admin/fracas/correctiveaction/<int:pk>/records/",
        RecordsPage.as_view(),
        name="effectiveness_records",
    )
]
PANELS = [
    Panel(CorrectiveAction, "effectiveness", "problems/effectiveness.html", _of_action, order=10),
    Panel(Problem, "actions", "problems/actions.html", _of_problem, order=20),
]
