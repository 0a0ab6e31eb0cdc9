"""Equipment, with where it was: a tag has one row for each fleet and parent that it has had."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas.files import vocabulary
from fracas.files.kind import Field, Kind
from fracas.files.register import store_register
from fracas.files.stage import Stage
from fracas.models.people import User
from fracas.models.register import Equipment, Membership


class EquipmentKind(Kind):
    name = "equipment"
    label = _("Equipment")
    description = _("Trainsets, cars and systems, with their fleets and parents.")
    order = 40
    model = Equipment
    key = ["tag"]
    fields = [
        Field("tag", f"equipment|{vocabulary.EQUIPMENT_SYNONYMS}", required=True, example="T01-C1"),
        Field(
            "type",
            "equipment type|asset type|장비유형|설비유형|장비종류|종류|유형|형식",
            example="Car",
        ),
        replace(vocabulary.FLEET_TO_JOIN, synonyms=f"{vocabulary.FLEET_SYNONYMS}|line"),
        Field(
            "parent",
            "parent tag|parent equipment|parent asset|part of|상위장비|상위설비|소속편성|상위",
            example="T01",
            like=models.CharField(_("parent"), max_length=100),
        ),
        Field(
            "in_service",
            "in service date|commissioned|commissioning date|service entry|entered service|"
            "운행개시일|영업개시일|사용개시일|도입일자|도입일",
            example="2023-01-01",
        ),
        Field("retired", "retirement date|withdrawn|decommissioned|폐차일자|폐차일|폐기일|퇴역일"),
        Field(
            "hours_per_day", "daily hours|일일운행시간|일일가동시간|일평균운행시간", example="18"
        ),
        Field(
            "since",
            "effective date|effective from|valid from|적용일자|적용일|변경일",
            like=Membership._meta.get_field("since"),
        ),
        replace(vocabulary.DESCRIPTION, synonyms=f"name|명칭|{vocabulary.DESCRIPTION.synonyms}"),
    ]

    def store(self, stage: Stage) -> None:
        store_register(stage)
        stage.warn_where(
            gettext("Equipment that is in no fleet counts in no fleet's figures."),
            """SELECT place FROM stage s JOIN fracas_equipment e USING (tag) WHERE NOT EXISTS (
                SELECT FROM fracas_lineage WHERE equipment_id = e.id AND fleet_id IS NOT NULL)""",
        )

    def export_for(
        self, user: User | None, records: "models.QuerySet[Any]"
    ) -> Iterable[Sequence[object]]:
        places: dict[int, list[Any]] = defaultdict(list)
        every: Any = Membership.objects
        memberships = (every.visible_to(user) if user else every).filter(equipment__in=records)
        for owner, *place in memberships.values_list(
            "equipment", "fleet__name", "parent__tag", "since"
        ):
            places[owner].append(place)
        for owner, tag, type_name, *own, description in records.order_by("tag").values_list(
            "id", "tag", "type__name", "in_service", "retired", "hours_per_day", "description"
        ):
            for fleet, parent, since in places[owner] or [(None, None, None)]:
                yield tag, type_name, fleet, parent, *own, since, description


KINDS = [EquipmentKind()]
