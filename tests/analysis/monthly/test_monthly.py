import io
from datetime import date

import openpyxl
import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection, transaction
from scipy import stats

from analysis.models.monthly import MonthlyReport
from analysis.monthly import wording
from analysis.monthly.changes import changes_since
from analysis.recompute.runner import run_until_current
from analysis.reports.answers import mtbf_answer
from analysis.services import monthly_reports
from analysis.tasks.monthly import draft_monthly_report
from fracas.models.alerts import Alert
from fracas.models.codes import Code
from fracas.models.failures import FailureReport
from fracas.models.problems import Problem
from fracas.models.register import Fleet
from fracas.models.usage import Reading
from fracas.services.refusals import Conflict
from fracas.services.writing import remove
from tests import factories as make
from tests.support.api import answer, client_as, listed, url
from tests.support.pages import href, signed_in, words

pytestmark = pytest.mark.django_db

MARCH = date(2024, 3, 1)


@pytest.fixture
def fleet():
    return make.fleet(target_mtbf_hours=100, target_mdbf=5000)


@pytest.fixture
def train(fleet):
    """Ten hours and 300 km a day from 2024, with two failures in March and one before."""
    train = make.equipment("T1", fleet)
    make.readings(train, {"2024-01-01": 0, "2024-04-01": 910})
    make.readings(train, {"2024-01-01": 0, "2024-04-01": 27_300}, "km")
    leak = Code.objects.create(kind="mode", name="=Leak")
    make.failure(train, "2024-02-10", "2024-02-10T02:00", reference="F1")
    make.failure(train, "2024-03-05", "2024-03-05T04:00", reference="F2", mode=leak)
    make.failure(
        train, "2024-03-20", "2024-03-20T02:00", reference="F3", mode=leak, delay_minutes=9
    )
    return train


@pytest.fixture
def issued(fleet, train):
    return monthly_reports.issue(
        monthly_reports.draft(fleet, MARCH, user=None), user=make.user("engineer", "eng")
    )


def test_a_report_gives_the_figures_that_the_records_give(fleet, train):
    make.failure(train, "2023-03-31", "2024-01-02")
    hours, km = monthly_reports.draft(fleet, MARCH, user=None).content["figures"]
    assert (hours["month"]["mtbf"], hours["target"]) == (155, 100)
    assert (km["month"]["mtbf"], km["service_month"]["mtbf"], km["target"]) == (4650, 9300, 5000)
    assert hours["month"]["availability"] == pytest.approx(1 - 6 / (31 * 24))
    [live] = mtbf_answer({"fleet": fleet.name, "from": "2023-04", "to": "2024-04"}, None)
    assert hours["year"] == live | {"month": None}


def test_a_report_has_its_pareto_problems_tests_and_parts(fleet, train):
    doors = make.part_type()
    for index, end in enumerate(("2024-01-20", "2024-02-05", "2024-02-25", None)):
        make.installation(doors, f"S{index}", train, "2024-01-01", end, "failed" if end else "")
    make.installation(doors, "New", train, "2024-03-25")
    make.installation(doors, "Elsewhere", make.equipment("T9"), "2024-01-01")
    make.demonstration(fleet, "2024-01-01", 300, 100)
    Problem.objects.create(title="Open", fleet=fleet)
    Problem.objects.create(title="Closed", fleet=fleet, closed_at=make.at("2024-01-01"))
    Problem.objects.create(title="Another fleet's")
    run_until_current()
    report = monthly_reports.draft(fleet, MARCH, user=None)
    content = report.content
    assert content["pareto"]["mode"] == [
        {"name": "=Leak", "month": 2, "year": 2, "delay_minutes": 9},
        {"name": None, "month": 0, "year": 1, "delay_minutes": 0},
    ]
    assert [one["title"] for one in content["problems"]] == ["Open"]
    assert [one["status"] for one in content["demonstrations"]] == ["accepted"]
    assert [one["serial"] for one in content["parts"]] == ["S3", "New"]
    assert "Warranty Accepted" in words(signed_in("viewer").get(report.get_absolute_url()))


def test_a_fleet_with_only_monthly_totals_has_a_report_and_a_trend():
    fleet = make.fleet(unit="miles")
    for month in range(1, 13):
        make.total(fleet, f"2023-{month:02}", 1000, 30 if month > 9 else 10, "miles")
    report = monthly_reports.draft(fleet, date(2023, 12, 1), user=None)
    assert report.content["trend"]["ratio"] == pytest.approx(3)
    assert "Worsening." in words(signed_in().get(report.get_absolute_url()))


def test_a_rise_within_the_months_own_scatter_is_not_called_worsening():
    fleet = make.fleet()
    for month, failures in enumerate([2, 18] * 4 + [10, 15, 15, 15], 1):
        make.total(fleet, f"2023-{month:02}", 1000, failures, "hours")
    report = monthly_reports.draft(fleet, date(2023, 12, 1), user=None)
    # χ² is 8 × 8² / 10 on 8 degrees of freedom. Without it the lower bound would be 1.09.
    share = stats.beta.ppf(0.05, 45 / 6.4, 90 / 6.4 + 1)
    assert report.content["trend"]["lower"] == pytest.approx(3 * share / (1 - share))
    assert "No change beyond chance." in words(signed_in().get(report.get_absolute_url()))


@pytest.mark.parametrize("sql", ["UPDATE {} SET records = '{{}}'", "DELETE FROM {}"])
def test_the_database_refuses_to_touch_an_issued_report(issued, sql):
    with pytest.raises(DatabaseError, match="Cannot"), transaction.atomic():
        connection.cursor().execute(sql.format(MonthlyReport._meta.db_table))


def test_a_draft_goes_with_its_fleet_and_an_issued_report_keeps_it():
    for name in ("Drafted", "Issued"):
        fleet = make.fleet(name)
        total = make.total(fleet, "2024-03", 100, 1)
        report = monthly_reports.draft(fleet, MARCH, user=None)
        if name == "Issued":
            monthly_reports.issue(report, user=None)
        total.delete()
    remove(Fleet.objects.get(name="Drafted"), user=None)
    with pytest.raises(ValidationError, match="monthly reports"):
        remove(fleet, user=None)


def test_records_of_later_months_change_nothing(issued, train):
    make.reading(train, "2024-05-01", 1234.5)
    make.failure(train, "2024-04-01")
    assert not changes_since(issued)


def test_late_and_corrected_records_are_shown_and_the_report_stays_as_issued(issued, train):
    client, page = signed_in("viewer"), issued.get_absolute_url()
    before = words(client.get(page))
    make.failure(train, "2024-03-25", reference="Late")
    FailureReport.objects.filter(reference="F1").update(relevant=False)
    FailureReport.objects.filter(reference="F2").update(delay_minutes=7)
    Reading.objects.filter(unit="hours", value=910).update(value=1820)
    make.downtime(train, "2024-03-01", "2024-03-02")
    changes = changes_since(issued)
    moved = {(one.unit, one.period, one.measure): (one.then, one.now) for one in changes.figures}
    assert moved["hours", "month", "mtbf"] == pytest.approx((155, 620 / 3))
    assert moved["hours", "2024-02", "failures"] == (1, 0)
    lines = {line.record: line.change for line in wording.record_changes(changes.records)}
    assert lines["Late"].startswith("Not in the report.")
    assert lines["F1"] == "No longer counts: classed as not relevant."
    assert lines["F2"] == "Delay (minutes): – → 7; Counts as: Failure → Service failure"
    assert "Usage in the month: 310 → 620" in lines["T1, hours"]
    assert len(lines) == 5
    assert words(client.get(page)) == before
    assert "come or changed since: 5" in words(client.get(page, {"tab": "changes"}))
    assert "Late" not in words(client.get(page, {"tab": "records"}))


def test_only_the_draft_that_was_read_and_still_holds_can_be_issued(fleet, train):
    read = monthly_reports.draft(fleet, MARCH, user=None)
    make.failure(train, "2024-03-25")
    with pytest.raises(Conflict, match="Records have changed"):
        monthly_reports.issue(read, user=None)
    current = monthly_reports.draft(fleet, MARCH, user=None)
    with pytest.raises(Conflict, match="redrafted"):
        monthly_reports.issue(current, user=None, drafted_at=read.drafted_at)
    assert monthly_reports.issue(current, user=None).content["figures"][0]["month"]["failures"] == 3
    assert monthly_reports.draft(fleet, MARCH, user=None).revision == 2


def test_the_schedule_drafts_last_month_once_and_leaves_it_when_issued(fleet, train):
    with time_machine.travel(make.at("2024-04-02")):
        for one in (fleet, fleet, make.fleet("Empty")):
            draft_monthly_report(one.pk)
        report = MonthlyReport.objects.get()
        assert (report.month, Alert.objects.get().link) == (MARCH, report.get_absolute_url())
        monthly_reports.issue(report, user=None)
        draft_monthly_report(fleet.pk)
        assert MonthlyReport.objects.count() == 1
        with pytest.raises(ValidationError, match="once it has ended"):
            monthly_reports.draft(fleet, date(2024, 4, 1), user=None)


def test_an_engineer_drafts_comments_and_issues_on_the_page(fleet, train):
    client, asked = signed_in("engineer"), {"fleet": fleet.pk, "month": "2024-03"}
    assert signed_in("planner").post("/admin/monthly-reports/", asked).status_code == 403
    refused = client.post("/admin/monthly-reports/", asked | {"month": "2001-01"})
    assert "no usage and no failures" in words(refused)
    page = client.post("/admin/monthly-reports/", asked).url
    seen = MonthlyReport.objects.get().drafted_at.isoformat()
    step = {"step": "issue", "comment": "<i>Good</i>", "drafted_at": seen}
    shown = words(client.post(page, step, follow=True))
    assert "issued by engineer" in shown
    assert "<i>Good</i>" in shown
    assert "no longer a draft" in words(client.post(page, step | {"step": "discard"}, follow=True))
    assert signed_in("supplier").get(page).status_code == 403


def test_the_workbook_has_numbers_as_numbers_and_text_as_text(issued):
    client = signed_in("viewer")
    address = f"{issued.get_absolute_url()}workbook/"
    assert address in client.get(issued.get_absolute_url()).text
    book = openpyxl.load_workbook(io.BytesIO(b"".join(client.get(address).streaming_content)))
    header, month, *_ = book["Figures"].values
    assert dict(zip(header, month, strict=True))["Estimate"] == 155
    assert [row[0] for row in book["Failures"].values] == ["Report", "F3", "F2", "F1"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    records = client.get(issued.get_absolute_url(), {"tab": "records"})
    exported = client.get(issued.get_absolute_url() + href(records, "CSV"))
    assert b"'=Leak" in b"".join(exported.streaming_content)


def test_the_api_drafts_issues_and_shows_changes(fleet, train):
    client, asked = client_as("engineer"), {"fleet": fleet.name, "month": "2024-03"}
    answer(client_as("viewer").post(url("monthly-reports"), asked), 403)
    draft = answer(client.post(url("monthly-reports"), asked | {"comment": "Fine"}), 201)
    route = url("monthly-reports", draft["id"])
    done = answer(client.post(f"{route}issue/", {"drafted_at": draft["drafted_at"]}))
    assert (done["issued_by"], done["comment"]) == ("engineer", "Fine")
    answer(client.delete(route), 409)
    make.failure(train, "2024-03-25", reference="Late")
    [late] = answer(client.get(f"{route}changes/"))["records"]
    assert (late["then"], late["now"]["reference"]) == (None, "Late")
    assert listed(client, "monthly-reports", "month", issued="true", month="2024-03") == ["2024-03"]
    assert client.get(f"{route}workbook/").status_code == 200
