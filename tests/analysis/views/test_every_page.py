"""The site as a newcomer finds it: by following its links, empty and with the demo.

The browser opens the pages that use the most templates between them, in either language by turns.
With EVERY_PAGE=1 it opens them all, in both.
"""

import os
import re
from itertools import cycle, islice, product
from pathlib import Path

from django.contrib import admin
from playwright.sync_api import expect

from analysis.demo.build import build
from fracas.models.failures import FailureReport
from fracas.services.users import choose_language
from tests import factories as make
from tests.support.accessibility import faults_of
from tests.support.crawling import covering, crawl
from tests.support.installation import ROOT
from tests.support.pages import sign_in, signed_in

EVERY_PAGE = bool(os.environ.get("EVERY_PAGE"))
PAGES_OPENED = 17
LANGUAGES = ["en", "ko"]
UNREADABLE = re.compile(
    r"\b(nan|inf|null)\b|\bNone$(?<!^None)|[{%]%|{{"  # a missing value, or a template's own marks
    r"|\d\.\d{10}|(?<![Qλ] )(?<![\d.])[\d.]+e[-+]\d"  # as Python prints it, but in a drawing's box
    r"|(?<![\w./-])[a-z]+(_[a-z]+)+(?![\w./=-])"  # a field's name
)
# They show the codes that a parts list or a matrix is typed in.
QUOTING = re.compile(r"partslist|lifeextension/\d+/report|from-matrix")
# No template is theirs alone: filled inlines, an uncounted list, a date filter's scripts.
UNLIKE_OTHERS = [r"/demonstration/\d+/change/$", r"/reading/$", r"/reading/\d+/delete/$"]


def first_like(visits):
    return lambda pattern: next(one for one in visits if re.search(pattern, one.address))


def unreadable(texts):
    return {" ".join(text.split()) for text in texts if UNREADABLE.search(text.strip())}


def faults(page, user, addresses):
    found = {}
    turns = product(addresses, LANGUAGES) if EVERY_PAGE else zip(addresses, cycle(LANGUAGES))
    for address, language in turns:
        choose_language(user, language)
        if own := faults_of(page, address, every_row=EVERY_PAGE):
            found[address, language] = own
    return found


def test_a_value_that_was_not_made_readable_is_noticed():
    bad = ["MTBF: None", "nan hours", "0.12345678901", "1e-07", "See delay_minutes"]
    assert unreadable(
        [*bad, "None", "None yet.", "0.999999", "1.00 × 10⁻⁷", "a_b.csv", "λ 2.5e-06/h"]
    ) == {*bad}


def test_an_inaccessible_page_is_noticed(page):
    page.set_content(
        '<html lang="en"><title>Bad</title><input><p style="color: #ddd; width: 900px">Pale</p>'
        '<span x-on:click="open">Open</span>'
    )
    found = " ".join(faults_of(page))
    for fault in ("label:", "color-contrast:", "mouse only:", "wider than the screen"):
        assert fault in found


def test_every_figure_and_every_list_is_explained():
    figures = [
        (path.name, tag)
        for path in Path(ROOT, "templates").rglob("*.html")
        for tag in re.findall(r"{% figure .*?%}", path.read_text())
    ]
    assert len(figures) > 80
    assert [one for one in figures if not re.search("explanation=| None missing=", one[1])] == []
    assert [model for model, one in admin.site._registry.items() if not one.about] == []


def test_with_no_records_every_link_opens_and_the_first_pages_are_accessible(page):
    client = signed_in("admin")
    visits = list(crawl(client, "/admin/"))
    assert len(visits) > 60
    assert [visit.address for visit in visits if visit.status != 200] == []
    assert faults_of(page, "/admin/login/") == []
    sign_in(page, client.user)
    first = ["/admin/", "/report/", "/admin/fracas/fleet/", "/admin/planner/"]
    assert faults(page, client.user, first) == {}


def test_the_demos_pages_open_read_well_and_are_accessible(page):
    build()
    client, report = signed_in("admin"), FailureReport.objects.exclude(equipment=None).first()
    unlinked = [
        "/admin/search/?q=door",
        f"/admin/fracas/failurereport/triage/?reports={report.pk}",
        f"/report/?equipment={report.equipment}",
        "/admin/test-design/?target_mtbf=100&acceptance_mtbf=130&consumer_risk=10&unit=hours"
        "&fleet_size=10&daily_use=18&extension=1+month&extensions=2",
    ]
    visits = list(crawl(client, "/admin/", *unlinked))
    assert len(visits) > 200
    assert [visit.address for visit in visits if visit.status != 200] == []
    read = [visit for visit in visits if not QUOTING.search(visit.address)]
    assert {one.address: found for one in read if (found := unreadable(one.texts))} == {}
    sign_in(page, client.user)
    some = [*islice(covering(visits), PAGES_OPENED), *map(first_like(visits), UNLIKE_OTHERS)]
    chosen = visits if EVERY_PAGE else some
    assert faults(page, client.user, [visit.address for visit in chosen]) == {}


def test_the_menu_a_lists_filters_and_a_picker_work_by_keyboard(page):
    def tab_to(target):
        for _press in range(60):
            page.keyboard.press("Tab")
            if target.evaluate("one => one === document.activeElement"):
                return page.keyboard.press("Enter")
        raise AssertionError(f"Tab never reached {target}")

    make.part_type("Doors")
    sign_in(page, make.user("admin"))
    tab_to(page.locator(".r-sidebar summary", has_text="Plan replacements"))
    tab_to(page.get_by_role("link", name="Part types", exact=True))
    page.wait_for_url("**/parttype/")
    tab_to(page.get_by_role("link", name="Skip to the content"))
    tab_to(filters := page.get_by_role("button", name="Filters", exact=True))
    expect(page.locator("#changelist-filter :focus")).to_be_visible()
    page.keyboard.press("Escape")
    expect(filters).to_be_focused()
    page.goto("/admin/fracas/parttype/add/")
    with page.expect_popup() as opened:
        tab_to(page.get_by_role("link", name="Add organisation"))
    opened.value.get_by_label("Name").fill("Door maker")
    opened.value.get_by_label("Kind").select_option("supplier")
    opened.value.get_by_label("Name").press("Enter")
    expect(page.locator("#select2-id_supplier-container")).to_contain_text("Door maker")
