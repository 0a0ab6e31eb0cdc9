"""Which part was fitted where, and when."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fracas.files import vocabulary
from fracas.files.kind import Field, Kind
from fracas.files.stage import Stage
from fracas.models.failures import FailureReport
from fracas.models.parts import Installation, Part


def reject_other_types(stage: Stage, part_type_column: str) -> None:
    """Reject the rows that give a part another type than it has."""
    message = gettext("%(serial)s is of the type %(part_type)s.")
    stage.reject(
        [
            (place, "part_type", message % {"serial": serial, "part_type": name})
            for place, serial, name in stage.fetch(
                f"""SELECT s.place, p.serial, t.name FROM stage s
                JOIN fracas_part p ON p.id = s.part_id AND p.part_type_id <> s.{part_type_column}
                JOIN fracas_parttype t ON t.id = p.part_type_id"""
            )
        ]
    )


def _choose_life_units(stage: Stage) -> None:
    """A new part type whose parts' prior ages are all in km, or all in cycles, ages by those."""
    stage.execute(
        """UPDATE fracas_parttype t SET life_unit = CASE WHEN km THEN 'km' ELSE 'cycles' END FROM (
            SELECT part_type, count(prior_hours) > 0 AS hours, count(prior_km) > 0 AS km,
                count(prior_cycles) > 0 AS cycles FROM stage GROUP BY 1) s
        WHERE t.id = s.part_type AND t.import_run_id = %s AND NOT hours AND km <> cycles""",
        [stage.run_id],
    )


class Installations(Kind):
    name = "installations"
    label = _("Installations")
    description = _(
        "Part changes: where each serial number was fitted and when, and why it came off."
    )
    order = 70
    model = Installation
    key = ["serial", "installed_at"]
    blame = {
        "installation_part_in_one_place": "serial",
        "installation_one_part_in_a_position": "position",
    }
    fields = [
        Field(
            "serial",
            vocabulary.SERIAL_SYNONYMS,
            required=True,
            example="DCU-0042",
            attribute="part",
            label=_("serial number"),
            always_create=True,
            creates_with=("part_type",),
        ),
        Field(
            "part_type",
            vocabulary.PART_TYPE_SYNONYMS,
            required=True,
            example="Door control unit",
            like=Part._meta.get_field("part_type"),
        ),
        replace(vocabulary.EQUIPMENT, example="T01-C1"),
        Field(
            "position",
            "slot|location|취부위치|장착위치|설치위치|위치",
            required=True,
            example="Door 1",
        ),
        Field(
            "installed_at",
            "install date|installation date|date installed|installed on|fitted|date fitted|"
            "fitted on|date on|취부일시|취부일자|취부일|장착일시|장착일자|장착일|"
            "설치일시|설치일자|설치일",
            required=True,
            example="2023-01-01",
        ),
        Field(
            "removed_at",
            "removal date|date removed|removed on|date off|취거일시|취거일자|취거일|"
            "탈거일시|탈거일자|탈거일|철거일",
            example="2024-03-05 14:30",
        ),
        Field(
            "removal_reason",
            "reason|reason for removal|why removed|취거사유|탈거사유|교체사유|교환사유|사유",
            example="failed",
            words={
                "failed": "failure|fault|faulty|defective|고장|불량",
                "scheduled": "planned|preventive|정기|정기교체|계획교체|예방정비",
                "overhauled": "overhaul|중정비|분해정비|오버홀",
                "no_fault_found": "nff|이상없음|고장미발견",
                "other": "기타",
            },
        ),
        Field("prior_hours", "이전사용시간|기사용시간", example="1500", units=("hours", "h")),
        Field("prior_km", "이전주행거리|기주행거리", units=("km",)),
        Field("prior_cycles", "이전작동횟수", units=("cycles",)),
        Field("failure", "failure reference|고장번호"),
        vocabulary.FLEET_TO_JOIN,
    ]

    def check(self, stage: Stage) -> None:
        reject_other_types(stage, "part_type")
        stage.reject_where(
            f"""SELECT s.place, 'failure', %s FROM stage s
            JOIN {FailureReport._meta.db_table} f ON f.id = s.failure_id AND f.part_id <> s.part_id
            WHERE NOT EXISTS (SELECT FROM (
                SELECT failure_id, part_id FROM stage
                UNION ALL SELECT failure_id, part_id FROM {stage.table}) sibling
                WHERE sibling.failure_id = f.id AND sibling.part_id = f.part_id)""",
            [gettext("That report is about another part.")],
        )
        _choose_life_units(stage)
        stage.warn_where(
            gettext("A removal with no reason does not count as a failure."),
            "SELECT place FROM merged WHERE removed_at IS NOT NULL AND removal_reason = ''",
        )

    def export_path(self, field: Field) -> Any:
        return "part__part_type__name" if field.name == "part_type" else super().export_path(field)


KINDS = [Installations()]
