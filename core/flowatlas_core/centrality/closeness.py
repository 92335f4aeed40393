"""Closeness and the mean path length, from breadth-first searches at all nodes or at a sample."""

from dataclasses import dataclass

import numpy as np

from flowatlas_core.arrays import Floats, ratio
from flowatlas_core.centrality.library import hop_graph, single_threaded_networkit
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import stream
from flowatlas_core.threads import map_on_threads

# A batch of searches passes this many nodes and links, which bounds its time and its memory.
_BATCH_WORK = 2_000_000


@dataclass(frozen=True)
class PathLengths:
    """For each node: the other nodes searched from, how many of them reach it, and their hops."""

    searched: Floats
    reaching: Floats
    hops: Floats

    @property
    def closeness(self) -> Floats:
        """The share of nodes that reach a node, over their mean distance to it.

        This is the form of Wasserman and Faust (1994), which suits disconnected networks.
        """
        return ratio(self.reaching, self.searched) * ratio(self.reaching, self.hops)

    @property
    def mean(self) -> float:
        """The mean path length over connected pairs, or 0 if there are none."""
        return float(ratio(self.hops.sum(), self.reaching.sum()).item())


def path_lengths(
    network: Network,
    samples: int | None = None,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> PathLengths:
    """Sum the hops from every node, or from `samples` random ones (Eppstein and Wang 2004)."""
    count = network.node_count
    links = network.sources, network.targets
    graph = hop_graph(count, *links, network.directed, progress.part(0, 0.01))
    origins = np.sort(stream(seed, "closeness").permutation(count)[:samples])
    batch = max(1, _BATCH_WORK // (count + network.link_count))

    def search(index: int, _: Progress) -> Floats:
        searches = single_threaded_networkit().distance.SPSP(
            graph, origins[index * batch : (index + 1) * batch].tolist()
        )
        hops = searches.run().getDistances(asarray=True)
        hops[hops >= count] = 0  # out of reach
        return np.stack([np.count_nonzero(hops, axis=0), hops.sum(axis=0)])

    totals = np.zeros((2, count))
    batches = -(-origins.size // batch)
    for found in map_on_threads(search, batches, threads, progress.part(0.01, 1)):
        totals += found
    searched = np.full(count, float(origins.size))
    searched[origins] -= 1
    return PathLengths(searched, *totals)
