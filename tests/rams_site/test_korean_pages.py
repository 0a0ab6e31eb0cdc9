"""Every page in Korean, searched for text that nobody marked for translation."""

import html
import re
from urllib.parse import urljoin

import pytest
from django.http import HttpResponse

from analysis.recompute.runner import run_until_current
from analysis.services import monthly_reports
from fracas.kit.links import record_url
from fracas.models.codes import Code
from fracas.models.failures import FailureReport
from tests.rams_site.test_page_roles import ROUTES, rows_of
from tests.support import demonstrations as tested
from tests.support.english import english_in, texts_of, users_words
from tests.support.pages import signed_in

# Products, people and sources keep their names.
NAMES = {"Beat", "Crow", "English", "Notice", "Perdura", "Shin", "Telcordia"}
# The scheme of an address, the end of a block diagram, and the label of a hidden field.
NAMES |= {"http", "out", "Seen"}
# They list the codes that are typed in, or cite an English paper.
QUOTING = re.compile(r".*/(handbook|from-matrix|partslistline/.*|lifeextension/\d+/report)/")
TAB = re.compile(r'href="(\?tab=[\w-]+)"')


def is_read(route):
    """The pages that delete a record or list its history are each one template."""
    is_alike = re.search("/(delete|history)/$", route.pattern) and "/fleet/" not in route.pattern
    return not (is_alike or QUOTING.fullmatch(route.address({})))


def test_english_is_noticed_in_text_attributes_and_charts():
    page = HttpResponse(
        '<p title="Hint">고장 MTBF km <b>Left over</b> <code>rams demo</code> Door</p>'
        '<figure class="r-chart"><script>{"data": [{"name": "Target", "mode": "lines"}]}</script>'
    )
    assert english_in(texts_of(page), {"Door"}) == {"Hint", "Left over", "Target"}


@pytest.mark.django_db
def test_no_page_tab_chart_or_drawing_has_english_but_the_users_own():
    _supplier, rows = rows_of("Ours")
    run_until_current()
    client = signed_in("admin", language="ko")
    known, left, read = users_words() | NAMES, {}, 0
    addresses = list(dict.fromkeys(route.address(rows) for route in ROUTES if is_read(route)))
    for address in addresses:
        response = client.get(address)
        if not re.search("html|svg", response.get("Content-Type", "")):
            continue
        read += response.status_code == 200
        if english := english_in(texts_of(response), known):
            left[address] = english
        if "?" not in address and not response.streaming:
            links = dict.fromkeys(TAB.findall(response.text))
            addresses += [address + html.unescape(link) for link in links]
    assert read > 100
    assert left == {}


@pytest.mark.django_db
def test_the_workbooks_of_a_check_and_of_a_month_have_no_english():
    test = tested.twice_missed()
    FailureReport.objects.update(mode=Code.objects.get(name="Leak"))
    month = FailureReport.objects.earliest("occurred_at").occurred_at.date().replace(day=1)
    report = monthly_reports.draft(test.fleet, month, user=None)
    client = signed_in("admin", language="ko")
    for page in (report.get_absolute_url(), f"{record_url(test)}checks/1/"):
        link = re.search(r'href="([^"]+)">(?:<span[^>]*></span>)?통합 문서', client.get(page).text)
        texts = texts_of(client.get(urljoin(page, html.unescape(link[1]))))
        assert len(texts) > 50
        assert english_in(texts, users_words()) == set()
