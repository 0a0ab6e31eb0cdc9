"""Changing the unit that fleets and part types are counted in."""

from collections.abc import Iterable

from fracas.models.parts import PartType
from fracas.models.people import User
from fracas.models.register import Fleet
from fracas.services.refusals import require
from fracas.services.writing import writing
from fracas.units import Unit
from fracas.wrong_units import UNIT_FIELDS


def count_in(unit: Unit, records: Iterable[Fleet | PartType], *, user: User | None) -> None:
    with writing(user):
        for record in records:
            require(user, record.writers)
            field = UNIT_FIELDS[type(record)]
            setattr(record, field, unit)
            record.save(update_fields=[field])
