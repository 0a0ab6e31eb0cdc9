import io
from datetime import timedelta

import numpy as np
import pytest
import time_machine
from django.contrib.sessions.models import Session
from django.utils import timezone
from PIL import Image
from playwright.sync_api import expect

from fracas.models.failures import FailureReport
from fracas.models.parts import Installation
from fracas.models.usage import Reading
from tests import factories as make
from tests.support.browser import sign_in


def photo(width=40, height=30):
    """A photo as a camera held upright takes it: on its side, with a note to turn it."""
    noise = np.random.default_rng(0).integers(0, 255, (height // 5, width // 5, 3), np.uint8)
    file, exif = io.BytesIO(), Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(noise).resize((width, height)).save(file, "JPEG", quality=95, exif=exif)
    return {"name": "door.jpeg", "mimeType": "image/jpeg", "buffer": file.getvalue()}


def arrive(phone, address="/report/?equipment=T101"):
    phone.goto(address)
    sign_in(phone, "operator")
    phone.wait_for_selector("#form:not([inert])")


def draft(phone, **size):
    phone.get_by_label("A squeal").tap()
    phone.get_by_label("What did you see?").fill("문이 안 닫힘")
    phone.get_by_label("Add a photo").set_input_files(photo(**size))
    phone.wait_for_selector("#photos canvas")


def send(phone):
    phone.locator(".send button").tap()


def shows(phone, text):
    expect(phone.get_by_text(text).filter(visible=True).first).to_be_visible(timeout=30_000)


def the_report(phone):
    shows(phone, "Stored as RAMS-")
    expect(phone.locator("#outbox li")).to_have_count(0)
    report = FailureReport.objects.get()
    assert (report.equipment.tag, report.mode.name) == ("T101", "A squeal")
    assert (report.description, report.attachments.count()) == ("문이 안 닫힘", 1)
    return report


def test_a_few_letters_a_symptom_and_a_double_tap_store_one_report_with_a_shrunk_photo(
    phone, depot
):
    make.failure(depot.car, "2024-01-01", description="Known already")
    phone.clock.set_system_time(timezone.now() - timedelta(days=3))
    arrive(phone, "/")
    phone.get_by_label("Equipment").fill("X9")
    shows(phone, "Choose its fleet")
    phone.get_by_label("Equipment").fill("01")
    phone.get_by_role("button", name="T101").tap()
    shows(phone, "Known already")
    expect(phone.get_by_label("Choose its fleet")).to_be_hidden()
    draft(phone, width=4000, height=3000)
    assert phone.evaluate("document.documentElement.scrollWidth") == 390
    targets = phone.locator("a, button, summary, .tile, .button, #equipment").filter(visible=True)
    assert min(one.bounding_box()["height"] for one in targets.all()) >= 48
    FailureReport.objects.update(state="closed")
    phone.locator(".send button").evaluate("button => { button.click(); button.click(); }")
    shows(phone, "Stored as RAMS-")
    expect(phone.locator("#stored > *")).to_be_focused()
    report = FailureReport.objects.get(state="reported")
    assert abs(report.occurred_at - timezone.now()) < timedelta(minutes=1)
    assert Image.open(report.attachments.get().file).size == (1500, 2000)
    phone.get_by_text("Report another failure").tap()
    expect(phone.get_by_label("What did you see?")).to_be_empty()


def test_a_typed_time_is_in_the_sites_zone_and_not_the_phones(phone):
    arrive(phone)
    draft(phone)
    phone.get_by_label("Another time").tap()
    offered = make.at(phone.get_by_label("Date and time").input_value())
    assert abs(offered - timezone.now()) < timedelta(minutes=2)
    phone.get_by_label("Date and time").fill("2024-03-01T09:30")
    phone.reload()
    expect(phone.get_by_label("Date and time")).to_have_value("2024-03-01T09:30")
    send(phone)
    assert the_report(phone).occurred_at == make.at("2024-03-01T00:30Z")


def test_a_draft_survives_a_reload_and_is_not_moved_to_the_next_label_scanned(phone):
    arrive(phone)
    draft(phone)
    phone.goto("/report/?equipment=T102")
    shows(phone, "Unfinished")
    expect(phone.get_by_label("What did you see?")).to_be_empty()
    phone.get_by_role("link", name="Open").tap()
    expect(phone.locator("#photos canvas")).to_be_visible()
    phone.reload()
    expect(phone.locator("#photos canvas")).to_be_visible()
    send(phone)
    the_report(phone)


def test_a_report_sent_offline_goes_by_itself_later_with_the_time_it_was_first_sent(phone):
    arrive(phone)
    draft(phone)
    phone.context.set_offline(True)
    send(phone)
    shows(phone, "No connection")
    shows(phone, "Waiting to be sent")
    sent, later = timezone.now(), timezone.now() + timedelta(hours=3)
    phone.clock.set_system_time(later)
    with time_machine.travel(later):
        phone.context.set_offline(False)
        assert abs(the_report(phone).occurred_at - sent) < timedelta(minutes=1)


def test_a_report_whose_answer_was_lost_is_stored_once(phone):
    arrive(phone)
    draft(phone)
    phone.evaluate("""() => {
        const real = fetch;
        window.fetch = async (...given) => {
            const response = await real(...given);
            if (given[1].method === "POST") throw new TypeError("The connection dropped.");
            return response;
        };
    }""")
    send(phone)
    shows(phone, "Waiting to be sent")
    assert FailureReport.objects.count() == 1
    phone.reload()
    the_report(phone)


def test_a_report_survives_an_expired_sign_in(phone):
    arrive(phone)
    draft(phone)
    Session.objects.all().delete()
    send(phone)
    shows(phone, "Your sign-in has expired")
    sent = timezone.now()
    phone.get_by_role("link", name="Sign in").tap()
    sign_in(phone, "operator")
    assert the_report(phone).occurred_at < sent + timedelta(seconds=1)


def test_a_stale_csrf_token_stops_neither_sending_nor_signing_out(phone):
    arrive(phone)
    draft(phone)
    phone.context.clear_cookies(name="csrftoken")
    send(phone)
    the_report(phone)
    phone.get_by_text("Sign out").tap()
    phone.wait_for_url("**/admin/login/**")


def test_a_draft_is_neither_shown_to_nor_sent_by_the_next_user(phone):
    make.user("operator", "next")
    arrive(phone)
    draft(phone)
    Session.objects.all().delete()
    send(phone)
    shows(phone, "Waiting to be sent")
    phone.get_by_label("What did you see?").fill("A second, unfinished")

    tab = phone.context.new_page()
    tab.goto("/report/")
    sign_in(tab, "next")
    phone.evaluate("dispatchEvent(new Event('online'))")
    for one in (phone, tab):
        expect(one.locator(".user")).to_have_text("next")
        one.wait_for_selector("#form:not([inert])")
        one.wait_for_load_state("networkidle")
        expect(one.get_by_label("What did you see?")).to_be_empty()
        expect(one.locator("#outbox li, #photos canvas")).to_have_count(0)
    assert not FailureReport.objects.exists()

    tab.close()
    phone.get_by_text("Sign out").tap()
    sign_in(phone, "operator")
    assert the_report(phone).reported_by.username == "operator"
    expect(phone.get_by_label("What did you see?")).to_have_value("A second, unfinished")


def test_a_refused_report_comes_back_whole_even_where_the_browser_keeps_nothing(phone):
    phone.add_init_script("indexedDB.open = () => { throw new Error('Not allowed'); }")
    arrive(phone, "/report/?equipment=T1O1")
    draft(phone)
    shows(phone, "cannot keep drafts")
    send(phone)
    shows(phone, "There is no equipment “T1O1”")
    phone.get_by_label("Equipment").fill("T101")
    send(phone)
    the_report(phone)


@pytest.mark.parametrize("can_scan", [True, False])
def test_a_label_is_scanned_in_the_page_where_the_browser_can(phone, can_scan):
    # Chromium on Linux has no barcode reader, and a test has no camera.
    phone.add_init_script(
        """
        window.BarcodeDetector = class {
            detect = async () => [{ rawValue: "https://rams.example.org/report/?equipment=T102" }];
        };
        navigator.mediaDevices.getUserMedia = async () => {
            const canvas = document.createElement("canvas");
            setInterval(() => canvas.getContext("2d").fillRect(0, 0, 9, 9), 50);
            return (window.camera = canvas.captureStream());
        };"""
        if can_scan
        else "delete window.BarcodeDetector"
    )
    arrive(phone, "/report/")
    expect(phone.locator("[data-scan]")).to_be_visible(visible=can_scan)
    if can_scan:
        phone.locator("[data-scan]").tap()
        expect(phone.locator(".chosen strong")).to_have_text("T102")
        phone.wait_for_function("() => !camera.active")


def test_a_round_keeps_what_was_turned_back_until_it_is_confirmed_or_mended(phone, depot):
    for train in depot.trains:
        make.reading(train, timezone.now() - timedelta(days=1), 12000, "km")
    arrive(phone, "/report/readings/")
    shows(phone, "Last 12,000")
    phone.get_by_label("T101").focus()
    phone.keyboard.type("12400\n124000\n3\n")
    send(phone)
    shows(phone, "1 reading stored")
    phone.reload()
    shows(phone, "T102 (km): 124,000 is 112,000 more")
    expect(phone.locator(".line").first).to_contain_text("Stored")
    shows(phone, "T103 (km): 3 would make the meter run backwards")
    assert [phone.get_by_label(f"T10{n}").input_value() for n in (1, 2, 3)] == ["", "124000", "3"]
    phone.get_by_label("I have checked").tap()
    phone.get_by_label("The meter was replaced").last.tap()
    phone.get_by_label("Old meter's last reading").last.fill("12300")
    send(phone)
    shows(phone, "2 readings stored")
    taken = Reading.objects.exclude(value=12000).order_by("equipment", "new_meter")
    assert [one.value for one in taken] == [12400, 124000, 12300, 3]
    assert len({one.at for one in taken}) == 1


def test_a_part_is_swapped_straight_after_its_failure_is_reported(phone, depot):
    make.installation(make.part_type(), "OLD-1", depot.car, "2024-01-01", position="Door 1")
    arrive(phone)
    draft(phone)
    send(phone)
    report = the_report(phone)
    phone.locator("#stored").get_by_text("Swap a part").tap()
    phone.get_by_role("button", name="OLD-1").tap()
    phone.keyboard.type("NEW-1")
    send(phone)
    shows(phone, "NEW-1 is a new serial")
    phone.get_by_label("I have checked").tap()
    send(phone)
    shows(phone, "OLD-1 out, NEW-1 in")
    assert report.removals.get().part.serial == "OLD-1"
    assert Installation.objects.get(removed_at=None).position == "Door 1"
