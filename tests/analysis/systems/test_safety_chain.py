import pytest
from django.core.exceptions import ValidationError
from scipy import stats

from analysis.demo.safety import train_control
from analysis.services.systems import save_model
from fracas.kit.links import record_url
from fracas.models.alerts import Alert
from tests import factories as make
from tests.support.pages import href, signed_in, words
from tests.support.safety import chain, fitted_unit, result

pytestmark = pytest.mark.django_db

SOURCE = {"source": "observed", "part_type": "Unit", "rate_per_hour": 1e-5}
BOUND = [{"name": "Brake", "rate": SOURCE, "coverage": 0.999}]


def test_the_papers_chain_is_in_a_band_and_misses_its_target():
    model = chain(**train_control())
    answer = result(model)

    figures = [answer[key]["design"] for key in ("dangerous_rate", "normal")]
    assert figures == pytest.approx([5.61e-8, 5.8294e-5], rel=1e-4, abs=0)
    client = signed_in("viewer")
    page = client.get(record_url(model))
    for said in ("SIL 3", "Misses the target", "not a certification", "Allocation of the target"):
        assert said in words(page)
    link = href(page, "CSV").removeprefix(record_url(model))
    assert b"Least coverage" in client.get(record_url(model) + link).getvalue()
    assert not Alert.objects.exists()


def test_no_failure_bounds_the_rate_and_decides_only_what_the_bound_does():
    fitted_unit()
    loose, tight = (chain(BOUND, str(goal), target_per_hour=goal) for goal in (1e-6, 1e-7))

    rate = result(loose)["dangerous_rate"]
    assert rate["field"] is None
    assert rate["upper"] == pytest.approx(1e-3 * stats.chi2.ppf(0.95, 2) / 2e4, rel=0.002)
    assert result(loose)["verdict"] == {"design": "meets", "field": "meets"}
    assert result(tight)["verdict"] == {"design": "meets", "field": "undecided"}


def test_a_target_missed_in_the_field_raises_one_alert_until_it_is_not():
    train, unit = fitted_unit()
    model = chain(BOUND, target_per_hour=2e-8)
    alerts = Alert.objects.filter(kind="safety")
    for day in "1234":
        make.failure(train, f"2024-0{day}-01", part_type=unit)
        answer = result(model)

    assert answer["dangerous_rate"]["field"] == pytest.approx(4e-7)
    assert (answer["sil"]["design"], answer["sil"]["field"]) == (3, 2)
    assert alerts.get().title == "Chain misses its safety target in the field"
    save_model(model, model.latest.definition | {"target_per_hour": 1e-5}, user=None)
    result(model)
    assert alerts.get().cleared_at


def test_a_dangerous_failure_that_belies_the_coverage_withholds_the_verdict():
    train, unit = fitted_unit()
    model = chain(BOUND, target_per_hour=1e-5)
    report = make.failure(train, "2024-01-01", part_type=unit, safety="dangerous")

    assert result(model)["verdict"]["field"] == "undecided"
    client = signed_in("viewer")
    page = words(client.get(record_url(model)))
    assert "1 of 1 dangerous" in page
    assert "than the model allows for: Brake" in page
    assert report.reference in words(client.get(record_url(model, tab="hazards")))


def test_only_a_detector_may_be_bound():
    fitted_unit()
    subsystem = {"name": "A", "rate": 1e-4, "detector_rate": SOURCE, "proof_test_hours": 200}
    answer = result(chain([subsystem]))

    assert answer["dangerous_rate"]["design"] == pytest.approx(1e-7)
    assert answer["dangerous_rate"]["upper"] == pytest.approx(1e-2 * 2.9957e-4, rel=0.002)
    assert answer["normal"]["lower"] == answer["normal"]["upper"]


@pytest.mark.parametrize(
    ("subsystems", "said"),
    [
        ([{"name": "A", "rate": 1e-5}] * 2, "“A” is listed twice"),
        ([{"name": "A", "rate": 1e-5, "detector_rate": 1e-5}], "“A” has a detector"),
        ([{"name": "A", "rate": 1e-5, "coverage": 98}], "“A”, coverage"),
    ],
)
def test_a_malformed_chain_is_refused_with_the_subsystem_named(subsystems, said):
    with pytest.raises(ValidationError, match=said):
        chain(subsystems)
