"""What the editors of diagrams and trees show while they are typed in."""

from collections.abc import Callable, Sequence
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from analysis import wording
from analysis.methods.messages import Refusal
from analysis.methods.systems.limits import Budget, PastLimit
from analysis.systems.evaluating import Evaluation, in_request
from analysis.systems.rates import Rates
from analysis.systems.showing import chance, compared


def preview(
    drawings: Sequence[tuple[str, str | None]],
    evaluation: Callable[[Rates, Budget], Evaluation[Any]],
    rates: Callable[[], Rates],
    title: StrOrPromise,
    *,
    of_failure: bool,
) -> str:
    context: dict[str, Any] = {"drawings": drawings}
    try:
        resolved, budget = rates(), in_request()
        found = evaluation(resolved, budget)
        figure = found.chances(found.hours, budget)[of_failure]
        context["figure"] = compared(
            title, figure, chance, key="probability" if of_failure else "reliability"
        )
        context["notes"] = wording.texts([*found.best.warnings, *resolved.warnings])
        context["is_bound"] = resolved.draws is not None
    except PastLimit:
        context["notes"] = [_("This model is too large to compute live. Save it for its figures.")]
    except Refusal as refusal:
        context["refusal"] = wording.text(refusal.message)
    return render_to_string("systems/preview.html", context)
