"""Reliability block diagrams."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analysis.methods.systems.block_diagram import compile_diagram
from analysis.models.systems import SystemModel
from analysis.systems import evaluating, previews
from analysis.systems.diagrams import YEAR_HOURS, DiagramDefinition
from analysis.systems.drawing.diagram import MOST_DRAWINGS, drawings
from analysis.systems.kind import Answer, Kind
from analysis.systems.parts import any_life
from analysis.systems.rates import Rates
from analysis.systems.showing import chance, compared, curve_chart, exact_chance, figures_table

NAME = "block_diagram"
_FIGURES = {
    "reliability": _("Reliability"),
    "unreliability": _("Chance of failure"),
    "mttf_hours": _("MTTF without repair (hours)"),
    "availability": _("Steady availability"),
    "unavailability": _("Steady unavailability"),
}


def _check(definition: DiagramDefinition) -> None:
    evaluating.check_quickly(partial(compile_diagram, definition.diagram(any_life)))


def _preview(definition: DiagramDefinition, rates: Callable[[], Rates]) -> str:
    evaluation = partial(evaluating.of_diagram, definition)
    title = _FIGURES["reliability"]
    return previews.preview(drawings(definition), evaluation, rates, title, of_failure=False)


def _context(
    request: HttpRequest, model: SystemModel, definition: DiagramDefinition, answer: Answer
) -> dict[str, Any]:
    curve, title = answer["curve"], _FIGURES["reliability"]
    shown = chance if answer["is_timed"] else exact_chance
    return {
        "rows": [compared(name, answer[key], shown, key=key) for key, name in _FIGURES.items()],
        "chart": curve and curve_chart(title, curve["hours"], curve["working"], chance),
        "drawings": drawings(definition),
        "undrawn": max(0, len(list(definition.networks())) - MOST_DRAWINGS),
        "export": figures_table(_FIGURES, answer, title, "working"),
    }


KINDS = [
    Kind(
        name=NAME,
        title=_("Block diagram"),
        description=_(
            "Blocks joined in any network. The system works while working blocks join its start "
            "to its end. Gives reliability, MTTF, availability, and the blocks that matter most."
        ),
        definition=DiagramDefinition,
        blank={"mission_hours": YEAR_HOURS, "blocks": [], "edges": [], "links": []},
        evaluate=evaluating.evaluate_diagram,
        template="systems/figures.html",
        context=_context,
        headline=(_FIGURES["reliability"], "reliability"),
        editor="rams/systems/diagram.js",
        words={
            "blocks": _("Blocks"),
            "blocks_hint": _(
                "Add a block, then more in series (all are needed) or in parallel (one is enough). "
                "The mission is the time that the system must last."
            ),
            "add_block": _("Add a block"),
            "add_after": _("Add in series"),
            "add_beside": _("Add in parallel"),
            "connections": _("Connections"),
            "from": pgettext_lazy("connection", "From"),
            "to": pgettext_lazy("connection", "To"),
            "one_way": _("Connect one way"),
            "two_way": _("Connect both ways"),
            "rate": _("Rate or life"),
            "fixed": _("Fixed chance"),
            "standby": _("Standby pair"),
            "vote": _("k out of n blocks"),
            "diagram": _("Nested diagram"),
            "same": _("Same as another"),
            "junction": _("Junction"),
            "reliability": _FIGURES["reliability"],
            "unreliability": _("Or chance of failure"),
            "copies": _("Copies"),
            "members": _("Among"),
            "same_as": _("Same block as"),
            "own_spare": _("The spare differs"),
            "spare": _("Spare's rate from"),
            "changeover": _("Chance of changeover"),
            "dormant": _("Rate while waiting"),
            "inside": _("Inside"),
        },
        check=_check,
        preview=_preview,
        tabs=("importance", "states"),
        starts={
            "system_from_equipment": _("From the equipment tree"),
            "system_from_matrix": _("From a matrix"),
        },
        order=10,
    )
]
