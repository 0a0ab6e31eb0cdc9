"""Edits of demonstration tests, predictions and system models."""

from analysis.methods.life.mixture import Cause
from analysis.models.contracts import Contract
from analysis.models.demonstration_scope import Exclusion, Participant, Subsystem
from analysis.models.demonstrations import Counts, Demonstration
from analysis.models.disputes import Dispute
from analysis.models.life import Basis, Distribution, LifeBasis
from analysis.models.life_extensions import LifeExtension
from analysis.models.parts_lists import PartsList, PartsListLine
from analysis.models.systems import SystemModel
from analysis.reports.demonstration import live
from analysis.services import disputes, life_extensions, signing
from analysis.services.causes import set_causes
from analysis.services.systems import save_model
from fracas.models.failures import FailureReport
from fracas.models.parts import PartType
from fracas.models.register import Equipment, EquipmentType, Fleet
from fracas.services.writing import remove, save
from tests import factories as make
from tests.support import demonstrations, prediction, systems
from tests.support.edits.dice import UNITS, NothingToPick


def add_a_demonstration(dice):
    counts = dice.choice(Counts.values)
    make.demonstration(dice.one(Fleet), dice.time(), 900, 400, dice.name("D"), counts=counts)


def change_a_demonstration(dice):
    test = dice.one(Demonstration)
    dice.altered(
        test,
        name=dice.name("D"),
        fleet=dice.one(Fleet),
        start=dice.time(),
        unit=dice.choice(UNITS),
        counts=dice.choice(Counts.values),
        chosen_only=not test.chosen_only,
        burn_in_days=dice.choice([0, 40]),
    )
    save(test, user=None)


def change_a_contract(dice):
    contract = dice.altered(
        dice.one(Contract), name=dice.name("C"), penalty_cap=dice.randint(1, 900)
    )
    save(contract, user=None)


def narrow_a_demonstration(dice):
    test, when, train = dice.one(Demonstration), dice.time(), dice.one(Equipment)
    named = [
        {"mode": dice.mode()},
        {"part_type": dice.one(PartType)},
        {"equipment_type": dice.one(EquipmentType)},
    ]
    dice.choice(
        [
            lambda: demonstrations.participant(test, train, withdrawn=dice.maybe(when)),
            lambda: demonstrations.exclusion(test, when, dice.after(when, 60), dice.maybe(train)),
            lambda: demonstrations.subsystem(test, **dice.choice(named)),
        ]
    )()


def widen_a_demonstration(dice):
    model = dice.choice([Participant, Exclusion, Subsystem])
    remove(dice.one(model, demonstration__signed_checks=None), user=None)


def dispute(dice):
    demonstrations.dispute(dice.one(FailureReport))


def rule_on_a_dispute(dice):
    chargeable = dice.random() < 0.5
    disputes.rule_on(dice.one(Dispute), chargeable=chargeable, reason="Seen", user=None)


def sign_a_check(dice):
    test = dice.one(Demonstration)
    number = test.signed_checks.count() + 1
    if len(live(test).answer["checks"]) < number:
        raise NothingToPick
    demonstrations.sign(test, number, despite_cautions=True, remark="Agreed")
    if dice.random() < 0.5 and test.fleet.supplier:
        supplier = make.user("supplier", dice.name("u"), organisation=test.fleet.supplier)
        signing.countersign(test, number, user=supplier)


def set_a_life_basis(dice):
    part_type = dice.one(PartType)
    basis = LifeBasis.objects.filter(part_type=part_type).first()
    if basis and dice.random() < 0.3:
        return remove(basis, user=None)
    basis = basis or LifeBasis(part_type=part_type, reason="Experience")
    basis.basis, basis.distribution = dice.choice(Basis.values), dice.choice(Distribution.values)
    basis.shape, basis.km_per_operating_hour = dice.maybe(2), dice.maybe(40)
    return save(basis, user=None)


def set_life_causes(dice):
    causes = [Cause("Wear", dice.uniform(0.2, 0.8), 3), Cause("Chance", 0.5, 1)]
    set_causes(dice.maybe(dice.one(PartType)), dice.maybe(causes, 0.8) or [], user=None)


def change_a_parts_list(dice):
    parts_list = dice.altered(
        dice.one(PartsList),
        name=dice.name("L"),
        part_type=dice.maybe(dice.one(PartType), 0.7),
        ambient_celsius=dice.randint(10, 50),
    )
    save(parts_list, user=None)


def add_a_line(dice):
    prediction.line(dice.one(PartsList), dice.name("R"), **prediction.FILM_RESISTOR)


def correct_a_line(dice):
    line = dice.one(PartsListLine)
    if dice.random() < 0.3:
        return remove(line, user=None)
    dice.altered(line, quantity=dice.randint(1, 50), parts_list=dice.one(PartsList))
    return save(line, user=None)


def change_an_assessment(dice):
    draft = dice.one(LifeExtension, issued_at=None)
    if dice.random() < 0.3:
        life_extensions.issue(draft, user=None)
        return prediction.assessment(draft.parts_list, name=dice.name("A"))
    dice.altered(draft, extension_years=dice.randint(1, 9), parts_list=dice.one(PartsList))
    return life_extensions.save_assessment(draft, user=None)


def _rate(dice):
    part_type = {"part_type": dice.one(PartType).pk}
    field = {"rate_per_hour": 1e-4, "mode": dice.maybe(dice.mode().pk, 0.3)}
    return dice.choice(
        [
            {"source": "predicted", **part_type},
            {"source": "fitted", **part_type, **field},
            {"source": "observed", **part_type},
            {"source": "observed", "fleet": dice.one(Fleet).pk, **field},
            {"source": "observed", "equipment": dice.one(Equipment).pk, **field},
        ]
    )


def _definition(dice, kind):
    item = {"name": "Item", "rate": _rate(dice)}
    if kind == "block_diagram":
        return systems.series(item)
    if kind == "safety_chain":
        return {"mission_hours": 1000, "target_per_hour": 1e-5, "subsystems": [item]}
    return {
        "mission_hours": 1000,
        "part_type": dice.maybe(dice.one(PartType).pk),
        "parts": [item | {"modes": [{"name": "Jams", "effect": "changeover"}]}],
    }


def add_a_system_model(dice, kind=None):
    kind = kind or dice.choice(["block_diagram", "safety_chain", "hot_standby"])
    systems.model(_definition(dice, kind), kind, dice.name("M"))


def rebind_a_system_model(dice):
    model = dice.one(SystemModel)
    save_model(model, _definition(dice, model.kind), user=None)


def archive_a_system_model(dice):
    model = dice.one(SystemModel)
    model.archived = not model.archived
    save_model(model, user=None)
