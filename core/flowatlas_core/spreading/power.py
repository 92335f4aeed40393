"""Spreading power: the mean size of the SIR outbreak that each node starts alone.

Whether a link would pass the infection can be drawn before the outbreak, whoever starts it. So one
sample of the links is a run for every node at once (Newman 2002; Kenah and Robins 2007).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flowatlas_core.arrays import Floats
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import kernel_state
from flowatlas_core.spreading.chance import Links, hazards_of, links_of, mean_and_error, split_runs
from flowatlas_core.spreading.clusters import add_clusters
from flowatlas_core.spreading.large_reaches import add_large_reaches
from flowatlas_core.spreading.small_reaches import add_small_reaches
from flowatlas_core.threads import map_on_threads

_BATCHES = 16


@dataclass(frozen=True)
class SpreadingPower:
    mean: Floats
    standard_error: Floats
    batch_means: Floats
    """A row for each batch. Nodes share runs, so the error of a sum over nodes needs these."""
    batch_runs: list[int]


@dataclass(frozen=True)
class Percolation:
    """The runs of one estimate, as independent batches that may be made anywhere."""

    network: Network
    beta: float
    gamma: float
    runs: int
    seed: int

    @cached_property
    def batches(self) -> list[int]:
        return split_runs(self.runs, _BATCHES)

    @cached_property
    def _links(self) -> Links:
        return links_of(self.network)

    def sums(self, batch: int, progress: Progress = SILENT) -> Floats:
        """Return two rows: the sums of the others that each node infects, and of their squares."""
        hazards, runs = hazards_of(self.beta, self.gamma), self.batches[batch]
        state = kernel_state(self.seed, "percolation", batch)
        totals = np.zeros((2, self.network.node_count))
        if self.gamma == 1 and not self.network.directed:
            add_clusters(self.network, hazards.infection, runs, state, totals, progress)
        else:
            done = add_small_reaches(self._links, hazards, runs, state, totals, progress)
            if done < runs:
                rest = progress.part(done / runs, 1)
                add_large_reaches(self._links, hazards, runs - done, state, totals, rest)
        return totals

    def pooled(self, batch_sums: Iterable[Floats]) -> SpreadingPower:
        totals = np.zeros((2, self.network.node_count))
        batch_means = np.empty((len(self.batches), self.network.node_count))
        for batch, sums in enumerate(batch_sums):
            totals += sums
            batch_means[batch] = 1 + sums[0] / self.batches[batch]
        others, error = mean_and_error(totals[0], totals[1], self.runs)
        return SpreadingPower(others + 1, error, batch_means, self.batches)


def spreading_power(
    network: Network,
    beta: float,
    gamma: float = 1.0,
    runs: int = 1000,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> SpreadingPower:
    """Estimate each node's mean outbreak size, itself included, in the model of `simulate_sir`."""
    percolation = Percolation(network, beta, gamma, runs, seed)
    count = len(percolation.batches)
    return percolation.pooled(map_on_threads(percolation.sums, count, threads, progress))
