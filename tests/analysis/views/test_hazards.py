import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from analysis.models.hazards import Hazard, HazardFailure, HazardSubsystem
from analysis.services.hazards import save_hazard, save_link
from analysis.services.systems import save_model
from analysis.views.safety.risk_matrix import MatrixForm
from fracas.kit.links import admin_url, record_url
from tests import factories as make
from tests.support.api import answer, client_as, url
from tests.support.pages import signed_in, words
from tests.support.safety import chain, fitted_unit, hazard, hazard_log, result
from tests.support.workflow import action, problem

pytestmark = pytest.mark.django_db


def test_a_hazard_is_rated_by_its_subsystems_and_notices_one_that_is_gone():
    model = chain([{"name": name, "rate": 6e-8} for name in "ABC"])
    made, client = hazard(frequency="Improbable"), signed_in("viewer")
    for name in "ab":
        save_link(HazardSubsystem(hazard=made, model=model, subsystem=name), user=None)
    result(model)

    page = words(client.get(record_url(made)))
    assert "Before mitigation Improbable Critical Tolerable" in page
    assert "Remote 1.20 × 10⁻⁷ per hour Critical Undesirable" in page
    assert "more often than the log says" in page
    assert "H-1: Overspeed" in words(client.get(record_url(model, tab="hazards")))

    save_model(model, {"mission_hours": 1, "subsystems": [{"name": "A", "rate": 0}]}, user=None)
    result(model)
    page = words(client.get(record_url(made)))
    assert "B No longer in the model" in page
    assert "By its subsystems" not in page


def test_a_dangerous_failure_awaits_review_until_it_is_tied():
    train, unit = fitted_unit()
    model = chain([{"name": "A", "rate": {"source": "observed", "part_type": "Unit"}}])
    made, client = hazard(), signed_in("viewer")
    save_link(HazardSubsystem(hazard=made, model=model), user=None)
    report = make.failure(train, "2024-01-01", part_type=unit, safety="dangerous")
    result(model)
    assert "to review" in words(client.get(record_url(made)))
    assert "tied to no hazard" in words(client.get(record_url(report)))

    save_link(HazardFailure(hazard=made, failure=report), user=None)

    assert "to review" not in words(client.get(record_url(made)))
    assert "H-1: Overspeed" in words(client.get(record_url(report)))


def test_a_supplier_sees_no_hazard_on_its_own_report():
    maker = make.organisation()
    fleet = make.fleet(supplier=maker)
    report = make.failure(fleet, "2024-01-01")
    save_link(HazardFailure(hazard=hazard(), failure=report), user=None)

    assert "Overspeed" not in words(
        signed_in("supplier", organisation=maker).get(record_url(report))
    )
    answer(client_as("supplier", username="other", organisation=maker).get(url("risk-matrix")), 403)


def test_a_hazard_is_not_put_away_too_soon():
    with pytest.raises(ValidationError, match="intolerable"):
        hazard(frequency="Frequent", state="controlled")
    fleet = make.fleet()
    report = make.failure(make.equipment("T1", fleet), "2024-01-01")
    action(problem("Overspeed", fleet=fleet), {report.equipment: None}, "Modify")
    made = hazard_log("Ours", report)
    made.state = "closed"
    with pytest.raises(ValidationError, match="cannot be closed while"):
        save_hazard(made, user=None)


def test_an_unknown_subsystem_is_refused_with_those_there_are():
    link = HazardSubsystem(hazard=hazard(), model=chain([{"name": "A", "rate": 0}]), subsystem="Z")
    with pytest.raises(ValidationError, match=r"no subsystem “Z”\. It has: A"):
        save_link(link, user=None)


def test_editing_the_matrix_rates_hazards_again_and_may_swap_names():
    hazard()
    client = client_as("engineer")
    matrix = answer(client.get(url("risk-matrix")))
    assert answer(client.put(url("risk-matrix"), matrix)) == matrix
    matrix["frequencies"][3]["risks"][2] = "tolerable"
    least, next_least = matrix["severities"][:2]
    least["name"], next_least["name"] = next_least["name"], least["name"]

    assert answer(client.put(url("risk-matrix"), matrix)) == matrix

    assert answer(client.get(url("hazards", "H-1")))["residual_risk"] == "tolerable"
    answer(client_as("planner").put(url("risk-matrix"), matrix), 403)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda rows: rows.pop(3), "cannot be removed"),
        (lambda rows: rows.pop(), "the lowest needs 0"),
        (lambda rows: rows[0]["risks"].pop(), "needs a risk for each"),
        (lambda rows: rows[0]["risks"].reverse(), "the risk falls"),
        (lambda rows: rows[0].update(name="Probable"), "already exists"),
        (lambda rows: rows[0].update(id=10**6), "no longer exists"),
    ],
)
def test_a_bad_matrix_is_refused_and_changes_nothing(spoil, said):
    hazard()
    client = client_as("engineer")
    before, matrix = (answer(client.get(url("risk-matrix"))) for _ in range(2))
    spoil(matrix["frequencies"])

    assert said in str(answer(client.put(url("risk-matrix"), matrix), 400))
    assert answer(client.get(url("risk-matrix"))) == before


def test_the_form_adds_a_severity_and_refuses_a_stale_copy():
    client, form = signed_in("engineer"), MatrixForm()
    data = {field.name: "" if field.value() is None else str(field.value()) for field in form}
    worst = {f"risk_{row}_new": "intolerable" for row in form.rows}

    response = client.post(reverse("risk_matrix_edit"), data | worst | {"severity_new": "Disaster"})

    assert "Catastrophic Disaster" in words(client.get(response["Location"]))
    assert "Someone has changed the levels" in words(client.post(reverse("risk_matrix_edit"), data))


def test_a_hazard_is_added_with_its_ties_in_one_form_and_exported():
    model, client = chain([{"name": "A", "rate": 0}]), signed_in("engineer")
    report, like = make.failure(make.fleet(), "2024-01-01"), hazard("H-0")
    data = {"reference": "H-1", "title": "Fall", "state": "open"}
    data |= {"frequency": like.frequency_id, "severity": like.severity_id}
    for name, count in {"subsystems": 1, "failures": 1, "actions": 0}.items():
        data |= {f"{name}-TOTAL_FORMS": count, f"{name}-INITIAL_FORMS": 0}
    data |= {"subsystems-0-model": model.pk, "failures-0-failure": report.pk}

    refused = client.post(admin_url(Hazard, "add"), data | {"subsystems-0-subsystem": "Z"})
    assert "has no subsystem “Z”" in words(refused)
    page = client.post(
        admin_url(Hazard, "add"), data | {"subsystems-0-subsystem": "a"}, follow=True
    )

    assert report.reference in words(page)
    assert HazardSubsystem.objects.get().subsystem == "A"
    exported = client.get(reverse("list_export", args=["analysis.hazard", "csv"]))
    assert b"Undesirable,Undesirable" in exported.getvalue()


def test_an_edit_of_a_hazard_does_not_undo_one_that_its_writer_has_not_seen():
    made, client, page = hazard(), client_as("engineer"), signed_in("admin")
    read = answer(client.get(url("hazards", "H-1")))
    address = admin_url(Hazard, "change", made.pk)
    opened = page.get(address).context
    forms = [opened["adminform"].form]
    forms += [inline.formset.management_form for inline in opened["inline_admin_formsets"]]
    typed = {one.html_name: one.value() for form in forms for one in form}
    typed = {name: value for name, value in typed.items() if value is not None}

    answer(client.patch(url("hazards", "H-1"), {"cause": "Ice", "version": read["version"]}))

    refused = answer(client.put(url("hazards", "H-1"), read), 409)
    assert "changed by someone else" in refused["detail"]
    assert "changed this to “Ice”" in words(page.post(address, typed | {"cause": "Leaves"}))
    assert page.post(address, typed | {"mitigation": "Sand"}).status_code == 302
    made.refresh_from_db()
    assert (made.cause, made.mitigation) == ("Ice", "Sand")
