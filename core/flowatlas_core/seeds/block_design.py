"""The analysis of a randomized complete block design, y_ij = μ + τ_i + β_j + ε_ij."""

from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase

import numpy as np
from scipy.special import fdtrc, stdtrit

from flowatlas_core.arrays import Floats

MOST_TREATMENTS = len(ascii_uppercase)
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Variation:
    sum_of_squares: float
    df: int

    @property
    def mean_square(self) -> float:
        return self.sum_of_squares / self.df if self.df else np.nan

    def against(self, error: "Variation") -> tuple[float, float]:
        """Return F and its p-value."""
        with np.errstate(divide="ignore", invalid="ignore"):
            f = float(np.divide(self.mean_square, error.mean_square))
        return f, float(fdtrc(self.df, error.df, f))


@dataclass(frozen=True)
class BlockDesign:
    values: Floats
    """A row for each block and a column for each treatment."""

    @cached_property
    def _shifted(self) -> Floats:
        # Where all values are equal, this leaves zeros, and not rounding errors to test.
        return np.asarray(self.values - self.values[:, :1])

    @property
    def treatments(self) -> Variation:
        return _between(self._shifted.mean(axis=0), self.values.shape[0])

    @property
    def blocks(self) -> Variation:
        return _between(self.values.mean(axis=1), self.values.shape[1])

    @property
    def error(self) -> Variation:
        within = self._shifted - self._shifted.mean(axis=1, keepdims=True)
        residuals = within - within.mean(axis=0)
        return Variation(float(np.square(residuals).sum()), self.treatments.df * self.blocks.df)

    @property
    def total(self) -> Variation:
        return _between(self.values.ravel(), 1)

    @property
    def least_significant_difference(self) -> float:
        """Fisher's t · √(2 MS_error / blocks), for a two-sided test of two treatments' means."""
        spread = np.sqrt(2 * self.error.mean_square / self.values.shape[0])
        return float(stdtrit(self.error.df, 1 - SIGNIFICANCE / 2) * spread)


def _between(means: Floats, values_each: int) -> Variation:
    offsets = means - means[0]
    return Variation(values_each * float(np.square(offsets - offsets.mean()).sum()), means.size - 1)


def group_letters(means: Floats, difference: float) -> list[str]:
    """Give letters, from A for the highest, so that means share one unless they differ by more."""
    order = np.argsort(-means, kind="stable")
    letters, unused, lettered = [""] * means.size, iter(ascii_uppercase), 0
    for first, highest in enumerate(means[order]):
        end = int(np.count_nonzero(highest - means <= difference))
        if end > lettered:
            letter, lettered = next(unused), end
            for treatment in order[first:end]:
                letters[treatment] += letter
    return letters
