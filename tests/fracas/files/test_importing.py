# ruff: noqa: DTZ001
import io
from datetime import date, datetime, time

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fracas.files import newcomers, rejected
from fracas.files.errors import FileRefused, Undecided
from fracas.files.importing import import_rows
from fracas.models.codes import Code
from fracas.models.failures import FailureReport
from fracas.models.imports import ImportRun
from fracas.models.marks import ChangeMark
from fracas.models.register import Equipment, Fleet
from fracas.models.usage import Reading
from tests import factories as make
from tests.support.tables import counts, faults, ods, warned, xls, xlsx

HEADER = "reference,equipment,occurred_at,delay_minutes,relevant\n"
CLEAN = HEADER + "0042,5227,2024-03-15 14:30,1234.5,yes\nF2,5227,2024-04-05 09:00,,no\n"
EXPECTED = [
    ("0042", "5227", "2024-03-15 14:30", 1234.5, True),
    ("F2", "5227", "2024-04-05 09:00", None, False),
]
CELLS = [
    ["Reference", "EQUIPMENT", "Occurred At", "delay minutes", "relevant"],
    ["0042", 5227.0, datetime(2024, 3, 15, 14, 30), 1234.5, "Y"],
    ["F2", 5227, datetime(2024, 4, 5, 9), None, "N"],
]


@pytest.fixture
def car(db):
    return make.equipment("5227", fleet=make.fleet())


def stored():
    return [
        (r.reference, r.equipment.tag, f"{r.occurred_at:%F %R}", r.delay_minutes, r.relevant)
        for r in FailureReport.objects.order_by("occurred_at")
    ]


MESSY = {
    "clean": CLEAN,
    "german": "Störungen\n\nreference;equipment;occurred_at;delay_minutes;relevant;;\n"
    "0042;5227,0;15.03.2024 14:30;1.234,5;ja;;\n;;;;;;\nF2;5227;05.04.2024 09:00;;nein;;\n".encode(
        "cp1252"
    ),
    "korean": "고장번호,차량번호,발생일자,발생시각,지연시간(분),관련여부\n"
    '0042,5227,2024년 3월 15일,오후 2:30,"1,234.5분",예\nF2,5227,2024.04.05,09:00,,아니오\n'.encode(
        "cp949"
    ),
    "pasted": HEADER.replace(",", "\t")
    + "0042\t5227.0\t3/15/2024 2:30 PM\t1,234.5\tTRUE\nF2\t5227\t4/5/2024 9:00 AM\t\tFALSE",
    "paged": CLEAN.replace("F2", HEADER + "F2") + "Total,,,1234.5,\n",
    "fenced": f"```csv\n{CLEAN}```\n",
    "a numbered form": "".join(
        f"{n},{line}\n" for n, line in enumerate([*CLEAN.splitlines(), ",,,,"])
    ),
    "json": '[{"reference": "0042", "equipment": 5227, "occurred_at": "2024-03-15T14:30Z",'
    '"delay_minutes": 1234.5, "relevant": true}, {"reference": "F2", "equipment": "5227",'
    '"occurred_at": 45387.375, "relevant": false}]',
    "xlsx": xlsx({"S": CELLS}),
    "xls": xls(CELLS),
    "ods": ods(CELLS),
    "a sheet a month": xlsx(
        {
            "Read me": [["Made by the depot"]],
            "March": [["Failures"], [], *CELLS[:2]],
            "April": [[*reversed(row), None] for row in CELLS[::2]],
            "May": CELLS[:1],
        }
    ),
}


@pytest.mark.parametrize("form", MESSY)
def test_a_file_as_people_save_it_gives_the_same_records_as_a_clean_one(load, car, form):
    outcome = load("failures", MESSY[form])
    assert (outcome.rows, outcome.errors) == (2, [])
    assert stored() == EXPECTED
    assert counts(load("failures", CLEAN)) == (0, 0, 2, 0)


def test_columns_are_mapped_joined_set_and_blanked(load):
    rows = [
        ["Date", "Time", "Vehicle", "Code", "Station", "Line"],
        [date(2024, 3, 5), time(14, 30), 5227, "MUSAN", "Bay", "BD"],
        [date(2024, 3, 6), "08:00", 0, "MUSAN", "Bay", "BD"],
    ]
    outcome = load(
        "failures",
        xlsx({"S": rows}),
        mapping={"occurred_at": "date+time", "equipment": "#3", "location": "Line+Station"},
        constants={"fleet": "Subway"},
        blanks={"equipment": ["0"]},
        create_missing=True,
    )
    first, second = FailureReport.objects.order_by("occurred_at")
    assert (first.equipment.tag, first.fleet, first.location) == ("5227", None, "BD Bay")
    assert (second.equipment, second.fleet.name, second.occurred_at.hour) == (None, "Subway", 8)
    assert FailureReport.objects.in_fleet(second.fleet_id).count() == 2
    assert first.equipment.in_service is None
    assert outcome.also_created == {"fleets": 1, "equipment": 1}
    assert outcome.ignored_columns == ["Code"]
    assert warned(outcome, "mode=Code")


def test_times_beside_a_column_of_dates_are_not_dropped(load, car):
    load("failures", "equipment,occurred_at,Time\n5227,2024-03-05,14:30\n")
    load("failures", "equipment,occurred_at,Time\n5227,2024-03-06,130\n")
    assert [row[2] for row in stored()] == ["2024-03-05 14:30", "2024-03-06 00:00"]


def test_a_separator_too_many_is_told_even_where_the_last_cell_is_empty(load, car):
    rows = "5227,2024-03-05,Door,\n5227,2024-03-06,Door, left,\n"
    outcome = load("failures", "equipment,occurred_at,description,location\n" + rows)
    assert warned(outcome, "shifted cells (row 3)")


def test_a_heading_in_another_unit_is_not_taken_for_minutes(load, car):
    outcome = load("failures", "Vehicle,Date,Delay (hours)\n5227,2024-03-05,2\n")
    assert outcome.columns == {"occurred_at": "Date", "equipment": "Vehicle"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "No column was found for Occurred.*--map occurred_at="),
        ({"mapping": {"occurred_at": "Day"}}, "no column “Day”.*equipment, x"),
        ({"mapping": {"colour": "x"}}, "no field “colour”"),
        ({"sheets": ["May"]}, "no sheet “May”"),
    ],
)
def test_a_wrong_choice_of_columns_names_the_right_ones(load, options, cause):
    with pytest.raises(FileRefused, match=cause):
        load("failures", "equipment,x\n5227,1\n", **options)


def test_an_unclear_column_is_asked_about_and_then_read_as_told(load, car):
    content = HEADER + "F1,5227,05/03/2024,1.500,\n"
    with pytest.raises(Undecided) as question:
        load("failures", content)
    assert (question.value.option, question.value.field) == ("date_order", "occurred_at")
    with pytest.raises(Undecided, match=r"1\.500"):
        load("failures", content, date_order={"": "mdy"})
    load("failures", content, date_order={"": "mdy"}, decimal={"delay_minutes": ","})
    assert stored() == [("F1", "5227", "2024-05-03 00:00", 1500, None)]


def test_a_date_in_the_last_sheet_decides_the_order_in_the_first(load, car):
    header = ["equipment", "occurred_at"]
    load(
        "failures", xlsx({"A": [header, [5227, "05/03/2024"]], "B": [header, [5227, "25/04/2024"]]})
    )
    assert [row[2] for row in stored()] == ["2024-03-05 00:00", "2024-04-25 00:00"]


def test_sheets_that_are_not_read_are_named_and_errors_name_their_sheet(load, car):
    def hide(workbook):
        workbook["Old"].sheet_state = "hidden"

    content = xlsx({"Old": CELLS, "Sums": [["a", "b"]], "New": [CELLS[0], ["F9", "?"]]}, hide)
    outcome = load("failures", content)
    assert {(error.sheet, error.row) for error in outcome.errors} == {("New", 2)}
    assert warned(outcome, "“Old”")
    assert warned(outcome, "“Sums”")
    assert load("failures", content, sheets=["old"]).created == 2


def test_a_formula_with_no_result_is_not_taken_for_an_empty_cell(load, car):
    rows = [["equipment", "occurred_at", "description"], [5227, "2024-03-05", "=A1"]]
    assert faults(load("failures", xlsx({"S": rows}))) == [(2, "description")]


def test_an_empty_cell_never_inherits_from_the_row_above(load, car):
    outcome = load("failures", HEADER + "F1,5227,2024-03-05,,\nF2,,2024-03-05,,\nF3,5227,,,\n")
    assert faults(outcome) == [(3, "equipment"), (4, "occurred_at")]


def test_a_repeated_heading_is_read_only_where_its_columns_agree(load, car):
    outcome = load(
        "failures",
        "equipment,occurred_at,location,location\n5227,2024-03-05,,Bay\n5227,2024-03-06,A,B\n",
    )
    assert faults(outcome) == [(3, "location")]


BAD = (
    HEADER
    + "F1,NEW1,2024-03-05,5,\n"
    + "F2,NEW2,2024-03-05,-5,\n"
    + "F3,NEW3,2999-01-01,soon,\n"
    + "F4,NEW4,2024-03-05,1,5,yes\n"
    + f"{'x' * 101},NEW5,2190-01-01,,\n"
    + 'F6,"NEW6,2024-03-05,,\n'
)


def test_one_bad_row_stores_nothing_and_each_is_named(load):
    outcome = load("failures", BAD, create_missing=True)
    assert faults(outcome) == [
        *[(3, "delay_minutes"), (4, "occurred_at"), (4, "delay_minutes"), (5, "")],
        *[(6, "reference"), (6, "occurred_at"), (7, "")],
    ]
    assert outcome.errors[0].message == "A delay cannot be negative."
    assert (outcome.rows, counts(outcome), outcome.stored) == (6, (0, 0, 0, 5), False)
    assert not Equipment.objects.exists()
    assert not ImportRun.objects.exists()


def test_skipping_bad_rows_creates_only_what_the_good_ones_name(load):
    assert counts(load("failures", BAD, create_missing=True, skip_bad_rows=True)) == (1, 0, 0, 5)
    assert [equipment.tag for equipment in Equipment.objects.all()] == ["NEW1"]


def test_a_dry_run_counts_as_the_import_would_and_stores_nothing(load):
    options = {"create_missing": True, "constants": {"fleet": "A", "mode": "Jam"}}
    ChangeMark.objects.all().delete()  # those of emptying the code lists
    trial = load("failures", CLEAN, dry_run=True, **options)
    assert not any(m.objects.exists() for m in (FailureReport, Fleet, Code, ImportRun, ChangeMark))
    real = load("failures", CLEAN, **options)
    assert (counts(trial), trial.also_created) == (counts(real), real.also_created)


def test_a_crash_after_the_rows_are_written_stores_nothing(load, car, monkeypatch):
    def crash(stage):
        assert FailureReport.objects.count() == 2
        raise MemoryError

    monkeypatch.setattr(newcomers, "settle", crash)
    with pytest.raises(MemoryError):
        load("failures", CLEAN)
    assert not FailureReport.objects.exists()


def test_rejected_rows_come_back_with_reasons_and_can_be_imported_again(load, car):
    file = io.BytesIO()
    content = CLEAN + "=F3,7000.0,2024-03-05,1.5,\n"
    load("failures", content, skip_bad_rows=True, rejected_rows=(file, "csv"))
    _header, row = file.getvalue().decode().splitlines()
    assert row.startswith("'=F3,7000.0,2024-03-05,1.5,,row 4,")
    assert "There is no equipment “7000”" in row
    assert load("failures", file.getvalue(), create_missing=True).created == 1
    assert FailureReport.objects.get(reference="=F3").equipment.tag == "7000"


def test_a_long_list_of_errors_is_cut_but_all_are_counted(load, car, monkeypatch):
    monkeypatch.setattr(rejected, "LISTED_ERRORS", 2)
    outcome = load("failures", HEADER + "F,5227,never,,\n" * 5)
    assert (len(outcome.errors), outcome.rejected) == (2, 5)
    assert warned(outcome, "first 2 of 5")


def test_an_empty_cell_keeps_the_stored_value_unless_told_to_clear_it(load, car):
    load("failures", CLEAN)
    emptied = CLEAN.replace("1234.5", "")
    kept = load("failures", emptied)
    assert (counts(kept), warned(kept, "--clear-empty")) == ((0, 0, 2, 0), True)
    FailureReport.objects.update(description="Typed in")
    assert counts(load("failures", emptied, clear_empty=True)) == (0, 1, 1, 0)
    report = FailureReport.objects.get(reference="0042")
    assert (report.delay_minutes, report.description) == (None, "Typed in")


def test_a_name_is_matched_whatever_its_case_and_made_only_once(load):
    line = make.fleet("Line 2")
    content = "fleet,occurred_at,mode\nLINE 2,2024-03-05,Jam\nline 2,2024-03-06,JAM\n"
    load("failures", content, create_missing=True)
    assert line.own_failures.count() == 2
    assert [code.name for code in Code.objects.all()] == ["Jam"]


def test_local_times_are_in_the_sites_zone_and_clock_changes_are_told(load, car, settings):
    settings.TIME_ZONE = "America/Toronto"
    outcome = load("failures", "equipment,occurred_at\n5227,2024-11-03 01:30\n")
    assert stored()[0][2] == "2024-11-03 05:30"
    assert warned(outcome, "2024-11-03 01:30")


def test_records_know_their_import_and_the_audit_trail_its_user(load, car):
    planner = make.user("planner")
    outcome = load("failures", CLEAN.replace(",no", ","), user=planner)
    assert FailureReport.objects.filter(import_run=outcome.import_id).count() == 2
    events = FailureReport.pgh_event_model.objects.all()
    assert [event.pgh_context["user"] for event in events] == [planner.pk] * 2


@pytest.mark.parametrize("role", ["operator", "viewer", "supplier"])
def test_a_role_that_may_not_change_records_may_not_import_them(load, role):
    with pytest.raises(PermissionDenied):
        load("failures", CLEAN, user=make.user(role))


def readings(tag, count):
    return [
        {
            "equipment": tag,
            "at": make.at(f"{1970 + n // 12}-{n % 12 + 1:02}-01"),
            "unit": "km",
            "value": n,
        }
        for n in range(count)
    ]


def test_the_number_of_queries_does_not_grow_with_the_rows(db):
    queries = []
    for tag, count in (("A", 5), ("B", 500)):
        with CaptureQueriesContext(connection) as captured:
            import_rows("readings", readings(tag, count), user=None, create_missing=True)
        queries.append(len(captured))
    assert Reading.objects.count() == 505
    assert queries[0] == queries[1]


def test_a_bad_row_from_memory_raises(db):
    with pytest.raises(ValidationError, match="row 2, equipment"):
        import_rows("readings", readings("A", 1), user=None)


@pytest.mark.parametrize(
    "day",
    [
        "3/15/2024 12:00:00 AM",
        "15/03/2024 0:00",
        "2024-03-15 00:00:00.000",
        "2024-03-15 오전 12:00:00",
    ],
)
def test_a_date_that_a_database_wrote_with_midnight_takes_the_time_beside_it(load, car, day):
    load("failures", f"Vehicle,Date,Time\n5227,{day},14:30\n")
    assert [row[2] for row in stored()] == ["2024-03-15 14:30"]


def test_one_date_with_a_time_of_its_own_does_not_cost_the_others_theirs(load, car):
    rows = "5227,2024-03-15,14:30\n5227,2024-03-16 08:00,\n5227,2024-03-17,09:15\n"
    load("failures", f"Vehicle,Date,Time\n{rows}")
    assert [row[2][-5:] for row in stored()] == ["14:30", "08:00", "09:15"]


@pytest.mark.parametrize("gap", [", ", " ,", "; "])
def test_spaces_beside_a_separator_are_not_taken_for_it(load, gap):
    lines = [["Set", "Date", "unit", "Odometer reading"], ["Z1", "2024-01-15", "km", "1000.5"]]
    load("readings", "\n".join(map(gap.join, lines)), create_missing=True)
    assert list(Reading.objects.values_list("equipment__tag", "value")) == [("Z1", 1000.5)]
