import pytest
import time_machine
from playwright.sync_api import expect

from analysis.models.life import PlanningSetting
from analysis.recompute.runner import run_until_current
from analysis.reports.answers import life_answer, plan_answer
from fracas.kit.links import record_url
from fracas.kit.numbers import number
from fracas.models.register import Equipment
from fracas.services.writing import save
from tests import factories as make
from tests.support.depot import WORN, ago, failed_at, host, worn_doors
from tests.support.pages import charts, downloaded, href, sign_in, signed_in, words

pytestmark = pytest.mark.django_db

DOORS = {"part_type": "Doors"}


def in_service(doors):
    train = host("T1", 10, make.fleet("North"))
    make.installation(doors, "NEW", train, ago(1))
    make.installation(doors, "OLD", train, ago(450))
    make.installation(doors, "GONE", host("T2", retired=ago(3)), ago(500))
    run_until_current()
    return doors


def test_the_life_has_bounds_lists_the_most_worn_part_first_and_opens_to_its_lives():
    doors, client = in_service(worn_doors()), signed_in("viewer")
    page, life = client.get(record_url(doors, tab="life")), life_answer(DOORS, None)
    shown = [number(one) for one in (life["shape"], *life["bounds"]["shape"].values())]
    assert "Shape {} 90% bounds: {} to {}".format(*shown) in words(page)
    assert words(page).index("OLD T1") < words(page).index("NEW T1")
    assert "GONE" not in words(page)
    assert "Change the basis" not in words(page)
    assert len(charts(page)) == 2
    lives = href(page, "The lives behind it")
    assert "0 1,500 Failure" in words(client.get(lives))
    assert len(downloaded(client.get(f"{lives}?export=csv"))) == 15
    part = words(client.get(href(page, "OLD")))
    assert "Age 4,500 hours" in part
    assert "Chance of surviving a year" in part


@pytest.mark.parametrize(
    ("failures", "rate", "says"),
    [
        (0, 1e-5, "Mean life 100,000 hours Assumed range: 33,333 to 300,000"),
        (0, None, "Mean life No estimate 90% bounds: at least"),
        (4, None, "Assumed shape 1 "),
    ],
)
def test_every_page_shows_a_type_with_few_failures_for_what_it_is(failures, rate, says):
    doors = make.part_type("Doors", predicted_rate_per_hour=rate, lead_time_days=30)
    in_service(failed_at(doors, WORN[:failures]))
    client = signed_in()
    assert says in words(client.get(record_url(doors, tab="life")))
    for address in (
        record_url(doors, tab="plan"),
        record_url(make.part(doors, "OLD")),
        "/admin/planner/",
    ):
        assert not {"None", "nan", "inf"} & set(words(client.get(address)).split())


def test_pages_stand_before_the_first_computation_and_with_no_parts():
    doors, client = make.part_type("Doors"), signed_in()
    pages = [record_url(doors, tab="life"), record_url(doors, tab="plan"), "/admin/planner/"]
    assert all("Not computed yet" in words(client.get(address)) for address in pages)
    run_until_current()
    says = ["There is no life yet", "No forecast", "No parts are in service"]
    assert all(text in words(client.get(one)) for one, text in zip(pages, says, strict=True))


def test_the_home_page_leads_from_the_likeliest_failure_to_the_planner():
    in_service(worn_doors())
    client = signed_in("viewer")
    home = client.get("/admin/")
    assert words(home).index("OLD Doors") < words(home).index("NEW Doors")
    assert "GONE Doors" not in words(home)


def test_the_planner_agrees_with_the_report_and_downloads_every_row():
    in_service(worn_doors(lead_time_days=90))
    client, plan = signed_in("planner"), plan_answer(DOORS | {"horizon_days": "200"}, None)
    for address in (
        "/admin/planner/?horizon_days=200",
        "/admin/planner/?horizon_days=200&fleet=North",
    ):
        page = words(client.get(address))
        assert f"Failures in 200 days {number(plan['failures']['expected'])}" in page
        parts, types, months = (
            downloaded(client.get(f"{address}&export={panel}.csv"))
            for panel in ("parts", "types", "outlook")
        )
        assert [row["Serial"] for row in parts] == ["OLD", "NEW"]
        assert [int(row["Spares to hold"]) for row in types] == [plan["spares"]["stock"]]
        assert len(months) == 24
    assert "There is no fleet" in words(client.get("/admin/planner/?fleet=West"))
    assert "less than or equal to 1096" in words(client.get("/admin/planner/?horizon_days=9999"))


def test_the_planner_names_the_day_on_which_each_part_reaches_its_replacement_age():
    doors = in_service(worn_doors())
    make.installation(doors, "MID", host("T3", 10), ago(100))
    make.installation(doors, "IDLE", host("T4", 0), ago(100))
    save(PlanningSetting(part_type=doors, planned_cost=100, unplanned_cost=900), user=None)
    run_until_current()
    client, best = signed_in("planner"), plan_answer(DOORS, None)["replacement"]
    days_left = int((best["age"] - 1000) / 10)
    for horizon, mid in ((days_left, ""), (days_left + 1, str(ago(-days_left).date()))):
        address = f"/admin/planner/?horizon_days={horizon}"
        rows = downloaded(client.get(f"{address}&export=parts.csv"))
        days = {row["Serial"]: row["Replace by"] for row in rows}
        assert days == {"OLD": str(ago(0).date()), "MID": mid, "NEW": "", "IDLE": ""}
        page = words(client.get(address))
        assert "OLD Doors Replace now" in page
        assert f"To replace within {horizon} days: {1 + bool(mid)}" in page


@pytest.mark.parametrize(
    ("today", "last"), [("2025-01-01", "30 Jun 2025"), ("2025-12-31", "31 Mar 2026")]
)
def test_next_quarter_is_the_calendars(today, last):
    with time_machine.travel(make.at(f"{today} 12:00")):
        in_service(worn_doors())
        client = signed_in("planner")
        link = href(client.get("/admin/planner/"), "To the end of next quarter")
        assert f"From today to {last}." in words(client.get(f"/admin/planner/{link}"))


def test_a_supplier_sees_its_types_life_but_no_plan():
    doors = in_service(worn_doors(supplier=make.organisation()))
    client = signed_in("supplier", organisation=make.organisation())
    assert "Characteristic life" in words(client.get(record_url(doors, tab="life")))
    assert "Spares" not in words(client.get(record_url(doors, tab="plan")))
    assert client.get("/admin/planner/").status_code == 403


def test_a_parts_host_is_a_link_only_for_those_who_may_open_it():
    doors = in_service(worn_doors(supplier=make.organisation()))
    supplier, viewer = signed_in("supplier", organisation=make.organisation()), signed_in("viewer")
    host_url = record_url(Equipment.objects.get(tag="T1"))
    assert supplier.get(host_url).status_code == 404
    for address in ("/admin/", record_url(doors, tab="life")):
        page = supplier.get(address)
        assert "T1" in words(page)
        assert host_url not in page.text
        assert href(viewer.get(address), "T1") == host_url


def test_a_fleet_shows_its_stored_trend_and_an_equipment_its_own():
    fleet = make.fleet("North")
    train, client = host("T1", 10, fleet), signed_in("viewer")
    for day in (700, 90, 60, 40, 20, 10):
        make.failure(train, ago(day))
    assert "Not computed yet" in words(client.get(record_url(fleet, tab="trend")))
    run_until_current()
    for record in (fleet, train):
        page = client.get(record_url(record, tab="trend"))
        assert "Trend Worsening" in words(page)
        assert len(downloaded(client.get(record_url(record, tab="trend", export="trend.csv")))) == 6
        assert client.get(href(page, "The records behind it")).status_code == 200
    assert "Nothing to draw" in words(client.get(record_url(fleet, tab="trend", service="true")))


def test_in_a_browser_an_engineer_tries_costs_and_changes_the_basis(page):
    in_service(worn_doors())
    sign_in(page, make.user("engineer"))
    page.locator("#panel-due").get_by_role("link", name="What to replace").click()
    page.locator("#panel-types").get_by_role("link", name="Doors").click()
    page.get_by_label("Planned cost").fill("100")
    page.get_by_label("Cost of a failure").fill("900")
    page.get_by_role("button", name="Show", exact=True).click()
    expect(page.locator("#panel-plan")).to_contain_text("Saving on running to failure")
    expect(page.locator(".r-plot .cartesianlayer")).to_have_count(3, timeout=30_000)

    page.get_by_role("link", name="Residual life").click()
    page.get_by_role("link", name="Change the basis").click()
    page.locator("[name=basis]").select_option("fixed_shape")
    page.locator("[name=shape]").fill("2.5")
    page.locator("[name=reason]").fill("Rig test <b>7</b>")
    page.locator("[name=_save]").click()
    expect(page.locator("#panel-life")).to_contain_text("Updating")
    run_until_current()
    expect(page.locator("#panel-life")).to_contain_text("Assumed shape", timeout=30_000)
    expect(page.locator("#panel-life")).to_contain_text("Rig test <b>7</b>")
