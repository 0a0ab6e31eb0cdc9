from functools import partial
from math import exp

import pytest
from django.core.exceptions import ValidationError
from django.db import DatabaseError, transaction

from analysis.demo.systems import BRIDGE
from analysis.methods.systems.limits import Budget
from analysis.models.systems import SystemModel
from analysis.services.systems import save_model
from analysis.systems import evaluating
from fracas.services.refusals import Forbidden, Overtaken
from fracas.services.writing import remove
from tests import factories as make
from tests.support.systems import bound, in_service, model, parallel, result, series

pytestmark = pytest.mark.django_db

A = {"name": "A", "rate": 1e-3}


def test_the_papers_bridge_has_six_paths_and_sixteen_working_states():
    found = result(model(BRIDGE))
    assert found["reliability"]["design"] == pytest.approx(0.985815)
    assert len(found["tables"]["paths"]) == 6
    assert sum(state["system_works"] for state in found["tables"]["states"]) == 16
    assert {row["name"]: row["birnbaum"] for row in found["importance"]}["C"] == pytest.approx(
        0.00855
    )
    assert (found["curve"], found["mttf_hours"], found["warnings"]) == (None, None, [])


R = exp(-0.1)


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        (series(A | {"copies": 3, "needed": 2}), 3 * R**2 - 2 * R**3),
        (series(A | {"type": "standby", "changeover": 0.5}), R * 1.05),
        (series(A | {"type": "standby", "spare": 0}), 1),
        (series({"name": "A", "rate": {"shape": 2, "scale_hours": 200}}), exp(-0.25)),
        (series(A, {"name": "Again", "type": "same", "same_as": "A"}), R),
        (series(A, {"name": "J", "type": "junction"}), R),
        (series({"name": "A", "type": "fixed", "unreliability": 0.25}), 0.75),
        (
            series({"name": "V", "type": "vote", "needed": 1, "of": ["A", "B"]})
            | {
                "blocks": [
                    {"name": "V", "type": "vote", "needed": 1, "of": ["A", "B"]},
                    A,
                    A | {"name": "B"},
                ]
            },
            1 - (1 - R) ** 2,
        ),
    ],
)
def test_each_type_of_block_has_its_closed_form(definition, expected):
    assert result(model(definition))["reliability"]["design"] == pytest.approx(expected)


def test_bound_rates_reach_copies_within_nested_diagrams_and_the_availability():
    door, _train = in_service(failures=10, predicted_rate_per_hour=1e-4)
    inner = parallel(bound("A", door) | {"copies": 2, "needed": 2, "repair_hours": 10})
    del inner["mission_hours"]
    found = result(model(series({"name": "Car", "type": "diagram", "diagram": inner})))
    assert found["reliability"]["design"] == pytest.approx(exp(-0.02))
    assert found["reliability"]["field"] == pytest.approx(exp(-0.2))
    assert found["availability"]["field"] == pytest.approx(1.01**-2)
    assert found["availability"]["lower"] < 1.01**-2 < found["availability"]["upper"]
    assert found["sources"][0]["names"] == ["Car/A"]


def test_a_tree_with_a_not_gate_has_its_band_the_right_way_up():
    door, _train = in_service(failures=10)
    tree = {
        "mission_hours": 100,
        "gates": [
            {"name": "Top", "kind": "and", "inputs": ["Sound", "Demand", "On"]},
            {"name": "Sound", "kind": "not", "inputs": ["Door"]},
        ],
        "events": [
            bound("Door", door),
            {"name": "Demand", "type": "fixed", "probability": 0.5},
            {"name": "On", "type": "house", "occurs": True},
        ],
    }
    found = result(model(tree, "fault_tree"))
    assert found["probability"]["field"] == pytest.approx(R / 2)
    assert found["probability"]["lower"] < R / 2 < found["probability"]["upper"]
    assert "NOT or XOR" in found["cut_sets_note"]


def gate(**fields):
    return {"gates": [{"name": "G", "kind": "or", "inputs": ["A"]} | fields], "events": [A]}


@pytest.mark.parametrize(
    ("kind", "definition", "named"),
    [
        ("block_diagram", series(A | {"rate": -1}), "“A”, rate rate_per_hour"),
        ("block_diagram", series(A | {"rate": "fast"}), "“A”, rate"),
        ("block_diagram", series(A | {"reliability": 0.9}), "“A”: The type “rate” takes no"),
        ("block_diagram", series(A | {"copies": 2, "needed": 3}), "“A” cannot need 3"),
        (
            "block_diagram",
            series(
                A | {"copies": 19_000, "needed": 1},
                {"name": "B", "rate": 1, "copies": 19_000, "needed": 1},
            ),
            "at most",
        ),
        ("block_diagram", series(A, A), "“A” is listed twice"),
        ("block_diagram", series(A, edges=[("in", "A"), ("A", "Z")]), "“Z”"),
        ("block_diagram", series(A | {"name": "A\x00"}), "control character"),
        (
            "block_diagram",
            series(A | {"rate": {"source": "observed", "part_type": 99}}),
            "“A” is bound",
        ),
        (
            "block_diagram",
            series(A | {"rate": {"source": "fitted", "part_type": "Gone"}}),
            "“Gone”",
        ),
        ("block_diagram", series(A, format=2), "format"),
        ("block_diagram", [], "an object with named fields"),
        ("fault_tree", gate(inputs=["A", "G"]), "Gate “G” is its own input"),
        ("fault_tree", gate(kind="vote", needed=2), "Gate “G” is a vote"),
        ("fault_tree", gate(kind="nand"), "“G”, kind"),
        ("petri_net", {}, "no kind of model"),
    ],
)
def test_a_malformed_model_is_refused_by_name(kind, definition, named):
    with pytest.raises(ValidationError) as refusal:
        model(definition, kind)
    assert named in refusal.value.message_dict["definition"][0]
    assert not SystemModel.objects.exists()


def test_a_change_is_a_new_version_that_stays_and_no_change_is_none():
    engineer = make.user("engineer")
    stored = model(series(A))
    save_model(stored, series(A), user=engineer)
    save_model(stored, series(A | {"rate": 2e-3}), reason="Tested", user=engineer)
    assert list(stored.versions.values_list("number", "author", "reason")) == [
        (2, engineer.pk, "Tested"),
        (1, None, ""),
    ]
    assert result(stored)["reliability"]["design"] == pytest.approx(exp(-0.2))
    for change in (partial(stored.versions.update, reason="Other"), stored.latest.delete):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()
    with pytest.raises(Forbidden):
        save_model(stored, series(A), user=make.user("planner"))


def test_the_second_of_two_editors_is_told_of_the_first():
    mine = model(series(A))
    theirs = SystemModel.objects.get()
    save_model(theirs, series(A | {"rate": 2e-3}), user=make.user("engineer"))
    with pytest.raises(Overtaken, match="Version 2 was saved by engineer"):
        save_model(mine, series(A | {"rate": 3e-3}), user=None)


def test_a_part_type_cannot_be_removed_while_a_model_is_bound_to_it():
    door = make.part_type()
    stored = model(series(bound("A", door)))
    with pytest.raises(ValidationError, match="system models"):
        remove(door, user=None)
    save_model(stored, series(A), user=None)
    remove(door, user=None)


def test_a_model_past_its_memory_is_stopped_and_the_next_is_computed(monkeypatch):
    size = range(9)
    names = [f"{row}.{column}" for row in size for column in size]
    links = [(f"{a}.{b}", f"{a}.{b + 1}") for a in size for b in size[:-1]]
    links += [(f"{b}.{a}", f"{b + 1}.{a}") for a in size for b in size[:-1]]
    grid = {"blocks": [A | {"name": name} for name in names], "links": links}
    monkeypatch.setattr(evaluating, "in_request", partial(Budget, megabytes=0.1))
    large = model(grid | {"edges": [("in", "0.0"), ("8.8", "out")]})
    small = model(series(A), name="Small")
    monkeypatch.setattr(evaluating, "Budget", partial(Budget, megabytes=0.1))
    assert "MB of memory" in result(large)["refusal"]
    assert result(small)["reliability"]["design"] == pytest.approx(R)
