"""What a predicted life leaves to a unit of a given age, and when it meets an end-of-life rule.

Every time is in the hours of the mixture, be they operating or calendar hours.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from analysis.methods.arrays import Floats
from analysis.methods.life.distributions import through_limits
from analysis.methods.life.mixture import Mixture
from analysis.methods.messages import Message, Refusal, gettext_noop

FLEET_BAND = 0.9
# A smaller relative change is rounding, as where the hazard is constant.
_NOISE = 1e-9


@dataclass(frozen=True)
class EndOfLife:
    criterion: str
    floor: float
    # Both are None where the floor is never reached. Once it is passed, nothing remains.
    age: float | None
    remaining: float | None


@dataclass(frozen=True)
class FleetFailures:
    """The units that fail within the horizon, with a binomial band."""

    units: int
    expected: float
    lower: int
    upper: int
    # With further failures of the same units, each repaired to as it was before.
    expected_with_repeats: float


@dataclass(frozen=True)
class ResidualLife:
    mean_residual_life: float
    reliability: float
    # None where it is unbounded, as at age 0 with a shape below 1.
    hazard: float | None
    survives_horizon: float
    fleet: FleetFailures
    end_of_life: list[EndOfLife]
    warnings: list[Message]


def residual_life(
    life: Mixture,
    age: float,
    horizon: float,
    *,
    fleet_units: int = 1,
    mtbf_floor: float | None = None,
    reliability_floor: float | None = None,
) -> ResidualLife:
    within = float(life.hazard_within(age, horizon))
    if not math.isfinite(within):
        raise Refusal(gettext_noop("These figures are too large or too small to compute with."))
    failing = -math.expm1(-within)
    lower = binomial_quantile((1 - FLEET_BAND) / 2, fleet_units, failing)
    upper = binomial_quantile((1 + FLEET_BAND) / 2, fleet_units, failing)
    ends = []
    if mtbf_floor is not None:
        ends.append(_end("mtbf_floor", mtbf_floor, age_at_mtbf_floor(life, mtbf_floor), age))
    if reliability_floor is not None:
        if not 0 < reliability_floor < 1:
            raise Refusal(gettext_noop("A reliability floor must lie between 0 and 1."))
        reached = float(life.quantile(1 - reliability_floor))
        ends.append(_end("reliability_floor", reliability_floor, reached, age))
    hazard = float(life.hazard(age))
    return ResidualLife(
        mean_residual_life=float(life.mean_residual_life(age)),
        reliability=float(life.reliability(age)),
        hazard=hazard if math.isfinite(hazard) else None,
        survives_horizon=math.exp(-within),
        fleet=FleetFailures(fleet_units, fleet_units * failing, lower, upper, fleet_units * within),
        end_of_life=ends,
        warnings=_warnings(life, age, horizon, ends),
    )


def binomial_quantile(level: float, trials: int, chance: float) -> int:
    """Not from `scipy.stats`, whose import would add most of a second to every start."""
    return bisect_left(
        range(trials), level, key=lambda count: special.betaincc(count + 1, trials - count, chance)
    )


@through_limits
def age_at_mtbf_floor(life: Mixture, floor: float) -> float | None:
    """When 1 / hazard first falls to the floor after its peak; 0 if even the peak is below it.

    Before that peak early failures are still dying out, which is no end of life.
    """
    if not 0 < floor < math.inf:
        raise Refusal(gettext_noop("%(field)s must be a number above zero."), field="mtbf_floor")
    standard = np.linspace(-40, 10, 2000)
    near = np.concatenate([law.location + law.spread * standard for law in life.laws])
    log_ages = np.unique(np.concatenate([near, np.linspace(near.max(), 690, 200)]).clip(-690, 690))
    hazards = life.hazard(np.exp(log_ages))
    rising = np.flatnonzero(hazards > np.minimum.accumulate(hazards) * (1 + _NOISE))
    peak = rising[0] - 1 if rising.size else len(hazards) - 1
    too_high = peak + np.flatnonzero(hazards[peak:] * floor >= 1 - _NOISE)
    if not too_high.size:
        return None
    if too_high[0] == peak:
        return 0.0

    def excess(log_age: float) -> float:
        return min(float(life.hazard(math.exp(log_age))) * floor, 2) - (1 - _NOISE)

    return math.exp(optimize.brentq(excess, log_ages[too_high[0] - 1], log_ages[too_high[0]]))


@through_limits
def rises_with_age(life: Mixture, ages: Floats) -> bool:
    """Whether mean residual life rises at any of these ages: its slope is hazard · m − 1."""
    return bool((life.hazard(ages) * life.mean_residual_life(ages) > 1 + 1e3 * _NOISE).any())


def curves(life: Mixture, until: float = 0, points: int = 120) -> dict[str, list[float]]:
    """From just after new, where a hazard may be unbounded, to past `until` and most failures."""
    last = max(1.25 * until, float(life.quantile(0.98)))
    ages = last * np.linspace(0.03, 1, points) ** 2
    return {
        "age": ages.tolist(),
        "reliability": life.reliability(ages).tolist(),
        "density": life.density(ages).tolist(),
        "hazard": life.hazard(ages).tolist(),
        "mean_residual_life": life.mean_residual_life(ages).tolist(),
    }


def _end(criterion: str, floor: float, reached: float | None, age: float) -> EndOfLife:
    return EndOfLife(criterion, floor, reached, None if reached is None else max(reached - age, 0))


def _warnings(life: Mixture, age: float, horizon: float, ends: list[EndOfLife]) -> list[Message]:
    templates = []
    if rises_with_age(life, np.linspace(age, age + horizon, 50)):
        templates.append(
            gettext_noop(
                "Mean residual life rises with age here. The model takes the survivors to be the "
                "sturdier units; nothing is getting better."
            )
        )
    for end in ends:
        if end.age is None:
            templates.append(
                gettext_noop("The MTBF never falls to its floor, so that sets no end of life.")
            )
        elif end.age == 0:
            templates.append(gettext_noop("The MTBF is at or below its floor at every age."))
        elif end.age <= age + horizon:
            templates.append(_REACHED[end.criterion][end.age <= age])
    return [Message(template) for template in templates]


_REACHED = {
    "mtbf_floor": (
        gettext_noop("The MTBF falls to its floor within the horizon."),
        gettext_noop("The MTBF has already fallen to its floor."),
    ),
    "reliability_floor": (
        gettext_noop("Reliability falls to its floor within the horizon."),
        gettext_noop("Reliability has already fallen to its floor."),
    ),
}
