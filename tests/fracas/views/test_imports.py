from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from fracas.files import newcomers, runs
from fracas.kit.links import record_url
from fracas.models.failures import FailureReport
from fracas.models.imports import ImportRun
from fracas.models.usage import Reading
from tests import factories as make
from tests.support.pages import href, signed_in, words
from tests.support.tables import xlsx

LOG = "Vehicle\tDate\tMinutes lost\nT1\t2024-03-05\t7\nT1\tsoon\t<b>2</b>\n"


@pytest.fixture
def planner(work):
    make.equipment("T1", fleet=make.fleet())
    return signed_in("planner")


@pytest.fixture
def upload(planner, work):
    def send(content=LOG, kind="failures"):
        given = {"cells": content}
        if isinstance(content, bytes):
            given = {"file": SimpleUploadedFile("log.xlsx", content)}
        assert planner.post("/admin/import/", {"kind": kind, **given}).status_code == 302
        return work()

    return send


@pytest.fixture
def press(planner, work):
    """Press a button on an import's page, after changing some of its inputs."""

    def send(run, action, **changes):
        context = planner.get(record_url(run)).context
        data = {"action": action, "checked": context["checked"]}
        if run.is_open:
            data |= {one.html_name: one.value() for one in context["form"] if one.value()}
        planner.post(record_url(run), data | {k.replace("__", "-"): v for k, v in changes.items()})
        return work()

    return send


def test_pasted_cells_are_checked_with_suggested_columns_and_nothing_is_stored(planner, upload):
    run = upload()
    page = planner.get(record_url(run))
    assert page.context["form"]["map-equipment"].value() == "Vehicle"
    for text in ["2 5 Mar 2024 T1", "3 Occurred “soon” is not a date", "Import the 1 good row"]:
        assert text in words(page)
    assert not FailureReport.objects.exists()
    rejected = planner.get(href(page, "Download the rejected rows"))
    assert b"T1,soon,<b>2</b>,row 3" in b"".join(rejected.streaming_content)


def test_confirming_stores_the_good_rows_and_drops_the_upload(planner, upload, press, settings):
    run = press(upload(), "import")
    assert (run.status, FailureReport.objects.get().import_run) == ("done", run)
    assert [path.name for path in (settings.MEDIA_ROOT / "imports").iterdir()] == [
        run.rejected_rows.name.removeprefix("imports/")
    ]
    listed = planner.get(planner.get(record_url(run)).context["records_url"])
    assert listed.context["cl"].result_count == 1
    assert press(run, "import").outcome["created"] == 1
    assert press(run, "undo").status == "undone"
    assert not FailureReport.objects.exists()


def test_choices_that_changed_since_the_check_are_checked_and_not_imported(planner, upload, press):
    run = press(upload(), "import", map__delay_minutes="Minutes lost")
    assert (run.status, FailureReport.objects.count()) == ("checked", 0)
    assert "“&lt;b&gt;2&lt;/b&gt;” is not a number" in planner.get(record_url(run)).text
    assert press(run, "import", checked="by a colleague, since").status == "checked"
    press(run, "import")
    assert FailureReport.objects.get().delay_minutes == 7


def test_a_saved_mapping_is_offered_for_the_next_file_with_those_columns(upload, press):
    press(upload(), "check", map__delay_minutes="Minutes lost", save_as="Depot log")
    run = upload(LOG.replace("03-05", "04-05"))
    assert run.preview["mapping"] == "Depot log"
    assert run.outcome["columns"]["delay_minutes"] == "Minutes lost"


def test_what_the_file_cannot_decide_is_asked_in_turn(planner, upload, press):
    run = upload("equipment,occurred_at,location\nT1,05/03/2024,Депо Юг\n".encode("cp1251"))
    assert "encoding is unclear" in words(planner.get(record_url(run)))
    run = press(run, "check", encoding="cp1251")
    assert "Day first: 31/12/2024 Month first" in words(planner.get(record_url(run)))
    press(press(run, "check", date_order__occurred_at="mdy"), "import")
    report = FailureReport.objects.get()
    assert (report.occurred_at.month, report.location) == (5, "Депо Юг")


def test_unknown_columns_are_chosen_by_hand_with_no_word_of_command_options(planner, upload, press):
    run = upload("Wagen;Tag+Monat;Zeit\nT1;2024-03-05;14:30\n")
    shown = words(planner.get(record_url(run)))
    assert ("No column was found" in shown, "--map" in shown) == (True, False)
    chosen = {
        "map__equipment": "Wagen",
        "map__occurred_at": "Tag+Monat",
        "time__occurred_at": "Zeit",
    }
    press(press(run, "check", **chosen), "import")
    assert FailureReport.objects.get().occurred_at == make.at("2024-03-05 14:30")


def test_choosing_another_sheet_suggests_its_columns(upload, press):
    sheets = {
        "A": [["equipment", "occurred_at", "mode"]],
        "B": [["차량", "일자"], ["T1", "2024-03-05"]],
    }
    run = press(upload(xlsx(sheets)), "check", sheets=["B"])
    assert run.outcome["columns"] == {"occurred_at": "일자", "equipment": "차량"}


def test_a_row_that_went_bad_after_a_clean_check_stores_nothing(upload, press):
    run = upload("equipment,at,unit,value\nT1,2024-03-05,km,5\nT1,2024-03-09,km,50\n", "readings")
    make.reading(make.Equipment.objects.get(), "2024-03-01", 20, "km")
    run = press(run, "import")
    assert (run.status, run.outcome["created"], run.outcome["rejected"]) == ("failed", 0, 1)


def test_a_crash_is_shown_and_the_file_can_be_tried_again(planner, upload, press, monkeypatch):
    run = upload()
    with monkeypatch.context() as patch:
        patch.setattr(newcomers, "settle", lambda stage: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            press(run, "import")
    assert "broke off, and nothing was stored" in words(planner.get(record_url(run)))
    assert press(press(run, "check"), "import").status == "done"


def test_with_no_worker_the_page_says_so_after_a_while(planner):
    address = planner.post("/admin/import/", {"kind": "failures", "cells": LOG}).url
    assert "No worker" not in words(planner.get(address))
    with time_machine.travel(timezone.now() + timedelta(minutes=1)):
        assert "No worker" in words(planner.get(address))
        assert "No worker" not in words(planner.post(address, {"action": "retry"}, follow=True))


def test_uploads_that_nobody_confirms_are_discarded_after_a_week(upload, press, settings):
    done = press(upload("equipment,occurred_at\nT1,2024-01-01\n"), "import")
    upload()
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        runs.discard_abandoned()
    assert list(ImportRun.objects.all()) == [done]
    assert not list((settings.MEDIA_ROOT / "imports").iterdir())


def test_a_form_with_neither_file_nor_cells_says_so(planner):
    assert "one or the other" in words(planner.post("/admin/import/", {"kind": "failures"}))


def test_a_planner_cannot_act_on_a_kind_that_is_the_engineers(planner, work):
    signed_in("engineer").post("/admin/import/", {"kind": "demonstrations", "cells": LOG})
    assert planner.post(record_url(work()), {"action": "discard"}).status_code == 403
    refused = planner.post("/admin/import/", {"kind": "demonstrations", "cells": LOG})
    assert "kind" in refused.context["form"].errors


@pytest.mark.parametrize("role", ["operator", "viewer", "supplier"])
def test_other_roles_see_no_imports(upload, role):
    run, client = upload(), signed_in(role)
    for address in ["/admin/import/", record_url(run), f"/admin/import/{run.pk}/rejected.csv"]:
        assert client.get(address).status_code == 403


def test_a_suppliers_export_names_no_fleet_of_anothers(db):
    maker = make.organisation()
    trainset = make.equipment(fleet=make.fleet("Theirs"))
    make.move(trainset, "2024-01-01", fleet=make.fleet("Ours", supplier=maker))
    response = signed_in("supplier", organisation=maker).get("/admin/import/records/equipment.csv")
    content = b"".join(response.streaming_content)
    assert (b"Ours" in content, b"Theirs" in content) == (True, False)


WORKBOOK = {
    "Faults": [["Date", "Set", "Fault"], ["2024-01-20", "T7", "Door stuck"]],
    "Mileage": [
        ["Set", "Date", "Odometer (km)"],
        ["T7", "2024-01-01", 1000],
        ["T7", "2024-02-01", 9000],
    ],
    "Trains": [["Set", "Line", "Entered service"], ["T7", "North", "2020-01-01"]],
}


def test_one_workbook_is_sent_for_each_kind_and_its_unit_is_read_from_a_heading(
    planner, upload, press
):
    checked = press(upload(xlsx(WORKBOOK), "equipment"), "check", create_missing="on")
    assert "Fleets (1) North" in words(planner.get(record_url(checked)))
    page = planner.get(record_url(press(checked, "import")))
    assert "Import next: Meter readings" in words(page)
    page = planner.get(record_url(press(upload(xlsx(WORKBOOK), "readings"), "import")))
    assert set(Reading.objects.values_list("unit", "value")) == {("km", 1000), ("km", 9000)}
    assert "Count them in km" in words(page)
    press(upload(xlsx(WORKBOOK)), "import")
    assert FailureReport.objects.get().description == "Door stuck"


def test_a_unit_that_contradicts_its_heading_is_warned_of(upload, press):
    run = press(
        upload("Set\tDate\tOdometer (km)\nT1\t2024-01-01\t5\n", "readings"),
        "check",
        set__unit="miles",
    )
    assert "is read in miles, though its heading says otherwise" in str(run.outcome["warnings"])


def test_equipment_in_no_fleet_is_warned_of(upload):
    run = upload("tag\tfleet\nA\tLine 1\nB\t\n", "equipment")
    assert ["in no fleet" in one and "row 3" in one for one in run.outcome["warnings"]] == [True]
