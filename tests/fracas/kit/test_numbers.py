from decimal import Decimal

import numpy as np
import pytest
from django.utils import translation

from fracas.kit.charts import Chart
from fracas.kit.numbers import exact, number, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (187_432.6, "187,433"),
        (12.3456, "12.3"),
        (9.996, "10.0"),
        (0.0123456, "0.0123"),
        (2.5e-5, "2.50 × 10⁻⁵"),
        (7, "7"),
        (-0.0, "0"),
        (None, "–"),
        (float("nan"), "–"),
        (float("inf"), "–"),
    ],
)
def test_an_estimate_is_rounded_to_three_digits_and_keeps_its_whole_part(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("share", "text"),
    [(0.9, "90%"), (0.9952, "99.52%"), (0.99925, "99.92%"), (0.99999, "99.999%"), (1, "100%")],
)
def test_a_share_just_short_of_all_is_never_shown_as_all(share, text):
    assert percent(share) == text


def test_a_typed_value_keeps_its_digits():
    assert [exact(1234567.25), exact(Decimal("20000.50"))] == ["1,234,567.25", "20,000.50"]
    assert [exact(0.0), exact(1e-4), exact(2.5e-5)] == ["0", "0.0001", "2.5 × 10⁻⁵"]


def test_numbers_follow_the_language():
    with translation.override("de"):
        assert [number(12345.6), number(1.234)] == ["12.346", "1,23"]


def test_a_chart_escapes_text_and_turns_missing_numbers_into_gaps():
    chart = Chart("", [{"name": "<b>A&B</b>", "y": np.array([1, np.nan])}], links={0: ["?a&b"]})
    assert chart.spec["data"] == [{"name": "&lt;b&gt;A&amp;B&lt;/b&gt;", "y": [1, None]}]
    assert chart.spec["links"] == {0: ["?a&b"]}


def test_a_whole_with_a_rounding_error_is_a_hundred_per_cent():
    assert [percent(sum([0.1] * 10)), percent(1 + 2e-16), percent(1)] == ["100%"] * 3
