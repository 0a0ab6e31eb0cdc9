"""System models and the field data behind them, for tests."""

from itertools import pairwise

from analysis.jobs.systems import JOB
from analysis.models.results import Document
from analysis.models.systems import SystemModel
from analysis.recompute.runner import run_until_current
from analysis.reports.nested import worded
from analysis.services.systems import save_model
from tests import factories as make


def series(*blocks, **fields):
    names = ["in", *(block["name"] for block in blocks), "out"]
    return {"mission_hours": 100, "blocks": list(blocks), "edges": list(pairwise(names)), **fields}


def parallel(*blocks):
    edges = [edge for one in blocks for edge in (("in", one["name"]), (one["name"], "out"))]
    return series(*blocks, edges=edges)


def bound(name, part_type, source="observed", **fields):
    return {"name": name, "rate": {"source": source, "part_type": part_type.pk, **fields}}


def model(definition, kind="block_diagram", name="Model", user=None):
    return save_model(SystemModel(name=name, kind=kind), definition, user=user)


def result(stored):
    run_until_current()
    document = Document.objects.get(scope__job=JOB, scope__subject_id=stored.pk)
    return worded(document.answer | {"warnings": document.warnings})


def in_service(name="Door", failures=0, unit="hours", **fields):
    """A part type with one part that has run 10,000 of the unit, and its train."""
    part_type, train = (
        make.part_type(name, life_unit=unit, **fields),
        make.equipment(f"{name} train"),
    )
    make.readings(train, {"2022-01-01": 0, "2024-01-01": 10_000}, unit)
    make.installation(part_type, f"{name} 1", train, "2022-01-01")
    for day in range(failures):
        make.failure(train, f"2023-01-{day + 1:02}", part_type=part_type)
    return part_type, train
