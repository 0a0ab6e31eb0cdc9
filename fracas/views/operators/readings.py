"""A round of meter readings."""

import re
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import path
from django.utils.formats import localize
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from fracas import roles
from fracas.kit import navigation
from fracas.kit.numbers import exact
from fracas.kit.panels import Context
from fracas.models.register import Equipment, Fleet
from fracas.services.rounds import Entry, Line, Status, sheet, take_round
from fracas.units import Unit
from fracas.views.operators.base import Answer, Fields, Number, SendingPage, TimedForm

# A line's value is "meter-EQUIPMENT-UNIT". Its other fields add a dot and their own name.
_LINE = re.compile(rf"meter-([0-9]{{1,18}})-({'|'.join(Unit.values)})")


class ReadingsPage(SendingPage):
    title, tab = _("Meter readings"), "readings"
    template_name = "operators/readings.html"

    def get_context_data(self, **kwargs: Any) -> Context:
        fleets = list(Fleet.objects.visible_to(self.user))
        asked = [one for one in fleets if one.name == self.asked("fleet") or len(fleets) == 1]
        return super().get_context_data(
            fleets=fleets,
            fleet=asked[0] if asked else None,
            lines=_shown(sheet(asked[0], self.user)) if asked else [],
        )

    def store(self, fields: Fields, sent_at: datetime) -> Answer:
        at = TimedForm(fields).values(sent_at)["at"]
        lines = {found[0]: found for name in fields if (found := _LINE.match(name))}
        if not lines:
            raise ValidationError(_("Type at least one reading."))
        equipment = Equipment.objects.in_bulk([int(found[1]) for found in lines.values()])
        answer, entries = Answer(), {}
        for name, found in lines.items():
            if (one := equipment.get(int(found[1]))) is None:
                answer.errors[name] = [
                    str(_("One reading is for equipment that has been removed."))
                ]
                answer.stored_fields.append(name)  # it has no line, so nobody could clear it
                continue
            try:
                entries[name] = _entry(fields, name, one, found[2])
            except ValidationError as error:
                answer.errors[name] = [f"{_meter(one, found[2])}: {error.messages[0]}"]
        outcomes = take_round(list(entries.values()), at=at, user=self.user)
        for name, outcome in zip(entries, outcomes, strict=True):
            texts = [f"{_meter(outcome.entry.equipment, outcome.entry.unit)}: {outcome.message}"]
            if outcome.status == Status.STORED:
                answer.stored_fields.append(name)
            elif outcome.status == Status.QUERIED:
                answer.queries[name] = {"texts": texts, "token": _token(fields, name)}
            else:
                answer.errors[name] = texts
        if stored := [one.entry for one in outcomes if one.status == Status.STORED]:
            shown = [(_meter(one.equipment, one.unit), one.value) for one in stored]
            answer.stored_html = self.stored("readings_stored", entries=shown, at=at)
        return answer


def _shown(lines: list[Line]) -> list[tuple[str, ...]]:
    """Each line's field name, tag, unit, last value and its time. A sheet may have a thousand."""
    labels, last = {unit: str(unit.label) for unit in Unit}, str(_("Last %(value)s"))
    # A round gives many meters one time.
    moments = {line.last_at.timestamp(): line.last_at for line in lines if line.last_at}
    times = {seconds: str(localize(at)) for seconds, at in moments.items()}
    return [
        (
            format_html("meter-{}-{}", line.equipment.pk, line.unit.value),
            line.equipment.tag,
            labels[line.unit],
            last % {"value": exact(line.last_value)},
            times[line.last_at.timestamp()] if line.last_at else "",
        )
        for line in lines
    ]


def _entry(fields: Fields, name: str, equipment: Equipment, unit: str) -> Entry:
    number = Number(error_messages={"required": _("Type what the meter shows now.")})
    is_new = f"{name}.new" in fields
    return Entry(
        equipment,
        unit,
        number.clean(fields.get(name)),
        new_meter=is_new,
        old_value=number.to_python(fields.get(f"{name}.old")) if is_new else None,
        confirmed=fields.get(f"{name}.confirm") == _token(fields, name),
    )


def _token(fields: Fields, name: str) -> str:
    """A yes is to the values that were queried, and not to whatever is typed next."""
    return f"{fields.get(name)}/{fields.get(f'{name}.old', '')}"


def _meter(equipment: Equipment, unit: str) -> str:
    return f"{equipment} ({Unit(unit).label})"


URLS = [path("report/readings/", ReadingsPage.as_view(), name="operator-readings")]
ENTRIES = [
    navigation.Entry(
        navigation.Section.DEPOT,
        _("Enter readings"),
        "operator-readings",
        "speed",
        roles.OPERATORS,
        20,
    )
]
