import numpy as np
import pytest
from scipy import stats

from analysis.models.life import LifeBasis, PlanningSetting
from analysis.reports.answers import life_answer, plan_answer
from fracas.models.parts import Installation
from fracas.services.parts import save_installation
from fracas.services.writing import save
from tests import factories as make
from tests.support.depot import WORN, ago, failed_at, host, worn_doors

pytestmark = pytest.mark.django_db


def plan(**options):
    return plan_answer({"part_type": "Doors", **options}, None)


def fit(part_type, equipment, number, days):
    return [
        make.installation(part_type, f"{equipment} {one}", equipment, ago(days))
        for one in range(number)
    ]


def test_a_constant_hazard_gives_usage_over_mean_life_for_all_parts_or_a_fleets():
    doors = worn_doors(lead_time_days=60)
    save(LifeBasis(part_type=doors, distribution="exponential", reason="Tried"), user=None)
    fit(doors, host("T1", 10, make.fleet("North")), 3, 100)
    fit(doors, host("T2", 20), 1, 100)
    fit(doors, host("T3", retired=ago(50)), 1, 100)
    fit(doors, make.equipment("Bare"), 2, 100)
    mean, answer = (sum(WORN) + 5500) / 12, plan()
    assert answer["failures"]["expected"] == pytest.approx(50 * 365 / mean, rel=2e-3)
    assert plan(fleet="North")["failures"]["expected"] == pytest.approx(30 * 365 / mean, rel=2e-3)
    assert answer["spares"]["expected"] == pytest.approx(50 * 60 / mean, rel=2e-3)
    assert 27 < answer["months"][1]["expected"] * mean / 50 < 32
    assert answer["parts"] == 4
    assert "unknown: 2" in answer["warnings"][0]
    assert answer["replacement"]["policy"] == "run_to_failure"
    # The fit's uncertainty asks for more than chance alone would.
    long = plan(lead_time_days="1000", service_level="0.99")["spares"]
    assert long["stock"] > stats.poisson(long["expected"]).ppf(0.99) + 2


def test_the_replacement_age_uses_the_saved_costs_unless_others_are_tried():
    doors = worn_doors()
    fit(doors, host("T1"), 2, 400)
    fit(doors, host("T2"), 1, 10)
    assert "Give both costs" in plan()["replacement"]["reason"]
    assert "Give a lead time" in plan()["spares"]["reason"]
    save(PlanningSetting(part_type=doors, planned_cost=100, unplanned_cost=900), user=None)
    life, best = life_answer({"part_type": "Doors"}, None), plan()["replacement"]
    law, ages = stats.weibull_min(life["shape"], scale=life["scale"]), np.arange(1, 6000)
    costs = (100 + 800 * law.cdf(ages)) / np.cumsum(law.sf(ages - 0.5))
    assert best["age"] == pytest.approx(ages[costs.argmin()], abs=1)
    assert best["lower"] < best["age"] < best["upper"]
    assert best["parts_past"] == 2
    assert plan(unplanned_cost="100")["replacement"]["policy"] == "run_to_failure"


def test_an_assumed_shape_never_advises_replacing_early():
    doors = failed_at(make.part_type("Doors", predicted_rate_per_hour=1e-4), WORN[:4])
    fit(doors, host("T1"), 1, 100)
    best = plan(planned_cost="1", unplanned_cost="1000")["replacement"]
    assert (best["policy"], best["age"]) == ("run_to_failure", None)


def test_with_no_life_there_is_a_reason_and_no_number():
    fit(make.part_type("Doors", lead_time_days=30), host("T1"), 1, 500)
    answer = plan()
    assert (answer["failures"], answer["months"], answer["spares"]["stock"]) == (None, [], None)
    assert "no estimate of life" in answer["warnings"][0]
    assert "no estimate of life" in answer["back_test"]["warnings"][0]


def test_nothing_that_happened_in_the_last_year_moves_the_back_tests_forecast():
    doors, train = worn_doors(), make.equipment("T1")
    make.readings(train, {ago(1000): 0, ago(400): 6000, ago(200): 8000})
    car = make.equipment("Car", parent=train)
    first, second, _third = fit(doors, car, 3, 600)

    def forecast():
        return [row | {"actual": 0, "until": 0} for row in plan()["back_test"]["months"]][:5]

    before = forecast()
    assert len(plan()["back_test"]["months"]) == 5, "It stops where the usage does."
    make.reading(train, ago(300), 7900)
    make.reading(train, ago(0), 9000)
    for fitted, reason in ((first, "failed"), (second, "scheduled")):
        fitted.removed_at, fitted.removal_reason = ago(320), reason
        save_installation(fitted, user=None)
    make.installation(doors, "Next", car, ago(320), ago(100), "failed", position=first.position)
    make.installation(doors, "Elsewhere", car, ago(200), ago(90), "failed")
    make.move(car, ago(150), parent=host("T2", 20))
    train.retired = ago(30)
    save(train, user=None)
    test = plan()["back_test"]
    assert forecast() == [pytest.approx(row, rel=2e-3) for row in before]
    assert test["failures_then"] == 12
    assert Installation.objects.filter(removal_reason="failed").count() == 15
    assert [row["actual"] for row in test["months"]][::3] == [0, 1, 1, 2]
    assert test["verdict"] == "within"
    elsewhere, planned = test["warnings"]
    assert "not in the forecast: 1." in elsewhere
    assert "without failing during the test: 1." in planned


def test_a_year_with_none_of_the_forecast_failures_is_below_the_range():
    fit(worn_doors(), host("T1"), 8, 500)
    test = plan()["back_test"]
    assert test["months"][-1]["fewest"] > 0
    assert (test["months"][-1]["actual"], test["verdict"]) == (0, "below")


def test_an_order_lasts_the_horizon_and_one_more_lead_time():
    doors = worn_doors(lead_time_days=60)
    save(LifeBasis(part_type=doors, distribution="exponential", reason="Tried"), user=None)
    fit(doors, host("T1", 10), 4, 100)
    order, mean = plan(horizon_days="90")["order"], (sum(WORN) + 4000) / 12
    assert order["days"] == 150
    assert order["expected"] == pytest.approx(40 * 150 / mean, rel=2e-3)
    assert order["stock"] == plan(lead_time_days="150")["spares"]["stock"]
    assert order["stock"] >= stats.poisson(order["expected"]).ppf(0.95)
    too_far = plan(horizon_days="1096")["order"]
    assert too_far["stock"] is None
    assert "A forecast reaches at most" in too_far["reason"]
