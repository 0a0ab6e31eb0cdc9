import pytest

from tests import factories as make
from tests.support.pages import href, signed_in, words

pytestmark = pytest.mark.django_db


def test_an_empty_installation_says_what_to_do_until_it_is_done():
    client = signed_in("planner")
    assert "First steps" in words(client.get("/admin/"))
    train = make.equipment("T1", make.fleet())
    assert "Add its equipment Done" in words(client.get("/admin/"))
    make.reading(train, "2024-01-01", 0)
    make.failure(train, "2024-01-02")
    assert "Enter meter readings Two" in words(client.get("/admin/"))  # one gives no usage
    make.reading(train, "2024-01-03", 20)
    assert "First steps" not in words(client.get("/admin/"))


def test_a_job_is_suggested_to_those_who_do_it_until_it_is_begun():
    planner, engineer = signed_in("planner"), signed_in("engineer")
    assert "Model a system" in words(engineer.get("/admin/"))
    assert "Model a system" not in words(planner.get("/admin/"))
    assert planner.get(href(planner.get("/admin/"), "Find out what to replace")).status_code == 200
    make.installation(make.part_type(), "S1", make.equipment("T1", make.fleet()), "2024-01-01")
    assert "What else you can do" not in words(planner.get("/admin/"))


def test_a_viewer_is_not_told_to_add_anything():
    home = words(signed_in("viewer").get("/admin/"))
    assert "nothing to show you yet" in home
    assert "Add a fleet" not in home


def test_pages_say_which_fleets_are_made_up():
    client = signed_in("viewer")
    make.fleet("Real")
    assert "Made-up data" not in words(client.get("/admin/"))
    make.fleet("Pretend", made_up=True)
    assert "figures of Pretend were generated" in words(client.get("/admin/fracas/reading/"))
