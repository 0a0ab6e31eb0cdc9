"""Fields and spellings that several kinds share."""

from dataclasses import replace

from fracas.files.kind import Field
from fracas.models.register import Membership

UNIT_WORDS = {
    "hours": "hour|h|hr|hrs|operating hours|시간|운행시간|가동시간",
    "km": "kms|kilometre|kilometres|kilometer|kilometers|킬로미터|킬로",
    "miles": "mile|mi|마일",
    "cycles": "cycle|cyc|operations|회|횟수|사이클",
}
CURRENCIES = ("krw", "usd", "eur", "gbp", "₩", "원", "$", "€", "£")

EQUIPMENT_SYNONYMS = (
    "equipment id|equipment tag|equipment no|equipment number|tag|asset|asset id|asset no|"
    "asset number|vehicle|vehicle id|vehicle no|vehicle number|car|car no|car number|unit no|"
    "unit number|trainset|train|train id|train no|set no|set|locomotive|loco|functional location|"
    "장비|장비번호|설비|설비번호|설비코드|차량번호|차호|차량|편성번호|편성|자산번호|관리번호|태그"
)
FLEET_SYNONYMS = (
    "fleet name|car class|vehicle class|rolling stock|차종|차량군|차량형식|플릿|노선|호선"
)

EQUIPMENT = Field("equipment", EQUIPMENT_SYNONYMS, required=True, example="T01")
FLEET = Field("fleet", FLEET_SYNONYMS, example="Line 2")
# For kinds whose records have no fleet: the one that new equipment joins.
FLEET_TO_JOIN = replace(FLEET, like=Membership._meta.get_field("fleet"))
UNIT = Field(
    "unit", "units|uom|unit of measure|단위|계측단위", required=True, example="km", words=UNIT_WORDS
)
DESCRIPTION = Field("description", "details|notes|note|remarks|comment|comments|설명|내용|비고")
SUPPLIER = Field("supplier", "manufacturer|maker|vendor|공급사|제작사|제조사|공급업체")
SERIAL_SYNONYMS = "serial no|part serial|s/n|일련번호|시리얼|시리얼번호|제조번호|부품일련번호"
PART_TYPE_SYNONYMS = "part name|component type|component|part|부품종류|부품유형|부품명|품명|부품"
