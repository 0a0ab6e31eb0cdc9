"""Fleets' monthly totals."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from fracas.files import vocabulary
from fracas.files.kind import Field, Kind
from fracas.models.usage import MonthlyTotal


class Totals(Kind):
    name = "totals"
    label = _("Monthly totals")
    description = _("A fleet's usage and failures by month, for history older than the records.")
    order = 80
    model = MonthlyTotal
    key = ["fleet", "month", "unit"]
    quantity = "exposure"
    fields = [
        replace(vocabulary.FLEET, required=True),
        Field(
            "month",
            "year month|period|date|연월|년월|기준월|기준년월|월|기간",
            required=True,
            example="2024-03",
            month=True,
        ),
        vocabulary.UNIT,
        Field(
            "exposure",
            "total miles|total km|total hours|distance|mileage|operating hours|miles|km|hours|"
            "주행거리|운행거리|운행시간|가동시간|사용량",
            required=True,
            example="412000",
        ),
        Field(
            "failures",
            "number of failures|failure count|total failures|faults|고장건수|고장횟수|고장수|건수",
            required=True,
            example="14",
            units=("건",),
        ),
        Field(
            "service_failures",
            "service affecting failures|운행장애건수|운행장애|서비스고장건수",
            example="3",
            units=("건",),
        ),
    ]


KINDS = [Totals()]
