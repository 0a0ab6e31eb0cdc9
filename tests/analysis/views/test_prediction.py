import pytest
from django.urls import reverse
from playwright.sync_api import expect

from analysis.evidence.predictions import causes_of
from analysis.methods.life.mixture import CAUSES_217PLUS, Cause
from analysis.models.life_extensions import LifeExtension
from analysis.recompute.runner import run_until_current
from fracas.kit.links import record_url
from tests import factories as make
from tests.support.pages import charts, sign_in, signed_in, words
from tests.support.prediction import FILM_RESISTOR, assessment, line, parts_list

pytestmark = pytest.mark.django_db


def test_a_lists_page_tells_built_in_factors_from_entered_ones_and_suppliers_rates():
    client, listed = signed_in("viewer"), parts_list()
    assert "Not computed yet" in words(client.get(record_url(listed)))
    run_until_current()
    assert "has no lines" in words(client.get(record_url(listed)))
    line(listed, "<b>U1</b>", source="Data sheet")
    line(listed, "R1", **FILM_RESISTOR, factors="pi_Q=2")
    run_until_current()
    response = client.get(record_url(listed))
    shown = words(response)
    assert (
        "<b>U1</b> Microcircuit 10 1.00 10.0 99.10% Supplier's rate 1,000 FIT · Data sheet" in shown
    )
    assert "πS 1.23 · πQ 2.00 entered · πE 1 " in shown
    assert "stress ratio 0.5; rated power (W) 2" in shown
    assert "Built in from Perdura, ReliabilityCalc." in shown
    assert len(charts(response)) == 4
    assert b"pi_Q=2 (entered)" in b"".join(client.get(record_url(listed, export="prediction.csv")))


def test_other_conditions_are_predicted_without_changing_the_list():
    client, listed = signed_in("viewer"), parts_list()
    line(listed)
    address = reverse("parts_list_conditions", args=[listed.pk])
    assert "200,000 calendar hours" in words(client.get(address))
    assert "400,000 calendar hours" in words(client.get(address, {"duty": 0.25}))
    assert "calendar hours" not in words(client.get(address, {"duty": 2}))


def test_the_handbook_page_gives_each_styles_inputs_and_source():
    shown = words(signed_in("viewer").get(reverse("handbook")))
    assert "RL, RLR, RN, RNR, RM Film and chip λb·πT·πP·πS·πQ·πE §9.1" in shown
    assert "lambda_cyc must be entered" in shown
    assert "No second source" in shown


def test_a_supplier_compares_only_its_own_part_types():
    supplier = make.organisation()
    ours = make.part_type("Ours", supplier=supplier, predicted_rate_per_hour=1e-5)
    theirs = parts_list("Theirs", part_type=make.part_type("Theirs"))
    train = make.equipment()
    make.readings(train, {"2024-01-01": 0, "2025-01-01": 5000})
    make.installation(ours, "S1", train, "2024-01-01", "2025-01-01", "failed")
    run_until_current()
    client = signed_in("supplier", organisation=supplier)
    shown = words(client.get(reverse("predicted_observed")))
    assert "Worse than predicted" in shown
    assert "Theirs" not in shown + words(client.get(reverse("predicted_life")))
    assert client.get(reverse("parts_list_conditions", args=[theirs.pk])).status_code == 404
    tab = client.get(record_url(ours, tab="prediction"))
    assert "The prediction expects 0.0500 in these" in words(tab)
    assert len(charts(tab)) == 4


def test_a_part_types_overview_gives_the_adopted_lists_mtbf_and_not_the_typed_one():
    door, train = make.part_type(predicted_rate_per_hour=1e-3), make.equipment()
    line(parts_list(part_type=door))
    make.readings(train, {"2024-01-01": 0, "2025-01-01": 5000})
    make.installation(door, "S1", train, "2024-01-01")
    run_until_current()
    assert "an MTBF of 100,000 hours" in words(signed_in("viewer").get(record_url(door)))


def test_the_calculator_shows_the_chance_of_surviving_and_the_failures_to_expect():
    client, address = signed_in("viewer"), reverse("predicted_life")
    asked = {"duty": 0.5, "years_in_service": 25, "extension_years": 3, "fleet_units": 100}
    floors = {"reliability_floor": 0.5, "mtbf_floor_operating_hours": 10}
    shown = words(client.get(address, asked | floors | {"mtbf_operating_hours": 111_796.5}))
    for text in ("survives 86%", "14.3 of 100 units", "154,274 calendar hours"):
        assert text in shown
    assert "Never reached" in shown
    assert "Already reached" in shown
    assert "or give an MTBF" in words(client.get(address, asked))
    assert "no predicted rate" in words(
        client.get(address, asked | {"part_type": make.part_type().pk})
    )


def test_an_engineer_edits_and_restores_the_causes():
    client, address = signed_in("engineer"), reverse("life_causes")
    assert signed_in("planner").get(address).status_code == 403
    assert "217Plus's" in words(client.get(address))
    rows = {
        "form-TOTAL_FORMS": 3,
        "form-INITIAL_FORMS": 2,
        "form-1-name": "Wear",
        "form-1-share": 2,
    }
    assert "Fill in the whole row" in words(client.post(address, rows))
    assert client.post(address, rows | {"form-1-shape": 3}).status_code == 302
    assert causes_of([None])[None] == (Cause("Wear", 2, 3),)
    client.post(address, {"reset": ""})
    assert causes_of([None])[None] == CAUSES_217PLUS


def test_only_an_engineer_issues_a_report_and_a_supplier_does_not_see_it():
    listed = parts_list()
    line(listed)
    address = reverse("life_extension_report", args=[assessment(listed, test_celsius=85).pk])
    planner = signed_in("planner")
    assert "above the parts' rating" in words(planner.get(address))
    assert (
        planner.post(address).status_code == signed_in("supplier").get(address).status_code == 403
    )
    assert LifeExtension.objects.get().issued_at is None


def test_from_a_typed_line_to_an_issued_report_in_a_browser(page):
    listed = parts_list()
    sign_in(page, make.user("engineer"))
    page.locator(".r-sidebar summary", has_text="Plan replacements").click()
    page.get_by_role("link", name="Parts lists").click()
    page.get_by_role("link", name=listed.name).click()
    page.get_by_role("link", name="Add a line").click()
    for name, value in {"board": "CPU", "part": "U1", "quantity": "10", "rate": "1000"}.items():
        page.locator(f"#id_{name}").fill(value)
    expect(page.locator("#id_family")).to_have_value("")
    page.locator("#id_family").select_option("microcircuit", force=True)
    page.locator("[name=_save]").click()
    expect(page.get_by_text("Say whether the rate is per hour")).to_be_visible()
    page.locator("#id_rate_unit").select_option("fit", force=True)
    page.locator("[name=_save]").click()
    page.wait_for_url(f"**{record_url(listed)}")
    run_until_current()
    expect(page.locator("#panel-prediction")).to_contain_text(
        "100,000 operating hours", timeout=30_000
    )

    page.get_by_role("link", name="Assess", exact=True).click()
    typed = {"name": "Old units", "years_in_service": "25", "extension_years": "3"}
    for name, value in (
        typed | {"fleet_units": "9", "test_celsius": "65", "test_units": "2"}
    ).items():
        page.locator(f"#id_{name}").fill(value)
    page.locator("[name=_save]").click()
    page.get_by_role("main").get_by_text("Not computed yet").wait_for()
    page.get_by_role("link", name="Report", exact=True).click()
    expect(page.locator(".r-plot .scatterlayer .js-line")).to_have_count(4, timeout=30_000)
    expect(page.get_by_role("main")).to_contain_text("Failure-free test 792 hours")
    page.get_by_label("I have checked it").check()
    page.get_by_role("button", name="Issue").click()
    expect(page.get_by_text("It is kept with the parts and figures")).to_be_visible()
