"""`calc growth`: Crow-AMSAA for one system (`times`) or a fleet (`units`)."""

import math
from typing import Any

from pydantic import Field, NonNegativeFloat

from analysis.calc.bands import with_bounds
from analysis.calc.base import Calculation, Input
from analysis.calc.repairable import Unit, histories_of, trend
from analysis.methods.messages import Message, Refusal, gettext_noop
from analysis.methods.mtbf import DEFAULT_CONFIDENCE
from analysis.methods.repairable.growth import Projection, fit_growth
from analysis.methods.repairable.histories import Histories


class GrowthInput(Input):
    times: list[float] | None = Field(default=None, description="Total usage at each failure.")
    start: float | None = None
    end: float | None = Field(default=None, description="By default, the last failure.")
    units: list[Unit] | None = None
    confidence: float = DEFAULT_CONFIDENCE
    horizon: NonNegativeFloat | None = Field(default=None, description="Further usage, per unit.")
    target_mtbf: float | None = None


def growth(given: GrowthInput) -> dict[str, Any]:
    histories = _histories(given)
    fit = fit_growth(histories, given.confidence)
    warnings = list(fit.warnings)
    figures = {
        "shape": fit.shape,
        "lambda": fit.rate_constant,
        "instantaneous_mtbf": fit.instantaneous_mtbf(fit.latest_age).estimate(),
    }
    if given.times and given.times != sorted(given.times):
        unsorted = gettext_noop(
            "The times were not in order. They are read as total usage, not as time between "
            "failures."
        )
        warnings.append(Message(unsorted))
    answer = {
        **with_bounds(figures),
        "unbiased_shape": fit.unbiased_shape,
        "growth_rate": 1 - fit.shape.value,
        "cumulative_mtbf": fit.cumulative_mtbf,
        "failures": histories.events,
        "end": fit.latest_age,
        "confidence": given.confidence,
        "trend": trend(histories, given.confidence),
        "warnings": warnings,
    }
    if not 0 < answer["lambda"] < math.inf:
        answer["lambda"], answer["bounds"]["lambda"] = None, {"lower": None, "upper": None}
        steep = gettext_noop("The curve is so steep that lambda is beyond the range of numbers.")
        warnings.append(Message(steep))
    if given.horizon is not None:
        answer["projection"] = _projection(fit.project(given.horizon))
    if given.target_mtbf is not None:
        answer["age_at_target"] = fit.age_at_mtbf(given.target_mtbf)
    return answer


def _histories(given: GrowthInput) -> Histories:
    if given.times is not None and given.units is None:
        return Histories.of([given.times], [given.end], [given.start or 0])
    if given.units is not None and (given.times, given.start, given.end) == (None, None, None):
        return histories_of(given.units)
    raise Refusal(
        gettext_noop("Give either times (with start and end) for one system, or units for a fleet.")
    )


def _projection(projection: Projection) -> dict[str, Any]:
    figures = {
        "expected": projection.expected_failures,
        "instantaneous_mtbf": projection.instantaneous_mtbf,
    }
    return {
        "horizon": projection.horizon,
        **with_bounds(figures),
        "fewest": projection.fewest_failures,
        "most": projection.most_failures,
    }


CALCULATIONS = [Calculation("growth", GrowthInput, growth)]
