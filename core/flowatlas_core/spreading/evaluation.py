"""How well rankings pick out spreaders, as in Blöcker, Nieves and Rosvall (2022)."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from flowatlas_core.arrays import Floats, Indices, as_floats, as_indices
from flowatlas_core.communities.measures import effective_modules
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import stream
from flowatlas_core.spreading.chance import batch_error
from flowatlas_core.spreading.power import SpreadingPower
from flowatlas_core.spreading.threshold import NEVER, activation_steps
from flowatlas_core.threads import map_on_threads
from flowatlas_core.validation.agreement import kendall_tau


class Rankings:
    """The nodes by each measure's falling score, and the tops that are evaluated.

    The top fraction x is the first max(1, ⌊x · N⌋) nodes. Ties go by one shuffle for all measures,
    as the order of ids often tells of the nodes' age. Nodes without a score come last.
    """

    def __init__(self, scores: Mapping[str, ArrayLike], fractions: Sequence[float], seed: int):
        self.fractions = fractions
        self.scores = {name: _comparable(values) for name, values in scores.items()}
        nodes = next(iter(self.scores.values())).size
        shuffled = as_indices(stream(seed, "ties").permutation(nodes))
        self.orders = {
            name: shuffled[np.argsort(-values[shuffled], kind="stable")]
            for name, values in self.scores.items()
        }
        # 29 / 100 is the double 0.29, whereas 0.29 * 100 falls short of 29.
        shares = np.arange(1, nodes + 1) / nodes
        self.counts = np.maximum(np.searchsorted(shares, fractions, side="right"), 1)

    def imprecision(self, power: SpreadingPower) -> pa.Table:
        """Tabulate 1 − (mean power of a top) / (that of the true top) (Kitsak et al. 2010)."""

        def top_sums(order: ArrayLike) -> tuple[Floats, Floats]:
            top = np.asarray(order)[: self.counts.max()]
            by_batch = power.batch_means[:, top].cumsum(axis=1)[:, self.counts - 1]
            return power.mean[top].cumsum()[self.counts - 1], by_batch

        best, best_by_batch = top_sums(np.argsort(-power.mean))
        shortfalls, errors = [], []
        for chosen, chosen_by_batch in map(top_sums, self.orders.values()):
            reach = chosen / best
            shortfalls.append(np.round(1 - reach, 12).clip(0))
            # A ratio's error, to first order, with the members of both tops held fixed.
            errors.append(
                batch_error((chosen_by_batch - reach * best_by_batch) / best, power.batch_runs)
            )
        table = self._table({"fraction": self.fractions}, "imprecision", shortfalls)
        return table.append_column("standard_error", pa.array(np.ravel(errors)))

    def activation(
        self,
        network: Network,
        thresholds: Sequence[float],
        threads: int = 1,
        progress: Progress = SILENT,
    ) -> pa.Table:
        """Tabulate the share of all nodes that a top activates in the linear threshold model."""
        cases = list(product(self.orders.values(), thresholds))

        def activate(index: int, progress: Progress) -> Floats:
            (order, threshold), sizes = cases[index], np.zeros(self.counts.size)
            for top, count in enumerate(self.counts):
                progress(top / self.counts.size)
                sizes[top] = np.mean(activation_steps(network, order[:count], threshold) != NEVER)
            return sizes

        sizes = list(map_on_threads(activate, len(cases), threads, progress))
        axes = {"threshold": thresholds, "fraction": self.fractions}
        return self._table(axes, "activation_size", sizes)

    def perplexity(self, modules: Indices, progress: Progress = SILENT) -> pa.Table:
        """Tabulate 2^H of a top's shares over modules: the number that it is spread over."""
        spreads = []
        for index, order in enumerate(self.orders.values()):
            progress(index / len(self.orders))
            spreads.append([effective_modules(modules[order[:count]]) for count in self.counts])
        return self._table({"fraction": self.fractions}, "perplexity", spreads)

    def correlation(self, power: Floats, progress: Progress = SILENT) -> pa.Table:
        """Tabulate Kendall's τ-b with the power, which is undefined where either is all ties."""
        taus = []
        for index, scores in enumerate(self.scores.values()):
            progress(index / len(self.scores))
            taus.append(kendall_tau(scores, power))
        return self._table({}, "kendall_tau", taus)

    def _table(self, axes: Mapping[str, Sequence[float]], name: str, values: ArrayLike) -> pa.Table:
        """Return a row for each measure and each point on the axes."""
        keys = zip(*product(self.orders, *axes.values()), strict=True)
        return pa.table([*map(list, keys), np.ravel(values)], names=["measure", *axes, name])


def measure_means(table: pa.Table, column: str) -> dict[str, float]:
    """Return each measure's mean of a column of such a table."""
    measures = table["measure"].unique().to_pylist()
    means = table[column].to_numpy().reshape(len(measures), -1).mean(axis=1)
    return dict(zip(measures, means.tolist(), strict=True))


def _comparable(scores: ArrayLike) -> Floats:
    """Round to 12 digits, so that the order of a sum does not split a tie, and put NaN lowest."""
    mantissas, exponents = np.frexp(as_floats(scores))
    rounded = np.ldexp(np.round(mantissas * 2**40) / 2**40, exponents)
    return np.where(np.isnan(rounded), -np.inf, rounded)
