import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from analysis.demo.safety import controller
from analysis.models.systems import SystemModel
from analysis.services.systems import save_model
from fracas.files.exporting import export_table
from fracas.files.importing import import_file, import_rows
from fracas.files.kind import kind_named
from fracas.files.options import Options
from fracas.files.undoing import undo
from fracas.models.imports import ImportRun
from tests import factories as make
from tests.support.safety import chain, result, standby

pytestmark = pytest.mark.django_db

SHEET = """Model,Part,Qty,Failure rate,Unit,Failure mode,Percent,System effect,Detection
Pair,CPU,2,5,fpmh,Dead,70%,Changeover,Watchdog
Pair,CPU,,,,Babbles,30%,제어기 고장,
Pair,LED,1,100,FIT,Dark,,none,
"""


@pytest.fixture
def load(tmp_path):
    def load(text, user=None, **options):
        (path := tmp_path / "sheet.csv").write_text(text)
        return import_file(kind_named("fmea"), path, Options(**options), user=user)

    return load


def counts(outcome):
    return outcome.created, outcome.updated, outcome.unchanged, outcome.rejected


def test_a_sheet_makes_a_model_and_a_changed_one_its_next_version(load):
    assert counts(load(SHEET, dry_run=True)) == (3, 0, 0, 0)
    assert not SystemModel.objects.exists()

    assert counts(load(SHEET)) == (3, 0, 0, 0)
    answer = result(SystemModel.objects.get())
    rates = [answer[key]["design"] for key in ("total_rate", "changeover_rate", "common_mode_rate")]
    assert (answer["chain"], rates) == ("split", pytest.approx([1.01e-5, 7e-6, 3e-6]))
    assert counts(load(SHEET)) == (0, 0, 3, 0)
    assert counts(load(SHEET.replace("100,FIT", "200,FIT"))) == (0, 1, 2, 0)
    assert SystemModel.objects.get().version == 2


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("30%", "20%", "add up to 0.9"),
        ("CPU,,,,", "CPU,3,,,", "disagree"),
        ("5,fpmh", "5,", "very high for a rate per hour"),
        ("5,fpmh", ",", "needs a rate"),
    ],
)
def test_a_bad_part_is_rejected_by_its_rows_and_nothing_is_stored(load, old, new, said):
    outcome = load(SHEET.replace(old, new))

    assert [error.row for error in outcome.errors] == [2, 3]
    assert said in outcome.errors[0].message
    assert not SystemModel.objects.exists()
    assert counts(load(SHEET.replace(old, new), skip_bad_rows=True)) == (1, 0, 0, 2)


def test_another_kind_of_model_and_another_role_are_refused(load):
    with pytest.raises(PermissionDenied):
        load(SHEET, user=make.user("planner"))
    chain([{"name": "A", "rate": 1e-6}], "Pair")
    assert counts(load(SHEET)) == (0, 0, 0, 3)


def test_an_export_is_read_back_unchanged_and_into_a_new_model():
    make.part_type("Unit", predicted_rate_per_hour=1e-6)
    given = controller()
    given["parts"][1]["rate"] = {"source": "predicted", "part_type": "Unit"}
    model = standby(**given)
    kind = kind_named("fmea")
    rows = [dict(zip(kind.by_name, row, strict=True)) for row in export_table(kind, user=None).rows]

    assert import_rows("fmea", rows, user=None).unchanged == len(rows)
    import_rows("fmea", [row | {"model": "Copy"} for row in rows], user=None)

    copy = result(SystemModel.objects.get(name="Copy"))
    assert copy["mttf_hours"]["design"] == result(model)["mttf_hours"]["design"]


def test_undoing_puts_the_earlier_version_back_and_frees_a_new_models_name(load):
    first, second = (
        ImportRun.objects.get(pk=load(text).import_id)
        for text in (SHEET, SHEET.replace("Dead,70%,Changeover", "Dead,70%,none"))
    )
    with pytest.raises(ValidationError, match="Pair has been changed since"):
        undo(first, user=None)

    undo(second, user=None)
    model = SystemModel.objects.get()
    assert model.latest.definition == model.versions.get(number=1).definition
    undo(first, user=None)

    assert SystemModel.objects.get().archived
    assert counts(load(SHEET)) == (3, 0, 0, 0)


def test_an_import_keeps_what_the_file_does_not_say(load):
    load(SHEET)
    model = SystemModel.objects.get()
    save_model(model, model.latest.definition | {"repair_hours": 8}, user=None)

    load("model,part,mode,effect,mitigation\nPair,cpu,dead,changeover,Spare\n")

    definition = SystemModel.objects.get().latest.definition
    dead = definition["parts"][0]["modes"][0]
    assert (definition["repair_hours"], len(definition["parts"])) == (8, 2)
    assert (dead["share"], dead["detection"], dead["mitigation"]) == (0.7, "Watchdog", "Spare")
