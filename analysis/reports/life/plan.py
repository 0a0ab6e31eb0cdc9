"""A part type's plan: a forecast, with the spares and the replacement age that follow from it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from typing import Any, Self

import numpy as np

from analysis.methods.counts import Count
from analysis.methods.messages import Message, Refusal, gettext_noop
from analysis.methods.planning.replacement import Costs, cheapest_age
from analysis.methods.planning.spares import demand_within, spares_for
from analysis.models.life import SERVICE_LEVEL, PlanningSetting
from analysis.reports.life import HORIZON_DAYS
from analysis.reports.life.forecast import count_figures
from analysis.reports.life.residual import InService, today
from analysis.reports.nested import storable, worded
from fracas.models.parts import PartType
from fracas.times import moment

_NO_FORECAST = Message(gettext_noop("There is no forecast."))
_NO_LEAD_TIME = Message(gettext_noop("Give a lead time to see the spares."))
_NO_LIFE = Message(gettext_noop("There is no estimate of life."))
_NO_COSTS = Message(
    gettext_noop("These parts wear out. Give both costs to see the cheapest replacement age.")
)
_NO_WEAR_OUT = Message(gettext_noop("The records do not show that these parts wear out."))
_NOT_TESTED = Message(
    gettext_noop("Wear-out has not been shown: the shape is assumed, not fitted to failures.")
)
_NO_DEARER = Message(gettext_noop("A failure costs no more than a planned replacement."))
_NO_SAVING = Message(gettext_noop("At these costs, replacing early saves under one per cent."))
_BEYOND = Message(gettext_noop("No part has reached this age, so it rests on the fitted curve."))


@dataclass(frozen=True)
class Terms:
    """What a planner chooses."""

    horizon_days: int = HORIZON_DAYS
    service_level: float = SERVICE_LEVEL
    lead_time_days: int | None = None
    planned_cost: float | None = None
    unplanned_cost: float | None = None

    def changed(self, options: Mapping[str, Any]) -> Self:
        given = {field.name: options.get(field.name) for field in fields(self)}
        return replace(self, **{name: one for name, one in given.items() if one is not None})

    @property
    def costs(self) -> Costs | None:
        planned, unplanned = self.planned_cost, self.unplanned_cost
        return Costs(planned, unplanned) if planned and unplanned else None


def saved_terms(part_types: Collection[PartType]) -> dict[int, Terms]:
    settings = PlanningSetting.objects.filter(part_type__in=part_types).values()
    saved = {row["part_type_id"]: row for row in settings}
    return {
        one.pk: Terms(lead_time_days=one.lead_time_days).changed(saved.get(one.pk, {}))
        for one in part_types
    }


def plan(
    life: dict[str, Any], fitted: InService, ahead: dict[str, Any], terms: Terms
) -> dict[str, Any]:
    """In the reader's language. `life` and `ahead` are as stored."""
    demand = ahead["demand"] and [Count(*one) for one in ahead["demand"]]
    answer = {
        "basis": life["basis"],
        "unit": life["unit"],
        "start": ahead["start"],
        "parts": ahead["parts"],
        "horizon_days": terms.horizon_days,
        "failures": demand and count_figures(demand_within(demand, terms.horizon_days)),
        "months": ahead["months"],
        "spares": _spares(demand, terms),
        "order": _order(demand, terms),
        "replacement": _replacement(fitted, life["oldest_age"], terms),
        "warnings": ahead["warnings"],
    }
    return dict(worded(storable(answer)))


def _spares(demand: list[Count] | None, terms: Terms) -> dict[str, Any]:
    answer = {"service_level": terms.service_level, "lead_time_days": terms.lead_time_days}
    return answer | _stock(demand, terms.lead_time_days, terms.service_level)


def _order(demand: list[Count] | None, terms: Terms) -> dict[str, Any]:
    """Today's order must last until the next, placed as the horizon ends, has arrived."""
    days = terms.horizon_days + (terms.lead_time_days or 0)
    return {"days": days} | _stock(demand, days, terms.service_level)


def _stock(demand: list[Count] | None, days: int | None, level: float) -> dict[str, Any]:
    answer: dict[str, Any] = dict.fromkeys(["stock", "expected", "achieved", "reason"])
    if demand is None or days is None:
        return answer | {"reason": _NO_LEAD_TIME if demand else _NO_FORECAST}
    try:
        spares = spares_for(demand_within(demand, days), level)
    except Refusal as refusal:
        return answer | {"reason": refusal.message}
    found = {"stock": spares.stock, "expected": spares.demand.mean, "achieved": spares.achieved}
    return answer | found


def replacement_days(life: dict[str, Any], fitted: InService, terms: Terms) -> dict[int, date]:
    """By part id, when each reaches its replacement age, if that is within the horizon."""
    age = _replacement(fitted, life["oldest_age"], terms)["age"]
    return _reaching(fitted, age, terms.horizon_days) if age else {}


def _reaching(fitted: InService, age: float, horizon_days: int) -> dict[int, date]:
    """Today stands for a day that is past."""
    parts, start = fitted.parts, today()
    left = np.maximum(age - parts.age_at(start), 0)
    due = parts.in_service(start) & (left <= parts.use_within(start, horizon_days))
    days = np.divide(left, parts.use_per_day, out=np.zeros(len(parts)), where=due & (left > 0))
    first = moment(start).date()
    return {
        int(part_id): first + timedelta(days=int(wait))
        for part_id, wait in zip(parts.part_id[due], days[due], strict=True)
    }


def _replacement(fitted: InService, oldest_age: float | None, terms: Terms) -> dict[str, Any]:
    answer = {
        "planned_cost": terms.planned_cost,
        "unplanned_cost": terms.unplanned_cost,
        **dict.fromkeys(["policy", "age", "lower", "upper", "saving", "failing_first"]),
        "parts_past": None,
        "parts_due": None,
        "reason": None,
    }
    model, parts, start = fitted.model, fitted.parts, today()
    if not (model and model.has_estimate):
        return answer | {"reason": _NO_LIFE}
    to_failure = answer | {"policy": "run_to_failure"}
    if not model.wears_out:
        return to_failure | {"reason": _NO_WEAR_OUT if model.basis == "full_fit" else _NOT_TESTED}
    if (costs := terms.costs) is None:
        return answer | {"reason": _NO_COSTS}
    if costs.unplanned <= costs.planned:
        return to_failure | {"reason": _NO_DEARER}
    if (best := cheapest_age(model.law, model.outline, costs)) is None:
        return to_failure | {"reason": _NO_SAVING}
    return answer | {
        "policy": "replace_at_age",
        "age": best.age.value,
        "lower": best.age.lower,
        "upper": best.age.upper,
        "saving": best.saving,
        "failing_first": best.failing_first,
        "parts_past": (parts.in_service(start) & (parts.age_at(start) >= best.age.value)).sum(),
        "parts_due": len(_reaching(fitted, best.age.value, terms.horizon_days)),
        "reason": _BEYOND if best.age.value > (oldest_age or 0) else None,
    }


def monthly_total(forecasts: Collection[dict[str, Any]]) -> list[dict[str, Any]]:
    """Several types' stored forecasts together, for the months that they all cover."""
    each = [{row["month"]: row for row in one["months"]} for one in forecasts if one["months"]]
    shared = [month for month in each[0] if all(month in one for one in each)] if each else []
    totals = []
    for month in shared:
        rows = [one[month] for one in each]
        counts = [Count(r["expected"], r["lower"], r["upper"], r["dispersion"]) for r in rows]
        later = sum(row["of_replacements"] for row in rows)
        totals.append(
            {"month": month, **count_figures(Count.total(counts)), "of_replacements": later}
        )
    return totals


def total_within(forecasts: Collection[dict[str, Any]], days: int) -> dict[str, Any] | None:
    demands = [[Count(*row) for row in one["demand"]] for one in forecasts if one["demand"]]
    counts = [demand_within(demand, days) for demand in demands]
    return count_figures(Count.total(counts)) if counts else None
