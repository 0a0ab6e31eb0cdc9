"""Hot-standby models, safety chains and hazards for tests."""

from analysis.models.hazards import (
    Hazard,
    HazardAction,
    HazardFailure,
    HazardFrequency,
    HazardSeverity,
    HazardSubsystem,
)
from analysis.models.results import Document
from analysis.models.systems import SystemModel
from analysis.recompute.runner import run_until_current
from analysis.services.hazards import save_hazard, save_link
from analysis.services.systems import save_model
from fracas.models.actions import CorrectiveAction
from fracas.models.codes import Code
from tests import factories as make


def standby(parts, name="Pair", **fields):
    definition = {"mission_hours": 1000, "chain": "split", "parts": parts, **fields}
    return save_model(SystemModel(name=name, kind="hot_standby"), definition, user=None)


def chain(subsystems, name="Chain", **fields):
    definition = {"mission_hours": 1000, "subsystems": subsystems, **fields}
    return save_model(SystemModel(name=name, kind="safety_chain"), definition, user=None)


def result(model):
    run_until_current()
    return Document.objects.get(scope__job="system_model", scope__subject_id=model.pk).answer


def mode(name):
    return Code.objects.get_or_create(kind="mode", name=name)[0]


def fitted_unit():
    """A train, and a part type that has run 10,000 hours on it in 2023 and 2024."""
    train, unit = make.equipment("T1", make.fleet()), make.part_type("Unit")
    make.readings(train, {"2023-01-01": 0, "2025-01-01": 10_000})
    make.installation(unit, "U1", train, "2023-01-01")
    return train, unit


def hazard(reference="H-1", frequency="Remote", severity="Critical", **fields):
    made = Hazard(
        reference=reference,
        title="Overspeed",
        frequency=HazardFrequency.objects.get(name=frequency),
        severity=HazardSeverity.objects.get(name=severity),
        **fields,
    )
    return save_hazard(made, user=None)


def hazard_log(owner, report):
    """A hazard tied to a chain, to the report and to the newest action."""
    made = hazard(f"{owner} hazard")
    model = chain([{"name": "Brake", "rate": 1e-7}], f"{owner} chain")
    for link in (
        HazardSubsystem(hazard=made, model=model, subsystem="Brake"),
        HazardFailure(hazard=made, failure=report),
        HazardAction(hazard=made, action=CorrectiveAction.objects.latest("pk")),
    ):
        save_link(link, user=None)
    return made
