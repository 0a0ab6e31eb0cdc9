"""Between the rows of an FMEA sheet and the versions of a hot-standby model."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from analysis.methods.prediction.parts import OPERATING_HOURS_IN
from analysis.methods.systems.hot_standby import MOST_PARTS
from analysis.models.fmea import FmeaImport
from analysis.models.systems import SystemModel
from analysis.services.systems import checked, save_model
from analysis.systems.fmea import KIND, Fmea, FmeaPart
from analysis.systems.kind import definition_of, kind_of
from analysis.systems.sources import rows_of
from fracas.files.stage import Rejection, Stage
from fracas.files.values.text import name_key
from fracas.models.people import User

Row = dict[str, Any]

_OF_PART = ("rate_per_hour", "quantity", "shared", "part_type")
_OF_MODE = ("share", "effect", "channel_effect", "detection", "mitigation")
# Sheets often give failures per million hours, which would be wrong by a factor of a million.
_SUSPECT_PER_HOUR = 0.01


class _BadRow(Exception):
    """Its arguments are the field and the message."""


def store(stage: Stage) -> None:
    names = ["place", *stage.kind.by_name]
    listed = ", ".join(f'"{name}"' for name in names)
    staged = (
        {key: one for key, one in zip(names, values, strict=True) if one is not None}
        for values in stage.fetch(f"SELECT {listed} FROM stage ORDER BY place")
    )
    stored = {name_key(one.name): one for one in SystemModel.objects.all()}
    for key, rows in _grouped(staged, "model").items():
        model = stored.get(key) or SystemModel(name=rows[0]["model"], kind=KIND)
        stage.reject(_Sheet(stage, model).store(rows))


def visible_rows(user: User | None) -> Iterator[list[object]]:
    models = SystemModel.objects.visible_to(user) if user else SystemModel.objects.all()
    for model in models.filter(kind=KIND, archived=False):
        yield from sheet_rows(model.name, definition_of(model))


def before_undo(run_id: int) -> Callable[[], None]:
    """Versions are never removed: the earlier one is saved again, or a new model archived."""
    made = [one.version for one in FmeaImport.objects.filter(import_run=run_id)]

    def put_back() -> None:
        for version in made:
            model = version.model
            if model.latest.definition != version.definition:
                message = gettext("%(name)s has been changed since.")
                raise ValidationError(message % {"name": model.name})
            if earlier := model.versions.filter(number=version.number - 1).first():
                reason = gettext("Import %(number)s was undone") % {"number": run_id}
                save_model(model, earlier.definition, reason=reason, user=None)
            else:
                values = {"name": model.name[:150], "number": run_id}
                model.name = gettext("%(name)s (import %(number)s, undone)") % values
                model.archived = True
                save_model(model, user=None)

    return put_back


class _Sheet:
    """Sets a file's rows into one model. Rows that the file does not name stay as they are."""

    def __init__(self, stage: Stage, model: SystemModel) -> None:
        self.stage, self.model = stage, model
        self.counts = dict.fromkeys(["created", "updated", "unchanged"], 0)
        self.codes = {
            field: {name_key(name): key for key, name in rows_of(field).values_list("pk", "name")}
            for field in ("mode", "part_type")
        }

    def store(self, rows: list[Row]) -> list[Rejection]:
        model = self.model
        if model.kind != KIND or model.archived:
            message = gettext("This model is archived, or is not a hot-standby model.")
            return [(row["place"], "model", message) for row in rows]
        definition = model.latest.definition if model.pk else deepcopy(dict(kind_of(KIND).blank))
        parts = {name_key(part["name"]): part for part in definition["parts"]}
        if len(by_part := _grouped(rows, "part")) > MOST_PARTS:
            message = gettext("A model may have at most %(most)s parts.") % {"most": MOST_PARTS}
            return [(row["place"], "part", message) for row in rows]
        rejected: list[Rejection] = []
        for key, own in by_part.items():
            try:
                parts[key] = self._merged(parts.get(key), own)
            except _BadRow as fault:
                rejected += [(row["place"], *fault.args) for row in own]
        definition["parts"] = list(parts.values())
        try:
            self._save(definition)
        except ValidationError as error:
            bad = {place for place, _field, _message in rejected}
            message = " ".join(error.messages)
            return rejected + [
                (row["place"], "", message) for row in rows if row["place"] not in bad
            ]
        for name, count in self.counts.items():
            setattr(self.stage.outcome, name, getattr(self.stage.outcome, name) + count)
        return rejected

    def _save(self, definition: Row) -> None:
        if not (self.counts["created"] or self.counts["updated"]):
            return
        if not self.model.pk:
            is_divided = all(FmeaPart.model_validate(one).is_divided for one in definition["parts"])
            definition["chain"] = "split" if is_divided else "paper"
        reason = gettext("Import %(number)s") % {"number": self.stage.run_id}
        save_model(self.model, definition, reason=reason, user=self.stage.user)
        FmeaImport.objects.create(version=self.model.latest, import_run_id=self.stage.run_id)

    def _merged(self, stored: Row | None, rows: list[Row]) -> Row:
        part = deepcopy(stored) or {"name": rows[0]["part"], "rate": {}, "modes": []}
        given = [self._values(row) for row in rows]
        self._set_part(part, _agreed(given, _OF_PART))
        is_moved = stored is not None and {**part, "modes": []} != {**stored, "modes": []}
        modes = {name_key(mode["name"]): mode for mode in part["modes"]}
        states = []
        for key, alike in _grouped(given, "mode").items():
            before = modes.get(key)
            modes[key] = (before or {"name": alike[0]["mode"]}) | {
                "mode" if name == "reported_as" else name: value
                for name, value in _agreed(alike, (*_OF_MODE, "reported_as")).items()
            }
            is_same = modes[key] == before and not is_moved
            states.append("unchanged" if is_same else "updated" if before else "created")
            states += ["unchanged"] * (len(alike) - 1)
        part["modes"] = list(modes.values())
        try:
            checked(KIND, {"mission_hours": 1, "parts": [part]})
        except ValidationError as error:
            raise _BadRow("part", " ".join(error.messages)) from error
        for state in states:
            self.counts[state] += 1
        return part

    def _values(self, row: Row) -> Row:
        found = dict(row)
        if "rate" in row:
            per_hour = row["rate"] / OPERATING_HOURS_IN[row.get("rate_unit", "per_hour")]
            found["rate_per_hour"] = per_hour
            if "rate_unit" not in row and row["rate"] > _SUSPECT_PER_HOUR:
                raise _BadRow(
                    "rate", gettext("This is very high for a rate per hour. Give its rate_unit.")
                )
        if "share_percent" in row:
            if "share" in row:
                raise _BadRow("share", gettext("Give share or share_percent, not both."))
            found["share"] = row["share_percent"] / 100
        for name, field in (("part_type", "part_type"), ("reported_as", "mode")):
            if name in row:
                found[name] = self.codes[field].get(name_key(row[name]))
                if found[name] is None:
                    message = gettext("There is none called “%(name)s”.")
                    raise _BadRow(name, message % {"name": row[name]})
        return found

    def _set_part(self, part: Row, given: Row) -> None:
        source = part["rate"]
        if given.get("part_type", source.get("part_type")) != source.get("part_type"):
            design = {key: source[key] for key in source.keys() & {"rate_per_hour"}}
            source = {"source": "observed", "part_type": given["part_type"], **design}
        if "rate_per_hour" in given:
            kept = {} if source.get("source") == "predicted" else source
            source = {key: kept[key] for key in kept.keys() - {"shape", "scale_hours"}}
            source["rate_per_hour"] = given["rate_per_hour"]
        if not source:
            raise _BadRow(
                "rate", gettext("A new part needs a rate or a part type on one of its rows.")
            )
        part |= {"rate": source} | {
            key: given[key] for key in given.keys() & {"quantity", "shared"}
        }


def _grouped(rows: Iterable[Row], field: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[name_key(row[field])].append(row)
    return groups


def _agreed(rows: list[Row], names: Sequence[str]) -> Row:
    found = {name: {row[name] for row in rows if name in row} for name in names}
    for name, values in found.items():
        if len(values) > 1:
            message = gettext("The rows of “%(part)s” disagree about this.") % rows[0]
            raise _BadRow(name.removesuffix("_per_hour"), message)
    return {name: values.pop() for name, values in found.items() if values}


def sheet_rows(name: str, sheet: Fmea) -> Iterator[list[object]]:
    """In the columns of `FmeaSheets`."""
    part_types, codes = (
        dict(rows_of(field).values_list("pk", "name")) for field in ("part_type", "mode")
    )
    for part in sheet.parts:
        rate = part.rate.rate_per_hour
        head = [name, part.name, part.quantity, rate, None if rate is None else "per_hour"]
        for mode in part.modes:
            yield [
                *(*head, part_types.get(part.rate.part_type), part.shared, mode.name, mode.share),
                *(None, mode.channel_effect, mode.effect, mode.detection, mode.mitigation),
                codes.get(mode.mode),
            ]
