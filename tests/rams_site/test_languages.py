"""Who gets which language, and what stays the same in all of them."""

import io
import re
from datetime import date, datetime, timedelta

import pytest
from django import forms
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone, translation
from django.utils.formats import date_format

from analysis import wording
from analysis.calc.base import find_calculation
from analysis.methods.messages import Message
from analysis.models.causes import LifeCause
from analysis.models.demonstrations import Demonstration
from analysis.monthly.changes import changes_since
from analysis.recompute.runner import run_until_current
from analysis.reports.demonstration.reading import ReadCheck
from analysis.services import monthly_reports
from fracas import default_codes
from fracas.kit.links import record_url
from fracas.models.alerts import Alert, AlertKind
from fracas.models.codes import Code
from fracas.models.failures import FailureReport
from fracas.models.people import User
from fracas.services.alerts import raise_alert
from fracas.services.mail import send_waiting
from fracas.services.writing import save
from tests import factories as make
from tests.support import demonstrations as tested
from tests.support.api import answer, client_as, url
from tests.support.pages import sign_in, signed_in, words

pytestmark = pytest.mark.django_db

DOOR, DOOR_IN_KOREAN = "Door fails to open", "출입문 열림 불량"


def language(client, address="/admin/", browser=""):
    return client.get(address, headers={"accept-language": browser})["Content-Language"]


@pytest.mark.parametrize(
    ("chosen", "browser", "site", "expected"),
    [
        ("ko", "en-US", "en-gb", "ko"),
        ("en-gb", "ko-KR,ko;q=0.9", "ko", "en-gb"),
        ("", "ko-KR,ko;q=0.9", "en-gb", "ko"),
        ("", "en-US", "ko", "en-gb"),
        ("", "fr", "ko", "ko"),
        ("", "", "en-gb", "en-gb"),
    ],
)
def test_the_users_choice_comes_first_then_the_browsers_then_the_sites(
    settings, chosen, browser, site, expected
):
    settings.LANGUAGE_CODE = site
    assert language(signed_in("viewer", language=chosen), browser=browser) == expected


@pytest.mark.parametrize("role", ["viewer", "operator", "supplier"])
def test_any_role_chooses_for_itself_alone_and_can_go_back_to_the_browsers(role):
    client = signed_in(role)
    response = client.post("/language/", {"language": "ko", "next": "/admin/search/?q=a"})
    assert response["Location"] == "/admin/search/?q=a"
    assert (User.objects.get().language, language(client)) == ("ko", "ko")
    client.post("/language/", {"language": ""})
    assert (User.objects.get().language, language(client)) == ("", "en-gb")
    client.post("/language/", {"language": "ko"})
    client.post("/admin/logout/")
    assert language(client, "/admin/login/") == "en-gb"


def test_before_signing_in_the_browser_keeps_the_choice():
    client = Client()
    client.post("/language/", {"language": "ko"})
    assert "로그인" in words(client.get("/admin/login/"))


def test_an_unknown_language_or_another_sites_address_is_not_followed():
    client = signed_in()
    assert client.post("/language/", {"language": "xx"}).status_code == 400
    assert User.objects.get().language == ""
    for back in ("https://example.org/", "//example.org/", "nowhere"):
        assert client.post("/language/", {"language": "ko", "next": back})["Location"] == "/"


def test_add_user_sets_and_clears_the_language():
    def add(*arguments):
        call_command("add_user", "depot", *arguments, stdout=io.StringIO())
        return User.objects.get().language

    assert add("--role=viewer", "--language=ko_KR") == "ko"
    assert add("--update", "--email=a@example.org") == "ko"
    assert add("--update", "--language=en") == "en-gb"
    assert add("--update", "--language=") == ""
    with pytest.raises(CommandError, match="one of: en, ko"):
        add("--update", "--language=fr")


def test_commands_speak_the_sites_language(new_rams):
    new_rams.env["RAMS_LANGUAGE"] = "ko"
    assert "계산 방법은 없습니다" in new_rams.run("calc", "guess", "-", check=False).stderr
    new_rams.env["RAMS_LANGUAGE"] = "fr"
    assert "must be en or ko" in new_rams.run("calc", "guess", "-", check=False).stderr


def test_the_api_words_its_messages_for_the_tokens_user_and_changes_nothing_else():
    make.failure(make.equipment(), "2024-01-10", mode=Code.objects.get(name=DOOR))
    english, korean = client_as("admin"), client_as("engineer", language="ko")
    assert answer(korean.get(url("failures"))) == answer(english.get(url("failures")))
    assert "없는 매개변수" in str(answer(korean.get(url("failures"), {"colour": "red"}), 400))


def test_a_malformed_input_is_refused_in_the_readers_language():
    given = [{"exposure": "far", "colour": "red"}]
    [english] = find_calculation("mtbf").answer_each(given)
    with translation.override("ko"):
        [korean] = find_calculation("mtbf").answer_each(given)
    assert "exposure: This must be a number; failures: This is required" in english["error"]
    assert "exposure: 숫자여야 합니다; failures: 필수 항목입니다; colour: 없는" in korean["error"]


def test_each_mail_is_in_its_recipients_language_or_else_the_sites(settings, mailoutbox):
    settings.RAMS_SEND_MAIL, settings.LANGUAGE_CODE = True, "ko"
    for name, chosen in {"a": "en-gb", "b": "ko", "c": ""}.items():
        make.user("engineer", name, email=f"{name}@example.org", language=chosen)
    title, values = "%(fleet)s: “%(mode)s” is rising", {"fleet": "Wear", "mode": DOOR}
    raise_alert(key="1", kind=AlertKind.PATTERN, title=title, values=values, link="/")
    send_waiting()
    assert {mail.to[0][0]: mail.subject for mail in mailoutbox} == {
        "a": f"[RAMS] Wear: “{DOOR}” is rising",
        "b": f"[RAMS] Wear: “{DOOR_IN_KOREAN}” 증가",
        "c": f"[RAMS] Wear: “{DOOR_IN_KOREAN}” 증가",
    }
    assert all(("근거 기록" in mail.body) == (mail.to[0][0] != "a") for mail in mailoutbox)


def test_a_stored_warning_names_units_in_the_readers_language():
    template = "This fleet's monthly totals are in another unit: %(units)s."
    with translation.override("ko"):
        assert wording.text(Message(template, {"units": "hours, miles"})).endswith("시간, 마일.")


def test_what_is_signed_or_issued_is_the_same_in_every_language():
    test, door = tested.twice_missed(), Code.objects.get(name=DOOR)
    FailureReport.objects.update(mode=door)
    tested.subsystem(test, mode=door)
    month = FailureReport.objects.earliest("occurred_at").occurred_at.date().replace(day=1)
    digest, content = (
        ReadCheck.of(test, 1).digest,
        monthly_reports.draft(test.fleet, month, user=None).content,
    )
    with translation.override("ko"):
        assert tested.sign(test, 1).digest == digest
        report = monthly_reports.draft(test.fleet, month, user=None)
        monthly_reports.issue(report, user=None)
    report.refresh_from_db()
    assert report.content == content
    assert not changes_since(report).records
    assert DOOR in words(signed_in("viewer").get(report.get_absolute_url()))
    page = words(signed_in("planner", language="ko").get(report.get_absolute_url()))
    assert DOOR_IN_KOREAN in page
    assert DOOR not in page


def test_an_extension_is_typed_and_shown_in_korean_and_stored_in_english():
    test = make.demonstration(make.fleet(), "2024-01-01", 1000, 400)
    test.extension = "2주"
    save(test, user=None)
    assert Demonstration.objects.get().extension == "14 days"
    assert "연장 기간 14일" in words(signed_in(language="ko").get(record_url(test)))
    assert "Extension 14 days" in words(signed_in("viewer").get(record_url(test)))


def test_an_alert_raised_on_a_korean_site_names_its_mode_in_each_readers_language(settings):
    settings.LANGUAGE_CODE = "ko"
    train, now = make.equipment("T1", make.fleet()), timezone.now()
    for days in (3, 1):
        at = (now - timedelta(days=days)).strftime("%Y-%m-%d")
        make.failure(train, at, f"{at}T02:00", mode=Code.objects.get(name=DOOR))
    with translation.override("ko"):
        run_until_current()
        alert = Alert.objects.get(kind=AlertKind.REPEAT)
        assert alert.title.endswith(DOOR_IN_KOREAN)
    with translation.override("en-gb"):
        assert alert.title.endswith(DOOR)


def test_a_default_code_is_found_by_the_name_that_is_shown():
    names = [name for names in default_codes.DEFAULTS.values() for name in names]
    assert sorted(default_codes.by_translation().values()) == sorted(set(names))
    asked = {"app_label": "fracas", "model_name": "failurereport", "field_name": "mode"}
    found = signed_in(language="ko").get("/admin/autocomplete/", asked | {"term": "출입문 열림"})
    assert [one["text"] for one in found.json()["results"]] == [DOOR_IN_KOREAN]


def test_saving_causes_in_korean_keeps_the_names_that_other_readers_need():
    client = signed_in(language="ko")
    rows = client.get("/admin/prediction/causes/").context["forms"]
    fields = [field for form in (rows.management_form, *rows) for field in form]
    given = {field.html_name: field.value() for field in fields if field.value() is not None}
    assert "마모 열화" in given.values()
    client.post("/admin/prediction/causes/", given)
    assert LifeCause.objects.filter(name="Wear-out").exists()


@pytest.mark.parametrize(
    ("code", "shown"), [("en-gb", "5 Mar 2024, 14:30"), ("ko", "2024년 3월 5일 14:30")]
)
def test_dates_are_shown_as_the_language_does_and_typed_year_first(code, shown):
    with translation.override(code):
        assert date_format(datetime.fromisoformat("2024-03-05 14:30"), "DATETIME_FORMAT") == shown
        assert forms.DateField().clean("2024-03-05") == date(2024, 3, 5)
        for unclear in ("03/05/2024", "03/05/24", "24.03.05", "05.03.2024"):
            with pytest.raises(ValidationError):
                forms.DateField().clean(unclear)


def test_the_switch_works_on_the_sign_in_page_in_the_sidebar_and_on_a_phone(page):
    user = make.user("planner")
    page.goto("/admin/login/")
    page.get_by_role("button", name="한국어").click()
    page.get_by_role("button", name="로그인").wait_for()
    assert page.evaluate("getComputedStyle(document.body).wordBreak") == "keep-all"
    sign_in(page, user)
    page.locator(".r-account summary").click()
    page.get_by_role("button", name="English").click()
    page.get_by_role("heading", name="Home").wait_for()
    page.goto("/report/")
    page.get_by_role("button", name="한국어").click()
    page.get_by_role("button", name="보고서 보내기").wait_for()
    assert User.objects.get().language == "ko"
    page.goto("/admin/fracas/downtime/add/")
    page.locator("[id^=calendarlink]").first.click()
    assert re.fullmatch(r"\d{4}년 \d+월", page.locator("caption:visible").inner_text())
