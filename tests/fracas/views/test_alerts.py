import pytest
from django.utils import translation

from fracas import roles
from fracas.models.alerts import Alert, AlertKind
from fracas.services.alerts import raise_alert
from tests import factories as make
from tests.support.api import answer, client_as, listed, url
from tests.support.pages import href, signed_in, words

pytestmark = pytest.mark.django_db

INBOX = "/admin/alerts/"


def alert(tag, **fields):
    return raise_alert(
        key=tag,
        kind=AlertKind.BAD_ACTOR,
        title="%(tag)s fails often",
        values={"tag": tag},
        link="/admin/",
        **fields,
    )


def test_opening_an_alert_reads_it_and_leads_to_its_reports():
    train = make.equipment()
    behind, other = (make.failure(train, "2024-01-01", reference=name) for name in ("F-1", "F-2"))
    raised = alert("<b>T1</b>", failure_ids=[behind.pk])
    alert("T2")
    client = signed_in("engineer")
    inbox = client.get(INBOX)
    assert "Alerts 2" in words(inbox)
    assert "<b>T1" not in inbox.text
    page = client.get(raised.get_absolute_url())
    assert "Alerts 1" in words(page)
    assert "Look for a cause on that train." in words(page)
    as_list = words(client.get(href(page, "Work on them")))
    assert behind.reference in as_list
    assert other.reference not in as_list
    client.post(raised.get_absolute_url())
    assert Alert.objects.unread(client.user).count() == 2


def test_marking_all_as_read_spares_one_that_came_meanwhile():
    client, seen, later = signed_in(), alert("T1"), alert("T2")
    client.post(INBOX, {"read_until": seen.pk})
    assert list(Alert.objects.unread(client.user)) == [later]
    assert "T1" not in words(client.get(INBOX, {"show": "unread"}))


def test_a_supplier_reaches_only_its_own_alerts_in_pages_exports_and_the_api():
    supplier = make.organisation()
    alert("Ours", told=roles.EVERYONE, fleet_id=make.fleet(supplier=supplier).pk)
    theirs = alert("Theirs", told=roles.EVERYONE, fleet_id=make.fleet("Other").pk)
    client = signed_in("supplier", organisation=supplier)
    exported = b"".join(client.get(INBOX, {"export": "csv"}).streaming_content).decode()
    for text in (words(client.get(INBOX)), exported):
        assert "Ours" in text
        assert "Theirs" not in text
    assert client.get(theirs.get_absolute_url()).status_code == 404
    api = client_as("supplier", username="program", organisation=supplier)
    assert listed(api, "alerts", "title") == ["Ours fails often"]
    answer(api.post(url("alerts", theirs.pk, "read")), 404)


def test_the_api_marks_an_alert_read_for_its_user_alone():
    first, _ = alert("T1"), alert("T2")
    client = client_as("engineer")
    assert answer(client.post(url("alerts", first.pk, "read")))["read"] is True
    assert listed(client, "alerts", "title", read="false", cleared="false") == ["T2 fails often"]
    assert len(listed(client_as("admin"), "alerts", "id", read="false")) == 2


def test_dates_in_an_alert_follow_the_reader_and_users_text_stays():
    values = {"due": "2024-03-05", "month": "2024-02", "tag": "2024-03-05"}
    raised = Alert(title_template="%(due)s / %(month)s / %(tag)s", values=values)
    assert raised.title == "5 Mar 2024 / Feb 2024 / 2024-03-05"
    with translation.override("ko"):
        assert raised.title == "2024년 3월 5일 / 2024년\N{NO-BREAK SPACE}2월 / 2024-03-05"
