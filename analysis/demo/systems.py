"""The demo's block diagrams and fault tree."""

from itertools import pairwise
from typing import Any

from analysis.demo import plan
from analysis.demo.build import Demo, Step
from analysis.models.systems import SystemModel
from analysis.services.systems import save_model

BRIDGE = {
    "blocks": [
        {"name": name, "type": "fixed", "reliability": reliability}
        for name, reliability in zip("ABCDE", (0.9, 0.9, 0.8, 0.95, 0.95), strict=True)
    ],
    "edges": [
        *(("in", "A"), ("in", "B"), ("A", "D"), ("B", "E"), ("D", "out"), ("E", "out")),
        *(("A", "C"), ("B", "C"), ("C", "D"), ("C", "E")),
    ],
}


def _bound(name: str, kind: plan.Kind, source: str = "observed", **fields: Any) -> dict[str, Any]:
    return {"name": name, "rate": {"source": source, "part_type": kind.name}, **fields}


def _trainset() -> dict[str, Any]:
    route = ["in", "Doors", "Brakes", "Traction 1", "ATS", "out"]
    return {
        "mission_hours": 1500,
        "blocks": [
            _bound("Doors", plan.DOORS, copies=8, needed=7, repair_hours=4),
            _bound("Brakes", plan.BRAKES, copies=4, needed=3, repair_hours=6),
            _bound("Traction 1", plan.TRACTION, "fitted", repair_hours=24),
            _bound("Traction 2", plan.TRACTION, "fitted", repair_hours=24),
            _bound("ATS", plan.ATS, type="standby", changeover=0.99, repair_hours=8),
        ],
        "edges": [*pairwise(route), ("Brakes", "Traction 2"), ("Traction 2", "ATS")],
    }


def _stranded() -> dict[str, Any]:
    inverters = [_bound(f"Inverter {n}", plan.TRACTION, repair_hours=24) for n in (1, 2)]
    brakes = [_bound(f"Brake {n}", plan.BRAKES, repair_hours=6) for n in (1, 2, 3)]
    return {
        "mission_hours": 200,
        "gates": [
            {"name": "Train stranded", "kind": "or", "inputs": ["No traction", "Brakes held"]},
            {"name": "No traction", "kind": "or", "inputs": ["Both inverters", "Supply"]},
            {"name": "Both inverters", "kind": "and", "inputs": [one["name"] for one in inverters]},
            {
                "name": "Brakes held",
                "kind": "vote",
                "needed": 2,
                "inputs": [one["name"] for one in brakes],
            },
        ],
        "events": [
            *inverters,
            *brakes,
            {"name": "Supply", "type": "fixed", "probability": 1e-7, "label": "Both pantographs"},
        ],
    }


def system_models(demo: Demo) -> None:
    paper = "The example of Park, Chung, Son and Suh."
    for name, kind, description, definition in (
        ("Bridge network", "block_diagram", paper, BRIDGE),
        ("Trainset fit for service", "block_diagram", "Made up: a quarter's running.", _trainset()),
        ("Train stranded between stations", "fault_tree", "Made up.", _stranded()),
    ):
        model = SystemModel(name=name, kind=kind, description=description)
        save_model(model, definition, reason="First version", user=None)


STEPS = [Step(60, system_models)]
