"""Each process is killed in turn, under load. Locks hold its work half done until then."""

import asyncio
import json
from contextlib import contextmanager
from threading import Event

import pytest
import requests
from django.utils import timezone

from tests.support.faults import Clients, Database, EmbeddedBroker, kill
from tests.support.installation import wait_for
from tests.support.mail import MailServer

SET_UP = """
import json
from fracas.models.people import User
from fracas.services.tokens import issue_token
from tests import factories as make
fleet, door, tokens = make.fleet(), make.part_type("Door"), {}
make.demonstration(fleet, "2024-01-01", 200, 10)
for tag in (f"T{number}" for number in range(20)):
    make.installation(door, tag, make.equipment(tag, fleet), "2024-01-01")
    tokens[tag] = issue_token(User.objects.create(username=tag, role="engineer"), user=None)[1]
User.objects.filter(username="T0").update(email="engineer@example.org")
print(json.dumps(tokens))
"""
# The worker's commits can wait at the same gate, but it writes no readings or reports here.
CLIENT_COMMITTING = """
SELECT 1 FROM pg_stat_activity JOIN pg_locks USING (pid)
WHERE query = 'COMMIT' AND wait_event_type = 'Lock' AND mode = 'RowExclusiveLock'
    AND relation IN ('fracas_reading'::regclass, 'fracas_failurereport'::regclass)
"""
COMPARE = """
from tests.support import derived
kept = derived.stored()
print(derived.differences(kept, derived.from_nothing()), derived.failed())
"""


class SlowMailServer(MailServer):
    """Keeps each sender waiting until `answers` is set."""

    def __init__(self):
        super().__init__()
        self.called, self.answers = Event(), Event()

    async def handle_RCPT(self, *arguments):
        self.called.set()
        while not self.answers.is_set():
            await asyncio.sleep(0.05)
        return await super().handle_RCPT(*arguments)


@pytest.fixture
def mail():
    server = SlowMailServer()
    server.start()
    yield server
    server.answers.set()
    server.stop()


class Depot:
    def __init__(self, rams):
        self.tokens = json.loads(rams.python(SET_UP))
        self.site, self.database, self.uploads = rams.up(), Database(rams.data_dir), 0

    def upload_a_total(self):
        self.uploads += 1
        rows = f"fleet,month,unit,exposure,failures\nLine 1,2020-{self.uploads:02},hours,100,1\n"
        with requests.Session() as session:
            session.trust_env = False
            answer = session.post(
                f"{self.site.url}/api/v1/imports/",
                {"kind": "totals"},
                files={"file": ("totals.csv", rows)},
                headers={"Authorization": f"Bearer {self.tokens['T0']}"},
            )
        assert answer.status_code == 202, answer.text

    def report_a_danger(self):
        report = {"fleet": "Line 1", "occurred_at": str(timezone.now()), "safety": "dangerous"}
        answer = self.site.request("/api/v1/failures/", report, token=self.tokens["T0"])
        assert answer.status == 201, answer.body

    def hurry(self):
        """Shorten the waits between beat's rounds, and before an import counts as stalled."""
        if self.database.run(
            "UPDATE django_celery_beat_intervalschedule SET every = 3 WHERE every > 3"
        ):
            self.database.run("UPDATE django_celery_beat_periodictasks SET last_update = now()")
        self.database.run(
            "UPDATE fracas_importrun SET queued_at = '2024-01-01' WHERE id IN"
            " (SELECT id FROM fracas_importrun FOR NO KEY UPDATE SKIP LOCKED)"
        )

    def wait_for(self, condition):
        wait_for(lambda: self.hurry() or condition(), seconds=240)

    def wait_until_none(self, *tables):
        union = " UNION ALL ".join(f"SELECT 1 FROM {table}" for table in tables)
        self.wait_for(lambda: not self.database.run(union))

    @contextmanager
    def importing_and_computing(self):
        with self.database.gate("LOCK fracas_monthlytotal IN SHARE MODE") as importing:
            self.upload_a_total()
            self.wait_for(importing)
            with self.database.gate("LOCK analysis_mtbfresult IN SHARE MODE") as storing:
                self.wait_for(storing)
                yield

    @contextmanager
    def committing(self):
        """A write's reference to its user is checked in its COMMIT."""
        with self.database.gate("SELECT FROM fracas_user FOR UPDATE"):
            wait_for(lambda: self.database.run(CLIENT_COMMITTING))
            yield


UNFINISHED_IMPORTS = "fracas_importrun WHERE status = 'importing'"


@pytest.mark.parametrize("broker_kind", ["embedded", "redis"])
def test_nothing_acknowledged_is_lost_or_doubled_and_results_catch_up(
    broker_kind, rams, mail, request
):
    broker = EmbeddedBroker(rams.data_dir)
    if broker_kind == "redis":
        broker = request.getfixturevalue("redis_server")
        rams.env["CELERY_BROKER_URL"] = broker.url
    # A process each for a mail, an import and a computation.
    rams.env |= {"EMAIL_URL": f"smtp://127.0.0.1:{mail.port}", "RAMS_WORKER_PROCESSES": "3"}
    depot = Depot(rams)
    site, database = depot.site, depot.database
    depot.report_a_danger()
    depot.wait_for(mail.called.is_set)

    with Clients(site, depot.tokens) as clients:
        with depot.importing_and_computing():
            kill(site, "worker")
        mail.answers.set()
        depot.wait_until_none(UNFINISHED_IMPORTS, "fracas_alertmail WHERE waiting")

        with depot.committing():
            kill(site, "web")
        clients.wait_until_each_is_served()
        # Those commits went through with nobody to hear of it.
        assert clients.answers["replay"]

        with depot.importing_and_computing(), depot.committing():
            kill(site, "postgres")
        clients.wait_until_each_is_served()
        depot.wait_until_none(UNFINISHED_IMPORTS)

        with depot.importing_and_computing():
            broker.stop()
        before = clients.answers
        depot.upload_a_total()
        depot.report_a_danger()
        clients.wait_until_each_is_served()
    assert set(clients.answers - before) == {201}
    # Nobody writes any more, so no message will tell of this work.
    assert database.run(f"SELECT 1 FROM {UNFINISHED_IMPORTS}")
    broker.start()
    depot.wait_until_none(
        "fracas_changemark",
        "analysis_pending",
        UNFINISHED_IMPORTS,
        "fracas_alertmail WHERE waiting",
    )

    assert set(clients.answers) <= {201, "replay", 503}
    for route, table in (("readings", "fracas_reading"), ("failures", "fracas_failurereport")):
        stored = database.run(f"SELECT id FROM {table} WHERE equipment_id IS NOT NULL ORDER BY id")
        acknowledged = sorted(pk for client in clients.all for pk in client.acknowledged[route])
        assert [pk for (pk,) in stored] == acknowledged
    assert database.run("SELECT status FROM fracas_importrun") == [("done",)] * depot.uploads
    assert database.run("SELECT count(*) FROM fracas_monthlytotal") == [(depot.uploads,)]
    assert sum("Dangerous failure" in message["Subject"] for _, message in mail.received) == 2
    site.stop()
    assert rams.python(COMPARE) == "{} []"
