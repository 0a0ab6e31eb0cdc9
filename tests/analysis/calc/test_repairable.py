import math

import pytest

from analysis.calc.base import calculations

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TIMES = [5, 10, 20, 45, 70]
SHAPE = 5 / sum(math.log(100 / time) for time in TIMES)


def answer(method, **given):
    return calculations()[method].answer_each([given])[0]


def test_growth_gives_the_fit_its_trend_and_a_projection():
    fit = answer("growth", times=TIMES, end=100, horizon=100, target_mtbf=60)
    assert (fit["shape"], fit["lambda"]) == pytest.approx((SHAPE, 5 / 100**SHAPE))
    assert fit["instantaneous_mtbf"] == pytest.approx(20 / SHAPE)
    assert fit["trend"]["statistic"] == pytest.approx(-20 / 100 * math.sqrt(60))
    assert fit["projection"]["expected"] == pytest.approx(5 * (2**SHAPE - 1))
    assert fit["age_at_target"] == pytest.approx(100 * (3 * SHAPE) ** (1 / (1 - SHAPE)))


def test_a_fleet_shares_its_failures_among_its_units():
    units = [{"events": TIMES[:2], "end": 100}, {"events": TIMES[2:], "end": 100}]
    fit = answer("growth", units=units)
    assert (fit["shape"], fit["instantaneous_mtbf"]) == pytest.approx((SHAPE, 40 / SHAPE))


def test_times_out_of_order_are_sorted_with_a_warning():
    fit = answer("growth", times=TIMES[::-1], end=100)
    assert fit["shape"] == pytest.approx(SHAPE)
    assert "not in order" in fit["warnings"][-1]


def test_a_lambda_that_underflows_is_null_and_the_rest_stands():
    fit = answer("growth", times=[1000, 1001, 1002])
    assert fit["lambda"] is None
    assert fit["shape"] == pytest.approx(3 / math.log(1002**2 / 1000 / 1001))
    assert "beyond the range" in fit["warnings"][-1]


def test_mcf_gives_columns_with_null_where_there_is_no_bound():
    curve = answer("mcf", units=[{"events": [2, 7], "end": 9}, {"events": [2], "end": 8}])
    assert (curve["ages"], curve["mcf"], curve["at_risk"]) == ([2, 7], [1, 1.5], [2, 2])
    assert curve["standard_error"] == [None, pytest.approx(math.sqrt(1 / 8))]
    assert (curve["lower"][0], curve["upper"][0]) == (None, None)


def test_mcf_with_no_failures_is_empty_and_has_no_trend():
    curve = answer("mcf", units=[{"events": [], "end": 9}])
    assert curve["mcf"] == []
    assert "needs failures" in curve["trend"]["error"]


@pytest.mark.parametrize(
    ("method", "given", "reason"),
    [
        ("growth", {}, "either times"),
        ("growth", {"units": [], "end": 5}, "either times"),
        ("growth", {"times": TIMES, "end": 50}, "later than its end"),
        ("growth", {"times": TIMES, "target_mtbf": 0}, "above zero"),
        ("growth", {"times": TIMES, "horizon": 1e300}, "too far"),
        ("mcf", {"units": []}, "no units"),
        ("mcf", {"units": [{"events": [1]}]}, "units.0.end"),
    ],
)
def test_bad_input_is_refused_with_its_cause(method, given, reason):
    assert reason in answer(method, **given)["error"]
