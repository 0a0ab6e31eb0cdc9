"""Failure reports."""

from dataclasses import replace
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from fracas.files import failure_steps, vocabulary
from fracas.files.kind import Field, Kind
from fracas.files.kinds.installations import reject_other_types
from fracas.files.stage import Stage
from fracas.files.storing import is_trial, write
from fracas.models.failures import FailureReport


class Failures(Kind):
    name = "failures"
    label = _("Failure reports")
    description = _(
        "Failures, delays and work orders, on equipment or on a fleet. For past ones that need no "
        "more work, give State the fixed value Closed."
    )
    order = 60
    model = FailureReport
    key = ["reference"]
    one_of = ["equipment", "fleet"]
    incidental = ["content_key"]
    checks_suffice = True
    blame = {"failure_original_only_of_duplicate": "duplicate_of"}
    derived = {
        "fleet_id": "CASE WHEN m.equipment_id IS NULL THEN m.fleet_id END",
        "part_type_id": "CASE WHEN m.part_id IS NULL THEN m.part_type_id"
        " ELSE (SELECT part_type_id FROM fracas_part WHERE id = m.part_id) END",
        "duplicate_of_id": "CASE WHEN m.state = 'duplicate' THEN m.duplicate_of_id END",
    }
    fields = [
        Field(
            "reference",
            "ref|report no|report number|report id|failure id|failure no|fault no|incident id|"
            "incident no|work order|work order no|notification|ticket|고장번호|접수번호|보고번호|"
            "보고서번호|작업번호|오더번호",
            example="FR-0001",
        ),
        Field(
            "occurred_at",
            "failure date|date of failure|fault date|incident date|occurrence date|date occurred|"
            "failed at|date time|timestamp|date|reported date|start date|failure time|time|"
            "발생일시|고장일시|고장발생일시|발생일자|고장일자|"
            "발생일|고장일|일시|일자|날짜",
            required=True,
            example="2024-03-05 14:30",
        ),
        Field(
            "restored_at",
            "restored date|restoration date|repair date|date repaired|returned to service|"
            "completion date|end date|복구일시|복구일자|복구일|조치완료일시|"
            "조치일시|조치일자|조치일|완료일시|완료일",
            example="2024-03-05 16:10",
        ),
        replace(vocabulary.EQUIPMENT, required=False, example="T01-C1"),
        vocabulary.FLEET,
        Field(
            "serial",
            vocabulary.SERIAL_SYNONYMS,
            example="DCU-0042",
            attribute="part",
            label=_("serial number"),
            creates_with=("part_type",),
        ),
        Field(
            "part_type", f"고장부품|{vocabulary.PART_TYPE_SYNONYMS}", example="Door control unit"
        ),
        Field(
            "description",
            "fault description|failure description|symptom|short text|고장내용|고장현상|장애내용|"
            f"현상|증상|fault|defect|{vocabulary.DESCRIPTION.synonyms}",
            example="Door 1 failed to close",
        ),
        Field("location", "station|place|site|발생장소|발생위치|발생역|장소|역명|위치"),
        Field(
            "mode",
            "failure mode|fault code|failure code|delay code|code|"
            "고장모드|고장형태|고장유형|고장코드",
            example="Fails to close",
        ),
        Field("mechanism", "failure mechanism|고장메커니즘|고장기구"),
        Field("cause", "failure cause|root cause|cause code|고장원인|원인|원인코드"),
        Field("detection", "detection method|detected by|검출방법|발견방법"),
        Field(
            "delay_minutes",
            "min delay|delay min|delay mins|minutes delay|minutes late|delay|지연시분|지연분|"
            "지연시간|지연",
            example="7",
            units=("minutes", "minute", "mins", "min", "분"),
        ),
        Field(
            "service_cancelled",
            "service canceled|train cancelled|cancellation|운행취소|운행중단|운휴여부|운휴",
            example="no",
        ),
        Field("relevant", "relevance|관련고장|관련고장여부|관련여부", example="yes"),
        Field("chargeable", "귀책여부|제작사귀책|책임고장", example="yes"),
        Field("non_relevant_reason", "비관련사유"),
        Field("non_chargeable_reason", "면책사유|비귀책사유"),
        Field(
            "severity",
            "심각도|고장등급",
            words={"significant": "중대", "major": "주요", "minor": "경미"},
        ),
        Field("origin", "고장구분", words={"primary": "1차|1차고장", "secondary": "2차|2차고장"}),
        Field("safety", "안전구분", words={"safe": "안전|안전측", "dangerous": "위험|위험측"}),
        Field("detected", "검지여부|검출여부"),
        Field("planned_for", "planned date|정비예정일|조치예정일"),
        Field("repair", "action taken|work done|remedy|조치내용|조치사항|정비내용"),
        Field("no_fault_found", "nff|고장미발견|이상없음"),
        Field(
            "state",
            "status|상태|처리상태|진행상태",
            example="closed",
            words={
                "reported": "open|new|접수|보고",
                "verified": "확인",
                "analysed": "analyzed|분석|분석완료",
                "corrected": "조치|조치완료",
                "closed": "complete|completed|완료|종결",
                "reopened": "재개",
                "cancelled": "canceled|취소",
                "duplicate": "중복",
            },
        ),
        Field(
            "duplicate_of",
            "original|원본번호",
            like=models.CharField(_("duplicate of"), max_length=100),
        ),
    ]

    def store(self, stage: Stage) -> None:
        failure_steps.match_by_content(stage)
        stage.drop_repeats()
        stage.match()
        failure_steps.link_duplicates(stage)
        reject_other_types(stage, "part_type_id")
        stage.check_constraints()
        failure_steps.reject_beyond_role(stage)
        failure_steps.reject_lost_duplicates(stage)
        failure_steps.flag_possible_duplicates(stage)
        if not is_trial(stage):
            failure_steps.give_references(stage)
        write(stage)

    def export_path(self, field: Field) -> Any:
        if field.name == "duplicate_of":
            return "duplicate_of__reference"
        return super().export_path(field)


KINDS = [Failures()]
