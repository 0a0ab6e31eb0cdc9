import pytest

from fracas.kit.links import record_url
from fracas.wrong_units import wrong_units
from tests import factories as make
from tests.support.pages import signed_in, words

pytestmark = pytest.mark.django_db


def found():
    return {one.unit: list(map(str, one.records)) for one in wrong_units(make.user("admin"))}


def running(name, *units, **fields):
    fleet = make.fleet(name, **fields)
    train = make.equipment(f"{name} train", fleet)
    for unit in units:
        make.readings(train, {"2024-01-01": 0, "2024-02-01": 100}, unit)
    return fleet, make.equipment(f"{name} car", parent=train)


def test_only_what_has_usage_in_another_unit_alone_is_named():
    _fleet, car = running("Odometers", "km")
    make.installation(make.part_type("Doors"), "D1", car, "2024-01-01")
    make.part_type("Never fitted")
    running("Both", "km", "hours")
    running("Unread")
    running("Converted", "miles", unit="km")
    nominal, _car = running("Nominal", "km")
    make.equipment("Pump", nominal, in_service="2024-01-01", hours_per_day=8)
    make.total(make.fleet("Totals"), "2024-01", 100, 1, unit="miles")
    assert found() == {"km": ["Odometers", "Doors"], "miles": ["Totals"]}


def test_a_planner_puts_right_those_that_were_shown_and_a_viewer_cannot():
    fleet, _car = running("Shown", "km")
    running("Came later", "km")
    planner, viewer = signed_in("planner"), signed_in("viewer")
    assert "Count them in km" in words(planner.get("/admin/"))
    assert "Count them in km" not in words(viewer.get("/admin/"))
    asked = {"km": record_url(fleet), "next": "https://elsewhere.example/"}
    assert viewer.post("/admin/count-in/", asked).status_code == 403
    assert planner.post("/admin/count-in/", asked).url == "/"
    fleet.refresh_from_db()
    assert (fleet.unit, found()) == ("km", {"km": ["Came later"]})
