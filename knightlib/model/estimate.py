"""Section 4.1, after Lemma 1: ρ is #P-hard to compute, so it is estimated from N sampled outbreaks.

The paper takes N from the martingale bounds of Tang, Shi and Xiao (2015). For payoffs of mean μ,

    P(the estimate is off by more than εμ)  ≤  2 exp(-ε² N μ / (2 + 2ε/3)).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from . import checks
from .checks import Array


@dataclass(frozen=True)
class Estimate:
    """A probability and its 95% interval. With `float()` or a number format, it acts as its `value`.

    Parameters
    ----------
    value : float
        The estimate.
    low, high : float
        The ends of the interval. They are equal where the value is exact.
    samples : int, default 0
        The number of outbreaks that it is based on, or 0 if it is exact.

    Examples
    --------
    >>> import knightlib as kl
    >>> found = kl.Estimate(0.61, 0.6, 0.62, 10_000)
    >>> print(found)
    0.610 (95%: 0.600 to 0.620)
    >>> f"{found:.0%}", float(found)
    ('61%', 0.61)
    """

    value: float
    low: float
    high: float
    samples: int = 0

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def __str__(self) -> str:
        spread = "exact" if self.low == self.high else f"95%: {self.low:.3f} to {self.high:.3f}"
        return f"{self.value:.3f} ({spread})"


def exactly(value: float) -> Estimate:
    value = min(max(float(value), 0.0), 1.0)
    return Estimate(value, value, value)


def from_samples(payoffs: Array, groups: Array | None = None) -> Estimate:
    """The mean of payoffs in [0, 1], which are independent, or independent between `groups`.

    The interval is Student's, widened by what an outcome too rare to have been seen could change.
    """
    size = len(payoffs)
    mean = float(payoffs.mean())
    totals = payoffs - mean if groups is None else np.bincount(groups, payoffs - mean)
    count = len(totals)
    half = 1.0
    if count > 1:
        half = stdtrit(count - 1, 0.975) * math.sqrt((totals**2).sum() * count / (count - 1)) / size
    unseen = -math.log(0.025) / size
    mean = min(max(mean, 0.0), 1.0)
    low = mean - half - unseen * mean
    high = mean + half + unseen * (1 - mean)
    return Estimate(mean, max(float(low), 0.0), min(float(high), 1.0), size)


def accuracy(epsilon: float | None, delta: float | None, samples: int | None = None) -> tuple[float, float]:
    """`epsilon` and `delta`, checked. They are given in place of `samples`."""
    if samples is not None:
        raise ValueError("Give either samples, or epsilon and delta, but not both.")
    for name, value in (("epsilon", epsilon), ("delta", delta)):
        if value is None or not checks.is_number(value) or not 0 < value < 1:
            raise ValueError(f"{name}={value!r}: give both epsilon and delta, each strictly between 0 and 1.")
    return float(epsilon), float(delta)  # type: ignore[arg-type]


def martingale_samples(epsilon: float, log_odds: float, mean: float) -> int:
    """The N at which a mean of at least `mean` is off by a share `epsilon` with a risk of exp(-log_odds)."""
    work = (2 + 2 * epsilon / 3) * (math.log(2) + log_odds)
    gain = epsilon**2 * mean
    if work > checks.MOST_SAMPLES * gain:
        raise ValueError(f"That accuracy needs more than {checks.MOST_SAMPLES:,} outbreaks: raise epsilon.")
    return math.ceil(work / gain)


def log_choose(n: int, k: int) -> float:
    return math.log(math.comb(n, k))
