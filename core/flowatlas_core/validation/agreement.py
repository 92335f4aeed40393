"""How far two partitions, or two rankings, of the same nodes agree.

scikit-learn's adjusted mutual information loops over all pairs of modules: over half a minute for
3,000 modules a side, with no way to cancel. Here modules of equal size are counted together.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import entr, gammaln

from flowatlas_core.arrays import Counts, Floats, Indices
from flowatlas_core.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Overlaps:
    """The pairs of modules that share nodes: a sparse contingency table."""

    first: Counts
    second: Counts
    shared: Counts
    first_sizes: Counts
    """The size of each module by its number, which is 0 for a number that is not in use."""
    second_sizes: Counts

    @classmethod
    def of(cls, first: Indices, second: Indices) -> "Overlaps":
        """Count the overlaps, given each node's module in each partition, numbered from 0."""
        width = int(second.max()) + 1
        cells, shared = np.unique(first.astype(np.int64) * width + second, return_counts=True)
        return cls(cells // width, cells % width, shared, np.bincount(first), np.bincount(second))

    @cached_property
    def nodes(self) -> int:
        return int(self.shared.sum())

    def nmi(self) -> float:
        """Return the mutual information over the mean of the two entropies."""
        return 1.0 if self._identical else self._information / self._mean_entropy

    def ami(self, progress: Progress = SILENT) -> float:
        """Return (I − E[I]) / (mean entropy − E[I]), for shuffled nodes (Vinh and others 2010)."""
        if self._identical:
            return 1.0
        sides = self.first_sizes, self.second_sizes
        if any(sizes.max() in (1, self.nodes) for sizes in sides):
            return 0.0  # no shuffle changes I
        expected = _expected_information(*sides, progress)
        return (self._information - expected) / (self._mean_entropy - expected)

    def ari(self) -> float:
        """Return the Rand index over pairs of nodes, adjusted likewise (Hubert and Arabie 1985)."""
        if self._identical:
            return 1.0
        both, first, second = map(_pairs_within, (self.shared, self.first_sizes, self.second_sizes))
        pairs = self.nodes * (self.nodes - 1) // 2
        return 2 * (both * pairs - first * second) / ((first + second) * pairs - 2 * first * second)

    @property
    def _identical(self) -> bool:
        counts = np.count_nonzero(self.first_sizes), np.count_nonzero(self.second_sizes)
        return bool(counts[0] == counts[1] == self.shared.size)

    @cached_property
    def _mean_entropy(self) -> float:
        return float(entr(np.append(self.first_sizes, self.second_sizes) / self.nodes).sum()) / 2

    @cached_property
    def _information(self) -> float:
        by_chance = self.first_sizes[self.first] * self.second_sizes[self.second] / self.nodes
        return max(float(np.sum(self.shared * np.log(self.shared / by_chance))) / self.nodes, 0.0)


def kendall_tau(first: Floats, second: Floats) -> float:
    """Return Kendall's τ-b, which is undefined where either side is all ties."""
    from scipy.stats import kendalltau  # slow to import, and every process loads this file

    return float(kendalltau(first, second).statistic) if first.size > 1 else np.nan


def _pairs_within(sizes: Counts) -> int:
    return int(np.sum(sizes * (sizes - 1) // 2))


def _expected_information(first_sizes: Counts, second_sizes: Counts, progress: Progress) -> float:
    """Sum n/N · ln(nN / ab) over the hypergeometric overlap n of each two modules' sizes a, b."""
    nodes = int(first_sizes.sum())
    ln_factorial = gammaln(np.arange(nodes + 1) + 1)
    sizes, repeats = np.unique(first_sizes[first_sizes > 0], return_counts=True)
    others, other_repeats = np.unique(second_sizes[second_sizes > 0], return_counts=True)
    total = 0.0
    for index, a in enumerate(sizes):
        progress(index / sizes.size)
        # By Bernstein's inequality, overlaps beyond this reach have a chance below 1e-19.
        mean = a * others / nodes
        reach = 10 * np.sqrt(mean) + 30
        low = np.maximum(np.maximum(a + others - nodes, 1), mean - reach).astype(np.int64)
        terms = np.minimum(np.minimum(a, others), mean + reach).astype(np.int64) - low + 1
        b = np.repeat(others, terms)
        n = np.arange(b.size) + np.repeat(low + terms - np.cumsum(terms), terms)
        margins = ln_factorial[a] + ln_factorial[nodes - a] - ln_factorial[nodes]
        margins += ln_factorial[b] + ln_factorial[nodes - b]
        cells = sum(ln_factorial[cell] for cell in (n, a - n, b - n, nodes - a - b + n))
        chances = np.exp(margins - cells) * np.repeat(other_repeats, terms)
        total += repeats[index] * np.sum(chances * n * np.log(n * nodes / (a * b)))
    return float(total / nodes)
