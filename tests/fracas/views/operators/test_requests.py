import json
from datetime import timedelta
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from fracas.models.failures import FailureReport
from fracas.models.usage import Reading
from fracas.views.operators.base import owner_of
from tests import factories as make
from tests.support.pages import href, signed_in, words

PAGES = ["", "readings/", "swap/", "labels/", "equipment/"]
REPORT = {"equipment": "t101", "description": "Noise"}


@pytest.fixture
def operator(depot):
    return signed_in("operator", username="second")


def send(client, fields, path="", **more):
    usual = {"owner": owner_of(client.user), "key": uuid4().hex, "fields": json.dumps(fields)}
    return client.post(f"/report/{path}", usual | more)


@pytest.mark.parametrize("role", ["planner", "engineer", "admin", "viewer", "supplier"])
def test_the_pages_are_for_those_who_may_report(depot, role):
    client, status = signed_in(role), 403 if role in ("viewer", "supplier") else 200
    for path in PAGES:
        assert client.get(f"/report/{path}").status_code == status
        assert Client().get(f"/report/{path}").url.startswith("/admin/login/?next=/report/")
    assert {send(client, {}, path).status_code for path in PAGES[:3]} == {status}


@pytest.mark.parametrize(("name", "start"), [("operator", "/report/"), ("planner", "/admin/")])
def test_each_role_starts_where_its_work_is(depot, name, start):
    make.user("planner")
    client, login = Client(), {"username": name, "password": make.PASSWORD}
    assert client.post("/admin/login/", login | {"next": "/admin/"}).url == start
    assert client.get("/").url == start
    assert client.get("/admin/").status_code == 200
    assert Client().post("/admin/login/", login | {"next": "/report/swap/"}).url == "/report/swap/"


def test_open_reports_of_the_whole_trainset_are_shown_with_the_equipments_own_first(
    depot, operator
):
    make.failure(depot.car, "2024-01-01", description="Own")
    make.failure(depot.trains[0], "2024-02-01", description="<b>Trainset")
    make.failure(depot.car, "2024-02-01", description="Finished", state="closed")
    make.failure(depot.trains[1], "2024-02-01", description="Elsewhere")
    shown = words(operator.get("/report/equipment/?equipment=c11"))
    assert "2 open reports" in shown
    assert shown.index("Own") < shown.index("<b>Trainset")


def test_a_key_stores_one_report_and_says_so_if_it_was_changed(operator):
    first, again = (send(operator, REPORT, key="k", sent_at_ms=ms).json() for ms in ("", "1e12"))
    assert first == again
    changed = send(operator, REPORT | {"location": "Depot"}, key="k").json()
    assert "received before you changed it" in changed["errors"]["__all__"][0]
    assert FailureReport.objects.get().reported_by == operator.user


def test_anothers_draft_is_not_stored_in_this_users_name(depot, operator):
    assert send(operator, REPORT, owner=owner_of(depot.user)).status_code == 409
    assert not FailureReport.objects.exists()


@pytest.mark.parametrize("ms", ["nan", "1e30", "-5", "soon"])
def test_a_time_of_sending_that_cannot_be_becomes_now(operator, ms):
    send(operator, REPORT, sent_at_ms=ms)
    assert timezone.now() - FailureReport.objects.get().occurred_at < timedelta(minutes=1)


@pytest.mark.parametrize(
    ("fields", "field", "cause"),
    [
        (REPORT | {"equipment": "T9"}, "equipment", "There is no equipment “T9”"),
        ({"equipment": "T101"}, "description", "Pick a symptom"),
        (REPORT | {"when": "typed"}, "at", "required"),
        (REPORT | {"when": "typed", "at": "2150-01-01T00:00"}, "at", "future"),
        (REPORT | {"delay_minutes": "long"}, "delay_minutes", "not a number"),
        (REPORT | {"delay_minutes": "-1"}, "__all__", "negative"),
        (REPORT | {"location": "\x00"}, "location", "Null"),
        (REPORT | {"location": "\ud83d"}, "__all__", "could not be read"),
        ([1], "__all__", "could not be read"),
    ],
)
def test_a_bad_report_is_returned_with_its_cause(operator, fields, field, cause):
    assert cause in send(operator, fields).json()["errors"][field][0]
    assert not FailureReport.objects.exists()


def test_a_report_is_not_stored_without_its_photo(operator):
    errors = send(operator, REPORT, photos=SimpleUploadedFile("a.jpg", b"")).json()["errors"]
    assert errors == {"photos": ["a.jpg: This file is empty."]}
    assert not FailureReport.objects.exists()


@pytest.mark.parametrize(
    ("typed", "value"), [("12,5", 12.5), ("1.234", 1.234), ("1 234", 1234), ("1,234", None)]
)
def test_a_reading_takes_either_decimal_mark_unless_it_is_in_doubt(depot, operator, typed, value):
    answer = send(operator, {f"meter-{depot.trains[0].pk}-km": typed}, "readings/").json()
    assert Reading.objects.values_list("value", flat=True).first() == value
    assert bool(answer["errors"]) == (value is None)


def test_a_tag_that_nobody_has_entered_is_reported_on_the_chosen_fleet(depot, operator):
    for tag in ("X9", "T101"):
        send(operator, REPORT | {"equipment": tag, "fleet": str(depot.fleet.pk)})
    stored = FailureReport.objects.order_by("pk").values_list("equipment", "fleet", "description")
    assert list(stored) == [
        (None, depot.fleet.pk, "Tag given: X9\nNoise"),
        (depot.trains[0].pk, None, "Noise"),
    ]


def test_with_nothing_entered_each_form_says_what_it_lacks_and_who_enters_it(db):
    operator, planner = signed_in("operator"), signed_in("planner")

    def lacks(path, what):
        assert "Ask a planner" in words(operator.get(path))
        assert planner.get(href(planner.get(path), f"Enter {what}")).status_code == 200

    lacks("/report/", "equipment")
    lacks("/report/readings/", "fleets")
    report = make.failure(make.equipment("T1"), "2024-01-01")
    lacks(f"/report/swap/?report={report.reference}", "part types")
    assert "Ask a planner" not in words(operator.get("/report/"))
