"""One failure, from a phone at the train to a closed problem, with a real server and worker."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.support.browser import sign_in
from tests.support.workflow import DOOR, picture

# 10 hours a day for 400 days. The doors failed 8 times in the first 100, and not since.
HISTORY = """
from datetime import timedelta
from django.utils import timezone
from tests import factories as make
from tests.support.workflow import code

ago = lambda days: timezone.now() - timedelta(days=days)
train = make.equipment("T101", make.fleet())
make.readings(train, {ago(400): 0, ago(-0.5): 4005})
for days in range(310, 390, 10):
    make.failure(train, ago(days), mode=code(), state="closed")
for role in ("operator", "planner", "engineer"):
    make.user(role)
"""


def test_a_failure_goes_from_a_phone_to_a_closed_problem_with_measured_effectiveness(page, rams):
    rams.python(HISTORY)
    site = rams.up().url
    page.set_default_timeout(120_000)

    def arrive(role, address, width):
        page.context.clear_cookies()
        page.set_viewport_size({"width": width, "height": 844})
        page.goto(address)
        sign_in(page, role)

    def shows(text):
        expect(page.get_by_text(text).filter(visible=True).first).to_be_visible(timeout=120_000)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def step(title, /, **fields):
        page.get_by_role("link", name=title, exact=True).click()
        for name, value in fields.items():
            field = page.locator(f"#id_{name}")
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)
        page.locator("button.r-primary, button[name=_save]").click()

    def typed(days):
        return f"{datetime.now(UTC) + timedelta(days=days):%Y-%m-%dT%H:%M}"

    arrive("operator", f"{site}/report/?equipment=T101", 390)
    page.wait_for_selector("#form:not([inert])")
    page.get_by_label(DOOR).click()
    photo = {"name": "door.png", "mimeType": "image/png", "buffer": picture()}
    page.get_by_label("Add a photo").set_input_files(photo)
    page.wait_for_selector("#photos canvas")
    page.locator(".send button").click()
    shows("Stored as RAMS-")

    arrive("planner", f"{site}/admin/review-board/", 390)
    shows("New reports")
    page.get_by_role("link", name="RAMS-").first.click()
    shows("What happened")
    report = page.url
    page.locator(".r-attachments img").scroll_into_view_if_needed()
    page.wait_for_function("document.querySelector('.r-attachments img').naturalWidth === 64")
    step("Verify", assignee="planner", planned_for=typed(1)[:10])
    shows("is now verified")

    arrive("engineer", report, 1440)
    step("Analyse", cause="Wear", relevant="Yes", chargeable="Yes", severity="Major")
    shows("is now analysed")
    arrive("planner", report, 390)
    step("Record the repair", repair="Guide rail regreased", restored_at=typed(0.01))
    shows("is now corrected")
    arrive("engineer", report, 1440)
    step("Close")
    shows("is now closed")

    step("Open a problem", title="Doors stick")
    step("Find the root cause", why_1="They drag.", root_cause="Dry guide rails")
    shows("8 more reports are alike")
    step("Add a corrective action", title="Regrease the rails")
    step("Record the roll-out", tags="T101", done_at=typed(-300))
    # The worker's result arrives with no reload: (1 in 3,005 hours) / (8 in 1,000).
    shows("The rate has fallen by more than chance")
    shows("0.0416")
    page.get_by_role("link", name="P-1 Doors stick").click()
    step("Close problem", reason="The rate has fallen.")
    shows("Open → Closed")
    expect(page.locator("#panel-actions")).to_contain_text("Effective")
    assert page.request.get(f"{site}/api/v1/problems/1/").json()["state"] == "closed"
    page.close()  # else a panel that awaits the worker would outlive the server
