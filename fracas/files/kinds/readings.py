"""Meter readings."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from numpy.typing import NDArray

from fracas import meters
from fracas.files import vocabulary
from fracas.files.kind import Field, Kind
from fracas.files.stage import Rejection, Stage
from fracas.models.imports import ImportChange
from fracas.models.usage import Reading
from fracas.services.readings import lock_meters

_ATTEMPTS = 3
_ROW = np.dtype(
    [("place", ">i8"), ("at", ">f8"), ("value", ">f8"), ("new_meter", "?"), ("date_only", "?")]
)
# Each meter as it would be after the import, as one value. Stored readings have place 0.
_METERS = """
    SELECT unit, string_agg(
        int8send(place) || float8send(date_part('epoch', at)) || float8send(value)
            || boolsend(new_meter) || boolsend(date_only),
        ''::bytea ORDER BY at, new_meter)
    FROM (
        SELECT place, equipment_id, unit, at, value, new_meter, date_only FROM stage
        UNION ALL
        SELECT 0, equipment_id, unit, at, value, new_meter, date_only FROM fracas_reading r
        WHERE (equipment_id, unit) IN (SELECT DISTINCT equipment_id, unit FROM stage)
        AND NOT EXISTS (SELECT FROM stage WHERE target = r.id)) readings
    GROUP BY equipment_id, unit"""


class Readings(Kind):
    name = "readings"
    label = _("Meter readings")
    description = _("What each odometer, hour meter or cycle counter showed, and when.")
    order = 50
    model = Reading
    key = ["equipment", "unit", "at", "new_meter"]
    quantity = "value"
    incidental = ["date_only"]
    checks_suffice = True
    fields = [
        vocabulary.EQUIPMENT,
        Field(
            "at",
            "reading date|date read|date time|timestamp|date|time|검침일시|검침일자|검침일|"
            "측정일시|측정일자|측정일|기록일시|기록일|기준일|일시|일자|날짜",
            required=True,
            example="2024-03-05 06:00",
            date_only_flag="date_only",
        ),
        vocabulary.UNIT,
        Field(
            "value",
            "reading|meter reading|odometer|odometer reading|hour meter|counter|mileage|"
            "누적주행거리|누적운행시간|"
            "누적거리|적산거리|누적값|검침값|측정값|지침|값",
            required=True,
            example="182340",
        ),
        Field(
            "new_meter", "meter replaced|meter changed|계기교체|계기교체여부|신규계기", example="no"
        ),
        vocabulary.FLEET_TO_JOIN,
    ]

    def store(self, stage: Stage) -> None:
        lock_meters([row[0] for row in stage.fetch("SELECT DISTINCT equipment_id FROM stage")])
        super().store(stage)

    def check(self, stage: Stage) -> None:
        stage.drop_unchanged()
        # A refused correction leaves the stored reading, which its neighbours must then fit.
        for attempt in count(1):
            [(corrections,)] = stage.fetch("SELECT count(target) FROM stage")
            found = 0
            for batch in stage.stream(_METERS, size=20):
                faults = [
                    fault
                    for unit, rows in batch
                    for fault in _faults(np.frombuffer(rows, _ROW), unit, whole=attempt > _ATTEMPTS)
                ]
                stage.set_aside(faults)
                found += len(faults)
            if not found:
                return
            stage.drop_rejected()
            if stage.fetch("SELECT count(target) FROM stage") == [(corrections,)]:
                return

    def export_rows(self, records: "models.QuerySet[Any]") -> Iterable[Sequence[object]]:
        rows = records.order_by("equipment_id", "unit", "at", "new_meter").values_list(
            "equipment__tag", "at", "unit", "value", "new_meter", "date_only"
        )
        zone = timezone.get_default_timezone()
        for tag, at, unit, value, new_meter, date_only in rows.iterator(chunk_size=5000):
            local = at.astimezone(zone)
            is_day = date_only and not (local.hour or local.minute or local.second)
            yield tag, local.date() if is_day else at, unit, value, new_meter, None

    def before_undo(self, run_id: int) -> Callable[[], None]:
        changed = ImportChange.objects.filter(run=run_id, model=Reading._meta.label_lower)
        readings = Reading.objects.filter(
            models.Q(import_run=run_id) | models.Q(pk__in=changed.values("record_id"))
        )
        owners = list(readings.order_by().values_list("equipment", flat=True).distinct())
        lock_meters(owners)

        def check_remainder() -> None:
            left = meters.read(owners).items()
            if not all(meters.is_possible(series, unit) for (_owner, unit), series in left):
                raise ValidationError(
                    gettext(
                        "Later readings rest on these: a meter would run backwards, "
                        "or count more hours than have passed."
                    )
                )

        return check_remainder


def _faults(rows: NDArray[Any], unit: str, *, whole: bool) -> Iterator[Rejection]:
    """With `whole`, one fault rejects all of the meter's rows, which ends a chain of them."""
    series = meters.Series(
        at=rows["at"].astype(float),
        value=rows["value"].astype(float),
        new_meter=rows["new_meter"],
        date_only=rows["date_only"],
    )
    for index, message in meters.faults(series, rows["place"] > 0, unit):
        if whole:
            cause = gettext("This meter's rows do not fit its stored readings.")
            yield from ((int(place), "value", cause) for place in rows["place"] if place)
            return
        yield int(rows["place"][index]), "value", message


KINDS = [Readings()]
