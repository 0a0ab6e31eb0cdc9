import csv
import io
import json
from math import exp

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from analysis.demo.systems import BRIDGE
from analysis.models.systems import SystemModel
from analysis.services.systems import save_model
from fracas.kit.links import admin_url, record_url
from fracas.models.codes import Code
from tests import factories as make
from tests.support.pages import charts, href, signed_in, words
from tests.support.systems import bound, in_service, model, result, series

pytestmark = pytest.mark.django_db

A = {"name": "A", "rate": 1e-3}


@pytest.fixture
def client():
    return signed_in("engineer")


def in_editor(response):
    return json.loads(response.context["form"]["definition"].value())


def saved(client, opened, name="Saved"):
    """Press Save in the editor that a response opened."""
    data = {"name": name, "version": 0, "definition": json.dumps(in_editor(opened))}
    assert client.post(opened.context["action"], data).status_code == 302
    return SystemModel.objects.get(name=name)


def exported(client, stored, query):
    return b"".join(client.get(f"{record_url(stored)}?{query}").streaming_content).decode(
        "utf-8-sig"
    )


def test_a_models_page_sets_design_against_field_and_opens_to_the_records(client):
    door, train = in_service(failures=9, predicted_rate_per_hour=1e-4)
    mode = Code.objects.create(kind="mode", name="Stuck")
    make.failure(train, "2023-03-01", part_type=door, mode=mode, reference="F-STUCK")
    stored = model(series(bound("=A", door), bound("B", door, mode=mode.pk, rate_per_hour=0)))
    assert "Not computed yet" in words(client.get(record_url(stored)))
    result(stored)
    page = client.get(record_url(stored))
    assert "the whole mission without failing. 0.99005 0.896 0.8" in words(page)
    assert "Worse than design" in words(page)
    assert [trace["name"] for trace in charts(page)[0]["data"]][2:] == ["Design", "Field"]
    assert "1,000" in words(client.get(href(page, "10 failures in 10,000 hours")))
    assert "F-STUCK" in words(client.get(href(page, "1 failure in")))
    _header, first, *_rest = csv.reader(exported(client, stored, "export=result.csv").splitlines())
    assert list(map(float, first[1:4])) == pytest.approx([100, exp(-0.01), exp(-0.11)])
    assert "\n'=A" in exported(client, stored, "export=sources.csv")
    for other in (admin_url(SystemModel, "changelist"), record_url(door)):
        assert "Reliability 0.99005 0.896" in words(client.get(other))


def test_the_bridge_shows_the_papers_tables_and_its_matrix_reads_back(client):
    stored = model(BRIDGE)
    result(stored)
    states = words(client.get(record_url(stored, tab="states")))
    assert "works in 16 of 32 states, whose probabilities add up to 0.985815" in states
    assert "6 in → B → C → E → out" in states
    assert "A, B 2 0.0100" in words(client.get(record_url(stored, tab="importance")))
    text = exported(client, stored, "tab=states&export=matrix.csv")
    opened = client.post(reverse("system_from_matrix"), {"text": text})
    assert sorted(map(tuple, in_editor(opened)["edges"])) == sorted(BRIDGE["edges"])


def test_a_refused_model_stays_in_the_editor(client):
    broken = series(A, edges=[["in", "A"], ["A", "Pump"]])
    data = {"name": "New", "version": 0, "definition": json.dumps(broken)}
    response = client.post(admin_url(SystemModel, "add", kind="block_diagram"), data)
    assert "A connection names “Pump”" in words(response)
    assert in_editor(response) == broken


def test_a_second_editor_is_told_keeps_their_work_and_can_then_save_it(client):
    stored = model(series(A))
    save_model(stored, series(A | {"rate": 0.002}), reason="Theirs", user=make.user("admin"))
    address, mine = admin_url(SystemModel, "change", stored.pk), series(A | {"rate": 0.003})
    data = {"name": "Model", "version": 1, "definition": json.dumps(mine)}
    response = client.post(address, data)
    assert "Version 2 was saved by admin" in words(response)
    assert in_editor(response)["blocks"] == mine["blocks"]
    client.post(address, data | {"version": response.context["form"]["version"].value()})
    page = client.get(record_url(stored, tab="versions"))
    assert "engineer – A › rate › rate_per_hour: from 0.002 to 0.003" in words(page)
    assert (
        in_editor(client.get(f"{address}?version=1"))["blocks"][0]["rate"]["rate_per_hour"] == 1e-3
    )
    assert result(saved(client, client.get(href(page, "Copy"))))["reliability"][
        "design"
    ] == pytest.approx(exp(-0.3))


def test_an_editor_who_left_the_name_alone_keeps_anothers_renaming(client):
    stored = model(series(A))
    address = admin_url(SystemModel, "change", stored.pk)
    assert 'name="initial-name" value="Model"' in client.get(address).text
    stored.name = "Renamed"
    save_model(stored, user=None)
    data = {"name": "Model", "initial-name": "Model", "description": "Mine", "version": 1}
    client.post(address, data | {"definition": json.dumps(series(A | {"rate": 0.002}))})
    stored.refresh_from_db()
    assert (stored.name, stored.description, stored.version) == ("Renamed", "Mine", 2)


def test_the_live_view_draws_a_broken_diagram_and_names_its_fault(client):
    address = f"{reverse('system_preview')}?kind=block_diagram"
    shown = client.post(address, {"definition": json.dumps(series(A, edges=[["in", "A"]]))}).json()
    assert shown["fault"] == "No path leads from “in” to “out”."
    assert 'data-part="A"' in shown["html"]
    assert "not valid JSON" in client.post(address, {"definition": "[" * 9999}).json()["fault"]


def test_a_diagram_starts_from_what_the_equipment_is_made_of_now(client):
    door, train = in_service(failures=2)
    car, bare = (make.equipment(tag, parent=train) for tag in ("Car 1", "out"))
    make.installation(door, "D2", car, "2022-01-01", position="Door 1")
    make.installation(door, "Old", car, "2020-01-01", "2021-01-01", position="Door 2")
    make.failure(bare, "2023-01-01")
    opened = client.get(href_of_button(client.get(record_url(train))))
    found = result(saved(client, opened))
    assert [row["names"] for row in found["sources"]] == [["Door 1", "Car 1/Door 1"], ["out′"]]
    assert found["mttf_hours"]["field"] == pytest.approx(1 / 3e-4)


def href_of_button(page):
    return next(one["url"] for one in page.context["buttons"] if one["title"] == "Block diagram")


def workbook(rows):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return SimpleUploadedFile("matrix.xlsx", file.getvalue())


ROWS = [
    ["", "Start", "A", "B", "End", "Reliability"],
    ["Start", 0, 1, 1, 0],
    ["A", 0, 0, 1, 1, 0.9],
    ["B", "", 1, "", 1, 0.8],
    ["End", 0, 0, 0, 0],
]


@pytest.mark.parametrize("separator", ["\t", ";", ",", None])
def test_a_matrix_is_pasted_or_uploaded(client, separator):
    text = separator and "\n".join(separator.join(map(str, row)) for row in ROWS)
    opened = client.post(
        reverse("system_from_matrix"), {"text": text} if text else {"file": workbook(ROWS)}
    )
    assert in_editor(opened)["links"] == [["A", "B"]]
    assert result(saved(client, opened))["reliability"]["design"] == pytest.approx(0.98)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("0 1 0\n0 0 2\n0 0 0", "row for “1”"),
        ("0 1 0\n0 0 1", "row for “in”"),
        ("in A out\nin 0 1 0\nB 0 0 1\nout 0 0 0", "Row"),
        (",in,out,mass\nin,0,1\nout,0,0", "“mass”"),
        (",in,A,out,reliability\nin,0,1,0\nA,0,0,1,90\nout,0,0,0", "“A” has the value “90”"),
        (" ", "Either paste"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_cause_and_kept(client, text, why):
    response = client.post(reverse("system_from_matrix"), {"text": text})
    assert why in words(response)
    assert response.context["form"]["text"].value() == text


def test_a_tree_goes_out_as_open_psa_with_either_rates_and_comes_back(client):
    door, _train = in_service(failures=10, predicted_rate_per_hour=1e-4)
    name = "<문> & co"
    tree = {
        "gates": [{"name": "Top", "kind": "vote", "needed": 2, "inputs": [name, "B", "C"]}],
        "events": [
            bound(name, door) | {"repair_hours": 50},
            {"name": "B", "rate": {"shape": 2, "scale_hours": 30_000}, "label": "Wear"},
            {"name": "C", "type": "fixed", "probability": 0.01},
        ],
    }
    stored = model(tree, "fault_tree")
    found = result(stored)
    assert "Matrix and states" not in words(client.get(record_url(stored)))
    for case in ("design", "field"):
        document = client.get(reverse("system_download", args=[stored.pk]), {"as": case}).content
        opened = client.post(
            reverse("system_from_open_psa"), {"file": SimpleUploadedFile("t.xml", document)}
        )
        again = result(saved(client, opened, case))
        assert again["probability"]["design"] == pytest.approx(found["probability"][case])
        assert (
            name
            in again["cut_sets"]["leading"][0]["members"]
            + again["cut_sets"]["leading"][1]["members"]
        )
    unsupported = SimpleUploadedFile("t.xml", b"<opsa-mef><define-event-tree name='E'/></opsa-mef>")
    assert "define-event-tree" in words(
        client.post(reverse("system_from_open_psa"), {"file": unsupported})
    )


def test_a_viewer_reads_models_and_cannot_edit_them_and_a_supplier_sees_none():
    stored = model(series(A))
    viewer, supplier = signed_in("viewer"), signed_in("supplier", organisation=make.organisation())
    files = [
        reverse("system_download", args=[stored.pk]),
        reverse("system_version", args=[stored.pk, 1]),
    ]
    for address in (record_url(stored), *files):
        assert viewer.get(address).status_code == 200
        assert supplier.get(address).status_code in (403, 404)
    assert viewer.post(admin_url(SystemModel, "change", stored.pk)).status_code == 403
