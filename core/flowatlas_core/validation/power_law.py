"""A power law between two bounds."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from flowatlas_core.arrays import Floats, as_floats


@dataclass(frozen=True)
class PowerLaw:
    """The density that falls as x^(−exponent) from `low` to `high`."""

    exponent: float
    low: float
    high: float

    @classmethod
    def with_mean(cls, exponent: float, mean: float, high: float) -> "PowerLaw":
        """Find the lower bound, which must lie between 1 and `high`, that gives this mean."""
        from scipy.optimize import brentq  # slow to import, and every process loads this file

        low = brentq(lambda low: cls(exponent, low, high).mean - mean, 1, high)
        return cls(exponent, low, high)

    @property
    def mean(self) -> float:
        span = np.log(self.high / self.low)
        first, zeroth = exprel((2 - self.exponent) * span), exprel((1 - self.exponent) * span)
        return float(self.low * first / zeroth)

    def quantiles(self, shares: Floats) -> Floats:
        span, power = np.log(self.high / self.low), 1 - self.exponent
        if abs(power) < 1e-9:
            return as_floats(self.low * np.exp(shares * span))
        rise = np.log1p(shares * np.expm1(power * span)) / power
        return as_floats(np.minimum(self.low * np.exp(rise), self.high))

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        """Draw one value from each of `count` equally likely strata, the largest first.

        Independent draws from a heavy tail would miss its mean by several percent.
        """
        return self.quantiles((np.arange(count)[::-1] + random.random(count)) / count)
