"""Headless Chromium."""

import pytest
from django.db import connections

from tests import factories
from tests.support.programs import find_program

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# No page needs them, and emulating a GPU takes a third of a test's time.
NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]
WATCH_POLICY = """
addEventListener("securitypolicyviolation", (event) => noteViolation(
    `${event.effectiveDirective} ${event.blockedURI} at ${event.sourceFile}:${event.lineNumber}`
), true)"""


@pytest.fixture
def console_errors():
    """What the browser has reported. A test that expects an error checks it and clears it."""
    return []


@pytest.fixture
def policy_violations():
    """What the content security policy has blocked, even where a script caught the error."""
    return []


@pytest.fixture
def open_context(live_server, transactional_db, console_errors, policy_violations, monkeypatch):
    """Opens a browser profile. A script error or a policy violation in it fails the test."""
    from playwright.sync_api import sync_playwright

    chromium = find_program("chromium", "chromium-browser", "google-chrome")
    # Playwright runs an event loop in this thread, which Django takes for asynchronous code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")

    def open_context(**options):
        context = browser.new_context(base_url=live_server.url, **options)
        context.on("weberror", lambda error: console_errors.append(str(error.error)))
        context.expose_function("noteViolation", lambda text: policy_violations.append(text))
        context.add_init_script(WATCH_POLICY)
        return context

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET + NO_GPU)
        yield open_context
        browser.close()
        connections.close_all()  # Under an event loop, Django opens separate ones.
    assert not policy_violations, f"The content security policy blocked: {policy_violations}"
    assert not console_errors, f"The browser reported errors: {console_errors}"


@pytest.fixture
def page(open_context, console_errors):
    """A Playwright page on the live server: `page.goto("/admin/")`."""

    def note(message):
        source = message.location.get("url", "")
        # The browser asks for an icon by itself, whether or not a page names one.
        if message.type == "error" and not source.endswith("/favicon.ico"):
            console_errors.append(f"{message.text} ({source})")

    context = open_context(viewport={"width": 1440, "height": 900}, locale="en-GB")
    context.on("console", note)
    return context.new_page()


def sign_in(page, username):
    """Fill in the sign-in form that the page has been sent to."""
    page.locator("[name=username]").fill(username)
    page.locator("[name=password]").fill(factories.PASSWORD)
    page.locator("[name=password]").press("Enter")
    page.wait_for_url(lambda address: "/login/" not in address)
