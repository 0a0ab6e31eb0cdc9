import csv

import pytest
from django.urls import reverse

from analysis.models.demonstrations import Demonstration
from analysis.recompute.runner import run_until_current
from fracas.kit.links import admin_url, record_url
from fracas.models.failures import FailureReport
from tests import factories as make
from tests.support import demonstrations as tested
from tests.support.pages import charts, href, signed_in, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def test():
    made = tested.twice_missed()
    run_until_current()
    return made


def page_of(test, page, *number):
    return reverse(f"demonstration_{page}", args=[test.pk, *number])


def first_report():
    return FailureReport.objects.get(reference="F1")


def test_a_test_shows_its_penalty_and_opens_to_what_each_check_counted_and_left_out(test):
    make.failure(first_report().equipment, "2024-01-06", reference="VANDALS", chargeable=False)
    client = signed_in("viewer")
    page = client.get(record_url(test))
    assert "Penalty 1,000" in words(page)
    assert [bar["y"] for bar in charts(page)[0]["data"]] == [[2, 2, 1]]
    assert charts(page)[1]["data"][1]["y"][-1] == 300
    check = words(client.get(href(page, "Check 1")))
    assert [name for name in ("F1", "F2", "F3", "VANDALS") if name in check] == [
        "F1",
        "F2",
        "VANDALS",
    ]
    assert "Left out: Not chargeable (1)" in check
    assert "All equipment 300.0 2" in check
    assert "Sign for" not in check
    assert "300 100% 1 100%" in words(client.get(record_url(test, tab="trainsets")))
    table = b"".join(client.get(record_url(test, export="status.csv"))).decode()
    assert ",300,2,1,no,500,no,no" in table


def test_a_checks_failures_download_with_the_reason_for_leaving_each_out(test):
    make.failure(first_report().equipment, "2024-01-06", reference="VANDALS", chargeable=False)
    client = signed_in("viewer")
    content = client.get(page_of(test, "check", 1), {"export": "csv"}).getvalue()
    rows = csv.DictReader(content.decode("utf-8-sig").splitlines())
    assert {row["reference"]: (row["counted"], row["left_out"]) for row in rows} == {
        "F1": ("yes", ""),
        "F2": ("yes", ""),
        "VANDALS": ("no", "Not chargeable"),
    }


def test_the_list_and_the_home_page_give_each_status(test):
    client = signed_in("viewer")
    assert "Accepted" in words(client.get(admin_url(Demonstration, "changelist")))
    assert "Warranty Line 1 Accepted 1 1 allowed 1,000" in words(client.get("/admin/"))


@pytest.mark.parametrize("plan", ["extended", "fixed", "sequential"])
@pytest.mark.parametrize("start", ["2024-04-01", "2100-01-01"])
def test_a_test_with_no_check_yet_shows_the_next_one(test, plan, start):
    risks = {"discrimination_ratio": 2, "producer_risk": 0.1, "consumer_risk": 0.1}
    tested.change(test, plan=plan, start=make.at(start), penalty=0, **risks)
    run_until_current()
    client = signed_in("viewer")
    page = client.get(record_url(test))
    assert "Running" in words(page)
    assert "Computation failed" not in words(page)
    assert ("waits for readings from T1" in words(page)) == (start < "2100")
    assert "No failure was reported" in words(client.get(href(page, "Its records so far")))
    assert "T1" in words(client.get(record_url(test, tab="trainsets")))


def test_another_suppliers_pages_and_checks_that_have_not_fallen_are_not_found(test):
    tested.sign(test, 1)
    admin, stranger = signed_in(), signed_in("supplier", organisation=make.organisation("Other"))
    for page in ("check", "certificate", "workbook"):
        assert admin.get(page_of(test, page, 1)).status_code == 200
        assert admin.get(page_of(test, page, 4)).status_code == 404
        assert stranger.get(page_of(test, page, 1)).status_code == 404
    assert admin.get(page_of(test, "certificate", 2)).status_code == 404
    assert stranger.post(page_of(test, "check", 1)).status_code == 404
    assert signed_in("planner").post(page_of(test, "check", 2), {"digest": "x"}).status_code == 403


def test_a_signature_on_records_that_have_moved_is_refused_and_can_be_given_again(test):
    client, url = signed_in("engineer"), page_of(test, "check", 1)
    read = client.get(url).context["form"]["digest"].value()
    tested.change(first_report(), delay_minutes=4)
    refused = client.post(url, {"digest": read, "remark": "Kept"})
    assert "changed since you read" in words(refused)
    assert "Kept" in words(refused)
    again = {"digest": refused.context["form"]["digest"].value()}
    assert "Certificate of check 1" in words(client.post(url, again, follow=True))
    assert "already signed" in words(client.post(url, again))


def test_a_correction_shows_as_a_discrepancy_and_the_certificate_keeps_its_figures(test):
    tested.sign(test, 1)
    client = signed_in("viewer")
    before = words(client.get(page_of(test, "certificate", 1)))
    tested.change(first_report(), chargeable=False, description="Reworded")
    run_until_current()
    after = words(client.get(page_of(test, "certificate", 1)))
    assert "It stands as signed." in after
    assert after.partition("Reliability dem")[2] == before.partition("Reliability dem")[2] != ""
    assert "No longer counts: F1" in words(client.get(page_of(test, "check", 1)))
    assert "Discrepancy" in words(client.get("/admin/"))


def test_a_test_is_added_with_its_trainsets_and_subsystems_in_one_form():
    fleet = make.fleet()
    form = {"name": "Doors", "fleet": fleet.pk, "start_0": "2024-01-01", "start_1": "00:00"}
    form |= {"plan": "extended", "unit": "km", "counts": "all", "delay_rule": "at_least"}
    form |= {"duration": 900, "target_mtbf": 10, "acceptance_mtbf": 20, "burn_in_days": 30}
    form |= {"extension": "2 weeks", "penalty": 0, "subsystems-0-part_type": make.part_type().pk}
    for prefix, rows in (("participants", 1), ("exclusions", 0), ("subsystems", 1)):
        form |= {f"{prefix}-TOTAL_FORMS": rows, f"{prefix}-INITIAL_FORMS": 0}
    client, url = signed_in("engineer"), admin_url(Demonstration, "add")
    form["participants-0-equipment"] = make.equipment("Stranger").pk
    assert "Choose a whole trainset" in words(client.post(url, form))
    form["participants-0-equipment"] = make.equipment("T1", fleet).pk
    assert "Fleet" in words(client.post(url, form | {"fleet": "", "duration": ""}))
    assert not Demonstration.objects.exists()
    page = words(client.post(url, form, follow=True))
    assert "Burn-in (days) 30 Failures that count All failures Subsystems Door unit" in page


def test_once_signed_the_form_offers_the_name_trainsets_and_periods_only(test):
    client, url = signed_in("engineer"), admin_url(Demonstration, "change", test.pk)
    assert 'name="acceptance_mtbf"' in client.get(url).text
    tested.sign(test, 1)
    assert 'name="acceptance_mtbf"' not in client.get(url).text
    form = {"name": "Warranty", "exclusions-0-reason": "Flood"}
    for prefix, rows in (("participants", 0), ("exclusions", 1)):
        form |= {f"{prefix}-TOTAL_FORMS": rows, f"{prefix}-INITIAL_FORMS": 0}
    for field, day in (("starts", "2024-03-01"), ("ends", "2024-03-02")):
        form |= {f"exclusions-0-{field}_0": day, f"exclusions-0-{field}_1": "00:00"}
    assert client.post(url, form).status_code == 302
    assert test.exclusions.get().reason == "Flood"


def test_a_supplier_disputes_from_the_report_and_an_engineer_rules_there(test):
    supplier = signed_in("supplier", organisation=test.fleet.supplier)
    report, url = first_report(), reverse("dispute_failure", args=[first_report().pk])
    assert url in supplier.get(record_url(report)).text
    page = supplier.post(url, {"grounds": "<b>Vandals</b>"}, follow=True)
    assert "Awaiting a ruling" in words(page)
    assert "<b>Vandals" not in page.text
    assert "already disputed" in words(supplier.post(url, {"grounds": "Again"}))
    rule = reverse("rule_on_dispute", args=[report.disputes.get().pk])
    assert supplier.get(rule).status_code == 403
    page = signed_in("engineer").post(rule, {"chargeable": "no", "reason": "On video"}, follow=True)
    assert "Ruled not chargeable" in words(page)
    assert first_report().non_chargeable_reason == "On video"


def test_a_contract_adds_up_its_requirements_under_its_own_cap(test):
    contract = tested.contract(test.fleet, penalty_cap=1200)
    tested.exclusion(tested.change(test, contract=contract), "2024-04-01", "2024-04-02")
    doors = make.part_type()
    for report in FailureReport.objects.all():
        tested.change(report, part_type=doors)
    client = signed_in("engineer")
    terms = {"duration": 300, "target_mtbf": 300, "acceptance_mtbf": 400, "penalty": 100}
    form = {"name": "Doors", "counts": "all", "part_type": [doors.pk], **terms}
    assert "Door unit" in words(
        client.post(reverse("add_requirement", args=[test.pk]), form, follow=True)
    )
    assert Demonstration.objects.get(name="Doors").exclusions.get().reason == "Flood"
    assert "Penalty under" not in words(client.get(record_url(contract)))
    run_until_current()
    page = words(client.get(record_url(contract)))
    assert "Requirements met 1 of 2" in page
    assert "Penalty under the contract 1,200 The cap applies: without it, 1,300." in page


def test_wherever_a_penalty_is_shown_so_is_the_contracts_cap_on_it(test):
    client, note = signed_in("viewer"), "all its requirements together at 300"
    assert "contract caps" not in words(client.get(page_of(test, "check", 1)))
    tested.sign(tested.change(test, contract=tested.contract(test.fleet, penalty_cap=300)), 1)
    for url in (record_url(test), page_of(test, "check", 1), page_of(test, "certificate", 1)):
        assert note in words(client.get(url))


def test_a_test_in_a_unit_that_its_fleet_is_not_read_in_says_so(test):
    fleet, client = make.fleet("Odometers", unit="km"), signed_in("viewer")
    make.readings(make.equipment("K1", fleet), {"2024-01-01": 0, "2024-02-01": 9000}, "km")
    wrong = make.demonstration(fleet, "2024-01-01", 1000, 100, name="Wrong")
    run_until_current()
    assert "Check the test's unit" in words(client.get(record_url(wrong)))
    assert "Check the test's unit" not in words(client.get(record_url(test)))
