"""A model's rate sources, resolved to design values, field values and draws."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel

from analysis import wording
from analysis.evidence.predictions import Prediction, predictions
from analysis.methods.messages import Message, Refusal, gettext_noop
from analysis.methods.systems.laws import ConstantRate, Life, Value, WeibullLife
from analysis.methods.systems.limits import PastLimit
from analysis.methods.systems.uncertainty import band
from analysis.systems import field_rates
from analysis.systems.field_rates import FieldRate
from analysis.systems.sources import RECORDS, SUBJECTS, RateSource, rows_of, sources_in

# Takes the kind of source, the subject, the mode's id and the usage per hour.
Reader = Callable[[str, Any, int | None, float | None], FieldRate]


def read_field(source: str, subject: Any, mode: int | None, per_hour: float | None) -> FieldRate:
    read = field_rates.fitted if source == "fitted" else field_rates.observed
    return read(subject, mode, per_hour)


@dataclass(frozen=True, eq=False)
class Case:
    """One value for each source. Among draws, a bound source's value is an array."""

    lives: Mapping[RateSource, Life]

    def life(self, source: RateSource) -> Life:
        return self.lives[source]

    def rate(self, source: RateSource) -> Value:
        """Per hour. For a Weibull life it is one over the mean."""
        rate = self.lives[source].failures_per_hour()
        return rate if np.ndim(rate) else float(rate)


def named_records(names: Mapping[RateSource, list[str]]) -> dict[str, dict[int, Any]]:
    """By field and id. A source that names a missing record is refused."""
    records = {
        field: rows_of(field).in_bulk({key for one in names if (key := getattr(one, field))})
        for field in RECORDS
    }
    for source, users in names.items():
        for field, key in source.named.items():
            if key not in records[field]:
                raise Refusal(_GONE, name=users[0], field=field)
    return records


def users_of(definition: BaseModel) -> dict[RateSource, list[str]]:
    names: dict[RateSource, list[str]] = defaultdict(list)
    for name, source in sources_in(definition):
        names[source].append(name)
    return dict(names)


class Rates:
    """A source with neither a design value nor field data is refused."""

    def __init__(self, definition: BaseModel, read: Reader = read_field) -> None:
        self._names = users_of(definition)
        self._records = named_records(self._names)
        self._predicted = predictions(self._records["part_type"].values())
        self._found = self._read(read)
        self._designed = {one: life for one in self._names if (life := self._design(one))}
        self.warnings: list[Message] = []
        fielded = {one: found.life for one, found in self._found.items() if found.life}
        drawn = {one: found.draws for one, found in self._found.items() if found.draws}
        for source in self._names.keys() - self._designed.keys() - fielded.keys():
            raise self._no_value(source)
        # The field's values where there are any, and the design's elsewhere.
        self.best = Case(self._designed | fielded)
        self.design = Case(self._designed) if len(self._designed) == len(self._names) else None
        self.field = self.best if any(self._found[one].failures for one in fielded) else None
        self.draws = Case(self._designed | drawn) if drawn else None
        unfailed = [one for one in fielded if not self._found[one].failures]
        self._warn(_NO_DESIGN, [one for one in self._names if one not in self._designed])
        self._warn(_NO_FIELD, [one for one in self._found if one not in fielded])
        self._warn(_EVEN_ODDS if self.field else _ONLY_BOUNDS, unfailed)

    def compare(self, figure: Callable[[Case], ArrayLike]) -> dict[str, Any]:
        """A figure as `design`, `field`, `lower` and `upper`, each None where there is none.

        The figure may be an array. For draws it has one more axis, the last.
        """
        best = np.asarray(figure(self.best), float)
        found = {
            "design": None,
            "field": best if self.field else None,
            "lower": None,
            "upper": None,
        }
        if self.design:
            found["design"] = np.asarray(figure(self.design), float) if self.draws else best
        if self.draws:
            try:
                drawn = np.asarray(figure(self.draws), float)
            except PastLimit:
                self.warn(Message(_NO_BAND))
            else:
                is_drawn = drawn.ndim > best.ndim and drawn.shape[-1] > 1
                found["lower"], found["upper"] = band(drawn) if is_drawn else (best, best)
        return found

    def warn(self, message: Message) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def rows(self) -> list[dict[str, Any]]:
        """Each source that is not merely typed, with what it rests on."""
        return [self._row(one) for one in self._names if one.source != "typed"]

    def _row(self, source: RateSource) -> dict[str, Any]:
        design, found = self._designed.get(source), self._found.get(source)
        prediction = self._prediction(source)
        row = {
            "names": list(dict.fromkeys(self._names[source])),
            **source.model_dump(include={"source", *RECORDS}),
            "design": design and design.failures_per_hour(),
            "design_source": prediction and prediction.source,
            **dict.fromkeys(["field", "lower", "upper", "failures", "exposure", "unit", "shape"]),
            "notes": [],
        }
        if found:
            row |= {
                name: getattr(found, name) for name in ("failures", "exposure", "unit", "notes")
            }
        if found and found.life and found.draws:
            row["lower"], row["upper"] = band(np.asarray(found.draws.failures_per_hour()))
            row["shape"] = getattr(found.life, "shape", None)
            row |= {"field": found.life.failures_per_hour()} if found.failures else {"lower": 0.0}
        return row

    def _read(self, read: Reader) -> dict[RateSource, FieldRate]:
        """Sources that differ only in their design value share one reading, and so its draws."""
        asked = {
            one: (one.source, self._records[field][one.named[field]], one.mode, one.usage_per_hour)
            for one in self._names
            for field in SUBJECTS
            if one.is_bound and field in one.named
        }
        found = {question: read(*question) for question in dict.fromkeys(asked.values())}
        return {one: found[question] for one, question in asked.items()}

    def _prediction(self, source: RateSource) -> Prediction | None:
        """A prediction is of the whole part, and so is no design value for one mode."""
        if source.is_typed or source.mode or not source.part_type:
            return None
        return self._predicted.get(source.part_type)

    def _design(self, source: RateSource) -> Life | None:
        if source.shape and source.scale_hours:
            return WeibullLife(source.shape, source.scale_hours)
        prediction = self._prediction(source)
        rate = prediction.rate_per_operating_hour if prediction else source.rate_per_hour
        return None if rate is None else ConstantRate(rate)

    def _no_value(self, source: RateSource) -> Refusal:
        name = self._names[source][0]
        if source.is_bound:
            return Refusal(_NO_VALUE, name=name)
        return Refusal(
            _NO_PREDICTION, name=name, type=str(self._records["part_type"][source.part_type or 0])
        )

    def _warn(self, template: str, sources: list[RateSource]) -> None:
        if names := {name for one in sources for name in self._names[one]}:
            self.warn(Message(template, {"names": wording.some(list(names))}))


_GONE = gettext_noop("“%(name)s” is bound to a record that does not exist (%(field)s).")
_NO_VALUE = gettext_noop(
    "“%(name)s” has no field data in operating hours, and no design value to stand in for them. "
    "If its records are in km, miles or cycles, give its usage per hour in the editor, or once "
    "for all in its part type's life basis."
)
_NO_PREDICTION = gettext_noop("“%(name)s” takes the prediction of %(type)s, which has none.")
_NO_DESIGN = gettext_noop(
    "There is no design figure, because these have no typed or predicted rate: %(names)s."
)
_NO_FIELD = gettext_noop(
    "These have no usable field data, so they keep their design value throughout: %(names)s."
)
_EVEN_ODDS = gettext_noop(
    "These have not failed yet: %(names)s. The field figure takes each at the rate that gives "
    "that record an even chance, and the bounds allow for much more and for none."
)
_ONLY_BOUNDS = gettext_noop(
    "These have not failed yet, so the field gives bounds and no estimate: %(names)s."
)
_NO_BAND = gettext_noop("Some bounds are left out: they need too much time or memory.")
