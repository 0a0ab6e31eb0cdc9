"""Edits whose reach is easily forgotten, and which random ones meet too seldom."""

import pytest

from analysis.recompute import runner
from analysis.services.systems import save_model
from fracas.services.writing import remove
from tests import factories as make
from tests.support import derived, safety, workflow
from tests.support.demonstrations import change

pytestmark = pytest.mark.django_db


@pytest.fixture
def made():
    """Position A was filled again, and B was left empty."""
    fleet, door, mode = make.fleet(), make.part_type(), workflow.code()
    train = make.equipment("T1", fleet)
    make.readings(train, {"2024-01-01": 0, "2024-06-01": 1000})
    report = make.failure(train, "2024-02-01", mode=mode)
    make.installation(door, "A1", train, "2024-01-01", "2024-02-01", "failed", "A", failure=report)
    successor = make.installation(door, "A2", train, "2024-02-01", position="A")
    left = make.installation(door, "B1", train, "2024-01-01", "2024-03-01", "failed", "B")
    rate = {"source": "observed", "fleet": fleet.pk}
    safety.standby(
        [{"name": "CPU", "rate": rate, "modes": [{"name": "Jams", "effect": "changeover"}]}]
    )
    spare = make.equipment("T2")
    runner.run_until_current()
    return {
        "mode": mode,
        "door": door,
        "part": left.part,
        "successor": successor,
        "spare": spare,
    }


EDITS = {
    "rename a mode": lambda mode, **_: change(mode, name="Jams"),
    "rename a part type": lambda door, **_: change(door, name="Leaf"),
    "correct a serial": lambda part, **_: change(part, serial="B7"),
    "remove a successor": lambda successor, **_: remove(successor, user=None),
    "move a successor": lambda successor, spare, **_: change(successor, equipment=spare),
}


@pytest.mark.parametrize("edit", EDITS)
def test_the_edit_reaches_every_result_that_it_moves(made, edit):
    before = derived.stored()
    EDITS[edit](**made)
    runner.run_until_current()
    fresh = derived.from_nothing()
    assert derived.differences(before, fresh)
    assert derived.differences(derived.stored(), fresh) == {}


def test_an_archived_model_follows_the_reports_on_its_channel():
    train, unit = safety.fitted_unit()
    part = {"name": "CPU", "rate": 1e-5, "modes": [{"name": "Jams", "effect": "changeover"}]}
    model = safety.standby([part], part_type=unit.pk)
    model.archived = True
    assert safety.result(save_model(model, user=None))["field_modes"] == []
    make.failure(train, "2024-01-01", part_type=unit)
    assert [one["failures"] for one in safety.result(model)["field_modes"]] == [1]
