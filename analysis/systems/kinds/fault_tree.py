"""Fault trees."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from analysis.methods.systems.fault_tree import checked_top
from analysis.models.systems import SystemModel
from analysis.systems import evaluating, previews
from analysis.systems.diagrams import YEAR_HOURS
from analysis.systems.drawing.tree import drawings
from analysis.systems.kind import Answer, Kind
from analysis.systems.parts import any_life
from analysis.systems.rates import Rates
from analysis.systems.showing import chance, compared, curve_chart, exact_chance, figures_table
from analysis.systems.trees import TreeDefinition

NAME = "fault_tree"
_TITLE = _("Probability of the top event")


def _check(definition: TreeDefinition) -> None:
    checked_top(definition.tree(any_life))


def _preview(definition: TreeDefinition, rates: Callable[[], Rates]) -> str:
    evaluation = partial(evaluating.of_tree, definition)
    return previews.preview(drawings(definition), evaluation, rates, _TITLE, of_failure=True)


def _context(
    request: HttpRequest, model: SystemModel, definition: TreeDefinition, answer: Answer
) -> dict[str, Any]:
    curve, gate = answer["curve"], request.GET.get("gate")
    shown = chance if answer["is_timed"] else exact_chance
    return {
        "rows": [compared(_TITLE, answer["probability"], shown, key="probability")],
        "chart": curve and curve_chart(_TITLE, curve["hours"], curve["failed"], chance),
        "drawings": drawings(definition, gate, linked=True),
        "gate": gate,
        "export": figures_table({"probability": _TITLE}, answer, _TITLE, "failed"),
    }


KINDS = [
    Kind(
        name=NAME,
        title=_("Fault tree"),
        description=_(
            "Gates that say which events together cause one unwanted event. Gives its exact "
            "probability, the leading cut sets, and the events that matter most."
        ),
        definition=TreeDefinition,
        blank={"mission_hours": YEAR_HOURS, "gates": [], "events": []},
        evaluate=evaluating.evaluate_tree,
        template="systems/figures.html",
        context=_context,
        headline=(_TITLE, "probability"),
        editor="rams/systems/tree.js",
        words={
            "gates": _("Gates"),
            "gates_hint": _(
                "Add a gate for the unwanted event, then its causes below it. AND needs all of its "
                "inputs, and OR any one."
            ),
            "events": _("Events"),
            "top": _("Top gate"),
            "only_top": _("The one that no other uses"),
            "add_gate": _("Add a gate"),
            "add_event": _("Add an event"),
            "new_gate": _("New gate below"),
            "new_event": _("New event below"),
            "label": _("Description"),
            "gate": _("Gate"),
            "inputs": _("Inputs"),
            "and": _("AND"),
            "or": _("OR"),
            "vote": _("Vote"),
            "not": _("NOT"),
            "xor": _("XOR"),
            "rate": _("Rate or life"),
            "fixed": _("Fixed chance"),
            "house": _("True or false"),
            "probability": _("Probability"),
            "occurs": _("It is true"),
        },
        check=_check,
        preview=_preview,
        tabs=("importance",),
        starts={"system_from_open_psa": _("From Open-PSA XML")},
        order=20,
    )
]
