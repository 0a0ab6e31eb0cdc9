"""Schemathesis against our own description: no operation may answer with a server error.

For a wider search, set FUZZ_EXAMPLES (for each operation and mode) and FUZZ_SEED.
"""

import os
import sys
import traceback
from collections import Counter
from contextlib import contextmanager, suppress
from random import Random

import hypothesis
import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import connection, transaction
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from analysis.recompute.runner import run_until_current
from fracas.services.tokens import issue_token
from tests.rams_site.test_api_roles import RESOURCES, all_rows, key, world
from tests.support.api import client_as, url

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "1"))
SEED = int(os.environ.get("FUZZ_SEED", "1"))

# The fields and parameters that name a record, and its resource.
NAMED = {
    **{resource.removesuffix("s").replace("-", "_"): resource for resource in RESOURCES},
    **dict.fromkeys(["parent", "under"], "equipment"),
    "serial": "parts",
    "duplicate_of": "failures",
    "supplier": "organisations",
    "test": "demonstrations",
}


@pytest.fixture
def faults(db, monkeypatch):
    """Where each unhandled exception was raised. The requests share the test's transaction."""
    found = []

    def note(**_):
        found.append(traceback.format_exception(sys.exception(), limit=-6, chain=False))

    signals.got_request_exception.connect(note)
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)
    yield found
    signals.got_request_exception.disconnect(note)


@contextmanager
def undone():
    """So that no case takes away the records that the next one needs."""
    with transaction.atomic():
        yield
        if not connection.needs_rollback:
            connection.check_constraints()
        transaction.set_rollback(True)


def cases(operation, mode):
    found = []

    @hypothesis.seed(f"{SEED} {operation.label}")
    @hypothesis.settings(
        max_examples=(EXAMPLES if operation.body or operation.query else 1) + 1,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(operation.as_strategy(mode))
    def draw(case):
        found.append(case)

    # An operation that takes nothing cannot be sent a wrong value.
    with suppress(*([Unsatisfiable, pytest.skip.Exception] if mode.is_negative else [])):
        draw()
    return found[1:] or found  # the first is always the emptiest


def aim(case, rows, chance):
    """Mostly use records that exist, or nearly every case would stop at its first check."""
    keys = {resource: key(resource, row) for resource, row in rows.items()}
    resource, *rest = case.path.split("/")[3:-1] or [""]
    for name in set(case.path_parameters or {}) & {"id", "name", "tag", "serial", "reference"}:
        if chance.random() < 0.9:
            case.path_parameters[name] = keys.get(resource, 1)
    for values in (case.query, case.body):
        for name in values if isinstance(values, dict) else []:
            if NAMED.get(name) in keys and chance.random() < 0.8:
                values[name] = keys[NAMED[name]]

    def few(values):
        return dict(chance.sample(list(values.items()), min(len(values), chance.randint(1, 2))))

    if chance.random() < 0.3:
        return
    if case.query:
        offered = [parameter.name for parameter in case.operation.query]
        subjects = [name for name in ("fleet", "part_type", "equipment") if name in offered]
        case.query = {name: keys[NAMED[name]] for name in subjects[:1]} | few(case.query)
    if case.body and isinstance(case.body, dict) and resource in rows and len(rest) < 2:
        valid = {name: rows[resource].get(name, value) for name, value in case.body.items()}
        if case.method == "POST" and RESOURCES[resource].lookup_field in valid:
            valid[RESOURCES[resource].lookup_field] = "Another"
        case.body = valid | few(case.body)


def test_no_operation_answers_with_a_server_error(faults, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    supplier = world("Ours")
    run_until_current()
    admin = client_as("admin")
    rows = {resource: all_rows(admin, resource)[0] for resource in RESOURCES}
    users = [admin.user, client_as("supplier", organisation=supplier).user]
    bearers = [{"Authorization": f"Bearer {issue_token(one, user=None)[1]}"} for one in users]
    schema = schemathesis.openapi.from_wsgi(
        f"{url('schema')}?format=json", WSGIHandler(), headers=bearers[0]
    )
    schema.config.generation.update(with_security_parameters=False)
    operations = [result.ok() for result in schema.get_all_operations()]
    statuses, failed, chance = Counter(), {}, Random(SEED)
    for operation in operations:
        senders = list(bearers)
        # Building a strategy takes most of the time, so a narrow search spares half the invalid.
        in_both = EXAMPLES > 1 or chance.random() < 0.5
        modes = list(GenerationMode) if in_both else [GenerationMode.POSITIVE]
        for case in [case for mode in modes for case in cases(operation, mode)]:
            aim(case, rows, chance)
            for bearer in list(senders):
                with undone():
                    status = case.call(headers=bearer).status_code
                statuses[status] += 1
                if status == 403 and bearer is bearers[1]:  # whatever it sends
                    senders.remove(bearer)
                if status >= 500:
                    cause = "".join(faults.pop()) if faults else ""
                    request = f"{case.path_parameters} {case.query} {case.body!r:.600}"
                    failed.setdefault(operation.label, f"{request}\n{cause}")
    assert not failed, "\n".join(f"{label}: {text}" for label, text in failed.items())
    assert len(operations) > 250
    assert {200, 201, 204, 400, 403, 404} <= statuses.keys()
