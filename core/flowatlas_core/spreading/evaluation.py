"""How well a ranking picks out spreaders, as in Blöcker, Nieves and Rosvall (2022)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import entropy, kendalltau

from flowatlas_core.arrays import Counts, Floats, Indices, as_floats, as_indices
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import stream
from flowatlas_core.spreading.threshold import NEVER, activation_steps


def ranking(scores: ArrayLike, *, seed: int) -> Indices:
    """Order the nodes by falling score, those without one last.

    Ties go by a shuffle that is the same for all scores, as ids often tell of a node's age.
    """
    values = _comparable(scores)
    shuffled = stream(seed, "ties").permutation(values.size)
    return as_indices(shuffled[np.argsort(-values[shuffled], kind="stable")])


def top_counts(fractions: Sequence[float], nodes: int) -> Counts:
    """Return max(1, ⌊x · N⌋) for each fraction x, such that 0.29 of 100 nodes is 29."""
    shares = np.arange(1, nodes + 1) / nodes
    return np.maximum(np.searchsorted(shares, fractions, side="right"), 1)


def imprecision(order: Indices, power: Floats, counts: Counts) -> Floats:
    """Return 1 − (mean power of a ranking's top) / (that of the true top) (Kitsak et al. 2010)."""
    chosen, best = power[order].cumsum(), np.sort(power)[::-1].cumsum()
    return as_floats(np.round(1 - chosen[counts - 1] / best[counts - 1], 12).clip(0))


def activation_sizes(
    network: Network,
    order: Indices,
    counts: Counts,
    threshold: float,
    *,
    progress: Progress = SILENT,
) -> Floats:
    """Return the share of all nodes that each top activates under the linear threshold model."""
    sizes = np.zeros(counts.size)
    for index, count in enumerate(counts):
        progress(index / counts.size)
        sizes[index] = np.mean(activation_steps(network, order[:count], threshold) != NEVER)
    return sizes


def perplexity(order: Indices, modules: Indices, counts: Counts) -> Floats:
    """Return 2^H of each top's shares over modules: the number of modules it is spread over."""
    return np.exp([entropy(np.bincount(modules[order[:count]])) for count in counts])


def kendall_tau(scores: ArrayLike, power: Floats) -> float:
    """Return Kendall's τ-b, which is undefined where either side is all ties."""
    return float(kendalltau(_comparable(scores), power).statistic) if power.size > 1 else math.nan


def _comparable(scores: ArrayLike) -> Floats:
    """Round to 12 digits, so that the order of a sum does not split a tie, and put NaN lowest."""
    mantissas, exponents = np.frexp(as_floats(scores))
    rounded = np.ldexp(np.round(mantissas * 2**40) / 2**40, exponents)
    return np.where(np.isnan(rounded), -np.inf, rounded)
