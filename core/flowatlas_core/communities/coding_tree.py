"""Scoring a partition: the codebooks of the map equation, and their length."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from flowatlas_core.arrays import Floats, Indices, as_indices, sum_by
from flowatlas_core.communities.estimators import Estimator, entropy_terms
from flowatlas_core.communities.partition import Partition
from flowatlas_core.compiled import kernel
from flowatlas_core.flow.model import Flow


@dataclass(frozen=True, eq=False)
class CodingTree:
    """A partition with the rates at which a walker uses its codebooks.

    Each module has a codebook: a word for leaving it, and one for visiting each of its nodes or
    entering each of its modules. Modules are numbered depth first, siblings by falling flow.
    """

    partition: Partition
    visits: Floats
    """For each node. The other rates are for each module."""
    enter: Floats
    exit: Floats
    estimator: Estimator = "standard"
    observations: float = 0.0

    @cached_property
    def flow(self) -> Floats:
        """The summed visit rates of the nodes below each module."""
        return self.partition.totals(self.visits)

    @cached_property
    def use(self) -> Floats:
        """The rate at which each module's codebook is used."""
        return self._sum_over_words(self.visits, self.enter, self.exit)

    @cached_property
    def codebook_lengths(self) -> Floats:
        """Each codebook's entropy times its use, in bits for each step of the walk."""
        words = self._sum_over_words(*map(self._terms, (self.visits, self.enter, self.exit)))
        return self._terms(self.use) - words

    @property
    def codelength(self) -> float:
        """The map equation (Rosvall and Bergstrom 2008, nested as in their 2011 paper)."""
        return float(self.codebook_lengths.sum())

    @property
    def one_level_codelength(self) -> float:
        """The codelength with all nodes in one module."""
        return float(self._terms(np.ones(1))[0] - self._terms(self.visits).sum())

    @property
    def savings(self) -> float:
        """The fraction by which the partition shortens the one-level codelength."""
        one_level = self.one_level_codelength
        savings = 1 - self.codelength / one_level if one_level > 0 else 0.0
        return savings if abs(savings) > 1e-12 else 0.0

    def _terms(self, rates: Floats) -> Floats:
        return entropy_terms(rates, self.estimator, self.observations)

    def _sum_over_words(self, visit: Floats, enter: Floats, exit: Floats) -> Floats:
        tree, count = self.partition, self.partition.module_count
        return (
            sum_by(tree.module_of, visit, count) + sum_by(tree.parent[1:], enter[1:], count) + exit
        )


def score(flow: Flow, partition: Partition, estimator: Estimator = "standard") -> CodingTree:
    """Return the coding tree of a partition under a flow."""
    partition = partition.ordered_by(flow.visits)
    links = flow.links
    enter, exit = _crossings(
        as_indices(links.indptr),
        as_indices(links.indices),
        links.data,
        partition.module_of,
        partition.parent,
    )
    if flow.jumps:
        jumps_in, jumps_out = flow.jumps.crossings(partition.members())
        enter, exit = enter + jumps_in, exit + jumps_out
    return CodingTree(partition, flow.visits, enter, exit, estimator, flow.observations)


def sibling_links(
    links: csr_array, partition: Partition, *, symmetric: bool, with_nodes: bool
) -> coo_array:
    """Return the link flow between the children of each module, sorted by source and target.

    A link counts in the lowest module that holds both its ends, and a self-link nowhere. Ends are
    numbered as modules are, and node `i` as `partition.module_count + i`. Symmetric flow is given
    once for each pair, with both directions added up.
    """
    parent, depth = partition.parent, partition.depth
    ends = partition.module_of
    if with_nodes:
        parent, depth = np.concatenate([parent, ends]), np.concatenate([depth, depth[ends] + 1])
        ends = np.arange(partition.module_count, parent.size, dtype=np.int32)
    sources, targets = np.repeat(ends, np.diff(links.indptr)), ends[links.indices]
    kept = sources < targets if symmetric else sources != targets
    sources, targets, rates = sources[kept], targets[kept], links.data[kept]
    _lift_to_siblings(sources, targets, parent, as_indices(depth))
    if symmetric:
        sources, targets, rates = (
            np.minimum(sources, targets),
            np.maximum(sources, targets),
            2 * rates,
        )
    return csr_array((rates, (sources, targets)), shape=(parent.size, parent.size)).tocoo()


@kernel
def _crossings(
    starts: Indices, targets: Indices, rates: Floats, module_of: Indices, parent: Indices
) -> tuple[Floats, Floats]:
    enter, exit = np.zeros(parent.size), np.zeros(parent.size)
    for node in range(module_of.size):
        for link in range(starts[node], starts[node + 1]):
            left, reached = module_of[node], module_of[targets[link]]
            while left != reached:  # the higher number cannot be an ancestor of the lower
                if left > reached:
                    exit[left] += rates[link]
                    left = parent[left]
                else:
                    enter[reached] += rates[link]
                    reached = parent[reached]
    return enter, exit


@kernel
def _lift_to_siblings(sources: Indices, targets: Indices, parent: Indices, depth: Indices) -> None:
    for link in range(sources.size):
        while parent[sources[link]] != parent[targets[link]]:
            if depth[sources[link]] > depth[targets[link]]:
                sources[link] = parent[sources[link]]
            else:
                targets[link] = parent[targets[link]]
