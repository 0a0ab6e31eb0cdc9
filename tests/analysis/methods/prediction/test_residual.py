import pytest
from scipy import stats

from analysis.methods.prediction.residual import binomial_quantile


@pytest.mark.parametrize("trials", [1, 2, 7, 100, 1_000_000])
@pytest.mark.parametrize("chance", [1e-12, 0.003, 0.37, 0.999])
def test_the_binomial_quantile_is_scipys(trials, chance):
    for level in (0.05, 0.95):
        assert binomial_quantile(level, trials, chance) == stats.binom.ppf(level, trials, chance)


def test_a_certain_outcome_has_no_spread():
    found = [binomial_quantile(level, 9, chance) for chance in (0, 1) for level in (0.05, 0.95)]
    assert found == [0, 0, 9, 9]
