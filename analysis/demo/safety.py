"""The hot-standby and train-control papers' examples, two models on the fleet, and hazards."""

from typing import Any

from analysis.demo import papers, plan
from analysis.demo.build import Demo, Step
from analysis.models.hazards import (
    Hazard,
    HazardAction,
    HazardFailure,
    HazardFrequency,
    HazardSeverity,
    HazardState,
    HazardSubsystem,
)
from analysis.models.systems import SystemModel
from analysis.services.hazards import save_hazard, save_link
from analysis.services.systems import save_model
from fracas.models.actions import CorrectiveAction
from fracas.models.classes import Safety
from fracas.models.failures import FailureReport

_MODE_FIELDS = ("name", "channel_effect", "effect", "detection")


def controller() -> dict[str, Any]:
    common = ["Cut-off circuit", "Power management"]
    return {
        "mission_hours": 500_000,
        "chain": "paper",
        "parts": [
            {
                "name": name,
                "rate": rate,
                "quantity": quantity,
                "modes": [dict(zip(_MODE_FIELDS, mode, strict=True)) for mode in modes],
            }
            for name, (rate, quantity, modes) in papers.CONTROLLER.items()
        ],
        "cut_per_hour": 2e-8,
        "changes": [
            {"name": "Better common-mode parts", "parts": common, "cut_per_hour": 4e-7},
            {"name": "Better self-checker", "parts": ["Self-checker"], "cut_per_hour": 4e-7},
        ],
    }


def train_control() -> dict[str, Any]:
    hours = {"repair_hours": 1, "detector_repair_hours": 1}
    watched = [
        {"name": name, "rate": rate, "detector_rate": rate, **hours}
        for name, rate in papers.WATCHED.items()
    ]
    unwatched = [{"name": name, "rate": rate} for name, rate in papers.UNWATCHED.items()]
    return {"mission_hours": 25_000, "target_per_hour": 1e-9, "subsystems": watched + unwatched}


def _observed(kind: plan.Kind) -> dict[str, str]:
    return {"source": "observed", "part_type": kind.name}


def _brake_pair() -> dict[str, Any]:
    """It leaves out a mode that the fleet has, so that the flag shows."""
    modes = [
        (0.95, plan.BRAKES.modes[0], "Unit is isolated", "changeover", "Pressure read back"),
        (0.05, "Floods the train network", "Both units go deaf", "common_mode", "None"),
    ]
    rows = [dict(zip(("share", *_MODE_FIELDS), mode, strict=True)) for mode in modes]
    relay = {"name": "Contacts weld", "effect": "common_mode", "mitigation": "Yearly test"}
    return {
        "mission_hours": 6_000,
        "chain": "split",
        "changeover_success": 0.99,
        "repair_hours": 18,
        "restore_hours": 6,
        "parts": [
            {"name": "Control unit", "rate": _observed(plan.BRAKES), "modes": rows},
            {"name": "Changeover relay", "rate": 2e-7, "shared": True, "modes": [relay]},
        ],
    }


def _stopping() -> dict[str, Any]:
    detector = {"detector_rate": 1e-6, "repair_hours": 2, "proof_test_hours": 1500}
    return {
        "mission_hours": 50_000,
        "target_per_hour": 1e-6,
        "subsystems": [
            {"name": "ATS", "rate": _observed(plan.ATS), "coverage": 0.999, **detector},
            {"name": "Brake control", "rate": _observed(plan.BRAKES), "coverage": 0.99, **detector},
            {"name": "Door control", "rate": _observed(plan.DOORS), "coverage": 0.99},
        ],
    }


def _stored(name: str, kind: str, description: str, definition: dict[str, Any]) -> SystemModel:
    model = SystemModel(name=name, kind=kind, description=description)
    return save_model(model, definition, reason="First version", user=None)


def _hazard(reference: str, title: str, levels: tuple[str, str, str], **fields: Any) -> Hazard:
    before, after = (HazardFrequency.objects.get(name=name) for name in levels[:2])
    hazard = Hazard(
        reference=reference,
        title=title,
        frequency=before,
        residual_frequency=after,
        severity=HazardSeverity.objects.get(name=levels[2]),
        **fields,
    )
    return save_hazard(hazard, user=None)


def safety_models(demo: Demo) -> None:
    _stored("Signalling controller", "hot_standby", "The example of Min and Lee.", controller())
    _stored("Brake control pair", "hot_standby", "Made up.", _brake_pair())
    control = _stored(
        "Automatic train control",
        "safety_chain",
        "The example of Shin and Lee, by their equation 7.",
        train_control(),
    )
    stopping = _stored("Stopping and doors", "safety_chain", "Made up.", _stopping())
    speed = _hazard(
        "H-1",
        "A speed above the permitted one is set",
        ("Probable", "Improbable", "Catastrophic"),
        consequence="Collision or derailment. The hazard is Shin and Lee's; its rating is made up.",
        mitigation="A detector on each active subsystem.",
        state=HazardState.CONTROLLED,
    )
    overrun = _hazard(
        "H-2",
        "The train does not stop at a signal",
        ("Occasional", "Improbable", "Catastrophic"),
        consequence="Made up: a collision.",
        mitigation="Self-test, and a quarterly proof test of the detectors.",
    )
    doors = _hazard(
        "H-3",
        "The train leaves with a door open",
        ("Probable", "Remote", "Critical"),
        consequence="Made up: a passenger falls.",
        mitigation="The door loop cuts traction.",
    )
    failure = FailureReport.objects.counted().filter(
        part_type__name=plan.DOORS.name, mode__name=plan.DOORS.modes[0]
    )[0]
    FailureReport.objects.filter(pk=failure.pk).update(safety=Safety.DANGEROUS)
    action = CorrectiveAction.objects.filter(problem__mode=failure.mode_id).latest("opened_at")
    for link in (
        HazardSubsystem(hazard=speed, model=control),
        HazardSubsystem(hazard=overrun, model=stopping, subsystem="ATS"),
        HazardSubsystem(hazard=overrun, model=stopping, subsystem="Brake control"),
        HazardSubsystem(hazard=doors, model=stopping, subsystem="Door control"),
        HazardFailure(hazard=doors, failure=failure),
        HazardAction(hazard=doors, action=action),
    ):
        save_link(link, user=None)


STEPS = [Step(70, safety_models)]
