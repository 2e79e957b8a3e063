import math

import numpy as np
import pytest
from scipy import stats

from knightlib import Estimate
from knightlib.model.estimate import exactly, from_samples, log_choose, martingale_samples


@pytest.mark.parametrize("size", [1, 5, 30, 200])
def test_the_interval_covers_a_coin_of_any_bias(size):
    estimates = [from_samples((np.arange(size) < wins).astype(float)) for wins in range(size + 1)]
    low, high = np.array([(e.low, e.high) for e in estimates]).T
    assert low.min() >= 0 and high.max() <= 1
    p = np.linspace(0.001, 0.999, 500)[:, None]
    coverage = (stats.binom.pmf(np.arange(size + 1), size, p) * ((low <= p) & (p <= high))).sum(axis=1)
    assert coverage.min() >= 0.945


def test_a_large_sample_gets_the_textbook_interval():
    estimate = from_samples(np.tile([0.0, 1.0], 500_000))
    assert (estimate.value, estimate.samples) == (0.5, 10**6)
    assert (0.5 - estimate.low, estimate.high - 0.5) == pytest.approx((1.96 * 0.5 / 1000,) * 2, rel=0.01)


def test_equal_payoffs_are_not_taken_for_an_exact_value():
    estimate = from_samples(np.ones(1000))
    assert (estimate.low, estimate.high) == pytest.approx((0.025 ** (1 / 1000), 1), abs=1e-4)


def test_copies_within_a_group_add_no_certainty():
    means = np.linspace(0.3, 0.7, 20)
    estimate = from_samples(np.repeat(means, 1000), np.repeat(np.arange(20), 1000))
    expected = stats.t.interval(0.95, 19, loc=0.5, scale=stats.sem(means))
    assert (estimate.low, estimate.high) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("mean", [0.01, 0.3, 0.9])
@pytest.mark.parametrize(("epsilon", "delta"), [(0.5, 0.2), (0.1, 0.05), (0.02, 1e-6)])
def test_martingale_samples_keep_the_binomial_tails_under_delta(mean, epsilon, delta):
    size = martingale_samples(epsilon, -math.log(delta), mean)
    wins = stats.binom(size, mean)
    assert wins.cdf((1 - epsilon) * size * mean) + wins.sf((1 + epsilon) * size * mean) <= delta


def test_martingale_samples_by_hand():
    # (2 + 0.2 / 3) * ln(40) / (0.01 * 0.5) = 1524.7
    assert martingale_samples(0.1, math.log(20), 0.5) == 1525


def test_log_choose():
    for n, k in ((5, 0), (5, 5), (8114, 60)):
        expected = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
        assert log_choose(n, k) == pytest.approx(expected, abs=1e-8)


def test_an_estimate_prints_its_interval_and_formats_as_a_number():
    estimate = Estimate(0.5, 0.4, 0.625, 100)
    assert f"{estimate}" == "0.500 (95%: 0.400 to 0.625)"
    assert (f"{estimate:.0%}", float(estimate)) == ("50%", 0.5)
    assert str(exactly(0.25)) == "0.250 (exact)"
    assert exactly(1 + 1e-12) == Estimate(1, 1, 1)
