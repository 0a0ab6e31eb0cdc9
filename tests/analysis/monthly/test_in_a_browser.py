import re
from datetime import date

from playwright.sync_api import expect

from analysis.services import monthly_reports
from tests import factories as make
from tests.support.browser import sign_in


def test_a_report_is_issued_printed_on_a4_and_then_overtaken_by_a_late_failure(page):
    fleet = make.fleet(target_mtbf_hours=100)
    train = make.equipment("T1", fleet, in_service="2023-01-01", hours_per_day=10)
    make.failure(train, "2024-03-05", "2024-03-05T04:00")
    page.goto(monthly_reports.draft(fleet, date(2024, 3, 1), user=None).get_absolute_url())
    sign_in(page, make.user("engineer").username)
    expect(page.get_by_text("The records still give these figures.")).to_be_visible(timeout=30_000)
    page.get_by_label("Commentary").fill("A quiet month.")
    page.get_by_role("button", name="Issue and freeze").click()
    expect(page.get_by_text("issued by engineer")).to_be_visible()
    page.wait_for_selector(".r-plot svg")
    sheets = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", page.pdf(prefer_css_page_size=True))
    assert sheets == [(b"594", b"841")] * 2

    make.failure(train, "2024-03-20", reference="Late")
    page.reload()
    page.get_by_role("link", name="come or changed since: 1").click()
    expect(page.get_by_role("row", name="Late Not in the report")).to_be_visible()
