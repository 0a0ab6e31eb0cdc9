"""Real workers, beat and brokers are in test_deployment.py."""

import signal
from datetime import timedelta
from importlib.metadata import version
from uuid import uuid4

import psycopg
import pytest
from django.core.management import call_command
from django.db import OperationalError, connection
from django.utils import timezone

from analysis.models.results import Pending, Scope
from analysis.recompute.runner import run_until_current
from fracas.models.alerts import AlertMail
from fracas.models.imports import ImportRun, Step
from fracas.models.marks import ChangeMark
from fracas.services.alerts import raise_alert
from rams_site.models import Heartbeat
from rams_site.status import figures
from tests import factories as make
from tests.support.api import client_as
from tests.support.metrics import samples
from tests.support.pages import signed_in, words

pytestmark = pytest.mark.django_db


def heard(service, seconds_ago=-3600):
    """By default in the future, so that it stays fresh however slowly the test runs."""
    seen_at = timezone.now() - timedelta(seconds=seconds_ago)
    Heartbeat.objects.create(id=uuid4(), service=service, host="a", seen_at=seen_at)


@pytest.fixture
def scrape(settings, tmp_path):
    settings.RAMS_DATA_DIR = tmp_path
    ChangeMark.objects.all().delete()  # the migrations leave some
    Pending.objects.all().delete()
    client = client_as("viewer")
    return lambda: samples(client.get("/metrics", headers={"Accept": "text/plain"}).text)


def test_an_idle_service_has_nothing_waiting(scrape):
    for service in ("worker", "worker", "beat"):
        heard(service)
    found = scrape()
    assert found.pop("queue_messages") >= 0  # other tests share the broker
    assert found == {
        "info": 1,
        "database_up": 1,
        "broker_up": 1,
        "workers": 2,
        "beats": 1,
        "queue_lag_seconds": 0,
        "oldest_stale_result_age_seconds": 0,
        "pending_computations": 0,
        "failed_computations": 0,
        "imports_waiting": 0,
    }
    page = signed_in("admin").get("/admin/status/").text
    assert all(text in page for text in ("Everything is running", "No wait", "No backup of"))
    assert f"RAMS {version('rams')}" in page
    assert 'href="/admin/status/"' in signed_in("admin", username="second").get("/admin/").text


def test_waits_are_those_of_the_oldest_change_request_and_import(scrape, monkeypatch):
    now = timezone.now()
    monkeypatch.setattr(figures, "_now", lambda: now)

    def ago(seconds):
        return now - timedelta(seconds=seconds)

    def waits():
        found = scrape()
        return found["queue_lag_seconds"], found["oldest_stale_result_age_seconds"]

    fleet = make.fleet()
    ChangeMark.objects.update(at=ago(300))
    assert waits() == (300, 300)
    for seconds in (1000, 2000):
        Pending.objects.create(job="fleet_mtbf", subject_id=fleet.pk, since=ago(seconds))
    assert waits() == (300, 2000)
    ImportRun.objects.create(queued_at=ago(600))
    ImportRun.objects.create(queued_at=ago(900), step=Step.READING)
    assert waits() == (600, 2000)
    assert (scrape()["imports_waiting"], scrape()["pending_computations"]) == (1, 1)
    page = signed_in("admin").get("/admin/status/").text
    assert all(text in page for text in ("10 min", "33 min", "waited long", "long been stale"))
    run_until_current()
    assert waits() == (600, 0)


def test_a_silent_worker_and_a_failed_computation_are_named(scrape):
    heard("worker", seconds_ago=31)
    heard("beat")
    fleet = make.fleet("Circle line")
    Scope.objects.create(job="fleet_mtbf", subject_id=fleet.pk, error="<b>Overflow</b>")
    assert (scrape()["workers"], scrape()["failed_computations"]) == (0, 1)
    page = signed_in("admin").get("/admin/status/").text
    assert all(text in page for text in ("No worker is", "Circle line", "&lt;b&gt;Overflow"))
    assert "Beat is not running" not in page


@pytest.mark.django_db(transaction=True)
def test_a_figure_that_cannot_be_read_is_absent_and_the_others_are_given(scrape, monkeypatch):
    monkeypatch.setattr(figures, "_PATIENCE", "300ms")
    with psycopg.connect(connection.connection.info.dsn) as other:
        other.execute(f"LOCK {Pending._meta.db_table}")
        found, status = scrape(), figures.read_status()
    assert {"oldest_stale_result_age_seconds", "pending_computations"}.isdisjoint(found)
    assert (found["database_up"], found["queue_lag_seconds"]) == (1, 0)
    assert "could not be read" in status.troubles()[-1]


def test_with_the_database_down_a_scrape_fails_and_gives_no_figure():
    def down(*arguments):
        raise OperationalError("connection refused")

    client = client_as("viewer")
    with connection.execute_wrapper(down):
        response = client.get("/metrics")
    assert (response.status_code, "rams_" in response.text) == (503, False)


def test_the_page_is_for_administrators_and_the_metrics_for_all_but_suppliers(client):
    assert client.get("/metrics").status_code == 401
    assert client_as("supplier").get("/metrics").status_code == 403
    engineer = signed_in("engineer")
    assert engineer.get("/metrics").status_code == 200
    assert engineer.get("/admin/status/").status_code == 403


def test_the_latest_backup_is_shown_and_called_old_after_a_week(scrape, tmp_path, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *handler: None)
    call_command("backup", tmp_path / "night.zip")
    admin, later = signed_in("admin"), timezone.now() + timedelta(days=8)
    page = words(admin.get("/admin/status/"))
    assert f"{tmp_path}/night.zip" in page
    assert f"RAMS_DATA_DIR={tmp_path} " in page
    assert "over a week ago" not in page
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert "over a week ago" in words(admin.get("/admin/status/"))
    assert scrape()["latest_backup_age_seconds"] == pytest.approx(8 * 86_400, abs=300)


def test_an_address_that_phones_cannot_use_and_mail_that_waits_are_pointed_out(settings):
    admin, warnings = signed_in("admin"), ("No phone can open", "unencrypted", "Relay denied")
    for address, expected in (
        ("http://127.0.0.1:8000", ["No phone can open"]),
        ("http://rams.example.org", ["unencrypted"]),
        ("https://rams.example.org", []),
    ):
        settings.RAMS_BASE_URL = address
        page = words(admin.get("/admin/status/"))
        assert [one for one in warnings if one in page] == expected
    alert = raise_alert(key="1", kind="pattern", title="Rising", link="/admin/")
    AlertMail.objects.create(alert=alert, user=admin.user, error="Relay denied")
    settings.RAMS_SEND_MAIL = True
    assert "Relay denied" in words(admin.get("/admin/status/"))
