"""Estimates of x log x, the one term of which every codelength is made."""

from typing import Literal

import numpy as np
from scipy.special import digamma, xlogy

from flowatlas_core.arrays import Floats, as_floats

Estimator = Literal["standard", "bayesian", "grassberger"]


def entropy_terms(rates: Floats, estimator: Estimator, observations: float) -> Floats:
    """Return x log x in bits for each rate x, or its estimate from the count k = x·observations.

    Bayesian: x ψ(k + 1). Grassberger: x (ψ(⌊k/2⌋ + ½) + ln 2). Both are from Smiljanić, Edler and
    Rosvall 2020, and differ from x log x by a multiple of x that cancels in a codelength.
    """
    if estimator == "standard":
        return as_floats(xlogy(rates, rates) / np.log(2))
    counts = rates * observations
    if estimator == "bayesian":
        return as_floats(rates * digamma(counts + 1) / np.log(2))
    return as_floats(rates * (digamma(np.rint(counts) // 2 + 0.5) / np.log(2) + 1))
