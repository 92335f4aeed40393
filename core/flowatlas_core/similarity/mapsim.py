"""MapSim: how cheaply a coding tree describes a step from one node to another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from flowatlas_core.arrays import Floats, Indices, Mask, as_indices, ratio
from flowatlas_core.communities.coding_tree import CodingTree
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.similarity.pairs import Pairs
from flowatlas_core.similarity.ranking import Ranking

# Multiples of this add up without rounding, so a path has one length in whatever order it is
# summed, and ties are exact.
_GRAIN = 2.0**-42


@dataclass(frozen=True)
class Step:
    """One codeword: for leaving or entering `module`, or for visiting the target in it."""

    use: Literal["exit", "enter", "visit"]
    module: int
    bits: float


class MapSim:
    """Map equation similarity (Blöcker, Smiljanić, Scholtes and Rosvall 2022).

    The similarity of v to u is a product along the tree: the exit rates from u's module up to the
    smallest module that holds both, the enter rates down to v's module, and v's visit rate, each
    divided by the use of its codebook. It is given as bits = -log2(similarity), which is infinite
    where v cannot be reached. Nodes are given by their numbers in the network.
    """

    def __init__(self, tree: CodingTree):
        self.partition = partition = tree.partition
        self._exit = _bits(tree.exit, tree.use)
        self._enter = _bits(tree.enter, tree.use[partition.parent])
        self._visit = _bits(tree.visits, tree.use[partition.module_of])

    def bits(self, pairs: Pairs, progress: Progress = SILENT) -> Floats:
        """Return the length of each pair's path."""
        bits = np.empty(len(pairs))
        for part, _ in pairs.slices(progress):
            _path_lengths(
                as_indices(pairs.sources[part]),
                as_indices(pairs.targets[part]),
                self.partition.module_of,
                self.partition.parent,
                self._exit,
                self._enter,
                self._visit,
                bits[part],
            )
        return bits

    def steps(self, source: int, target: int) -> list[Step]:
        """Return the codewords of one pair's path in order. Their bits add up to its length."""
        parent = self.partition.parent
        left, reached = self.partition.module_of[[source, target]].tolist()
        up, down = [], [Step("visit", reached, float(self._visit[target]))]
        while left != reached:
            if left > reached:
                up.append(Step("exit", left, float(self._exit[left])))
                left = int(parent[left])
            else:
                down.append(Step("enter", reached, float(self._enter[reached])))
                reached = int(parent[reached])
        return up + down[::-1]

    @cached_property
    def ranking(self) -> Ranking:
        """The ranking of all nodes as targets, from which top lists are read."""
        return self.ranking_among(np.ones(self._visit.size, bool))

    def ranking_among(self, targets: Mask) -> Ranking:
        return Ranking(self.partition, self._exit, self._enter, self._visit, targets)


def _bits(rates: Floats, use: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.abs(np.rint(np.log2(ratio(rates, use)) / _GRAIN) * _GRAIN)


@lean_kernel
def _path_lengths(
    sources: Indices,
    targets: Indices,
    module_of: Indices,
    parent: Indices,
    exit: Floats,
    enter: Floats,
    visit: Floats,
    bits: Floats,
) -> None:
    for pair in range(sources.size):
        left, reached = module_of[sources[pair]], module_of[targets[pair]]
        length = visit[targets[pair]]
        while left != reached:  # the higher number cannot be an ancestor of the lower
            if left > reached:
                length += exit[left]
                left = parent[left]
            else:
                length += enter[reached]
                reached = parent[reached]
        bits[pair] = length
