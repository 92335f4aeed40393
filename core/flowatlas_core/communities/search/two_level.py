"""The search for one level of modules: moves, aggregation, tuning and annealing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from flowatlas_core.arrays import Floats
from flowatlas_core.communities.search.graph import (
    ENTER,
    EXIT,
    FLOW,
    Graph,
    Grouping,
    coarsened,
    confined,
    labels_of_parts,
    singletons,
    size,
)
from flowatlas_core.communities.search.moves import grouped_by, move_units
from flowatlas_core.communities.search.objective import Objective, index_cost, module_cost
from flowatlas_core.compiled import kernel
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState

_MOST_SWEEPS = 10
_MOST_ROUNDS = 20
# Coarse tuning moves parts of modules, then parts made of such parts, up to this many sizes.
_PART_SIZES = 3
# In units of a node's mean flow: from where borders melt to where they are all but frozen.
_TEMPERATURES = np.geomspace(1, 0.03, 150)


@dataclass(frozen=True)
class Search:
    """One trial's objective and random stream."""

    objective: Objective
    state: RandomState
    least_gain: float
    """A round of tuning that lowers the cost by less is the last."""

    def costs(self, other_use: Floats, grouping: Grouping) -> Floats:
        """Return the cost of a grouping in each container."""
        return _costs(other_use, grouping, self.objective)

    def cost(self, graph: Graph, grouping: Grouping) -> float:
        return float(self.costs(graph.other_use, grouping).sum())

    def best_of(self, graph: Graph, *groupings: Grouping) -> Grouping:
        return min(groupings, key=lambda grouping: self.cost(graph, grouping))

    def find(self, graph: Graph, progress: Progress) -> Grouping:
        return self.tune(
            graph, self.agglomerate(graph, progress.part(0, 0.4)), progress.part(0.4, 1)
        )

    def agglomerate(self, graph: Graph, progress: Progress) -> Grouping:
        """Move units, make each module one unit, and repeat (Blondel et al. 2008)."""
        return self._climb(graph, singletons(graph), 0, progress)

    def tune(self, graph: Graph, grouping: Grouping, progress: Progress) -> Grouping:
        """Move single units (fine tuning) and parts of modules (coarse tuning) while that pays."""
        cost = self.cost(graph, grouping)
        for step in rounds(progress):
            grouping = self._climb(graph, grouping, _PART_SIZES, step)
            cost, earlier = self.cost(graph, grouping), cost
            if earlier - cost <= self.least_gain:
                break
        return grouping

    def anneal(self, graph: Graph, grouping: Grouping, progress: Progress) -> Grouping:
        """Let units move in a cooling heat bath, and keep the outcome if it is better."""
        heated = grouping
        for step, temperature in enumerate(_TEMPERATURES / size(graph)):
            heated = move_units(graph, heated, self.objective, self.state, 1, temperature)
            progress(0.9 * step / _TEMPERATURES.size)
        cooled = self.tune(graph, heated, progress.part(0.9, 1))
        return self.best_of(graph, grouping, cooled)

    def _climb(
        self, graph: Graph, start: Grouping, part_sizes: int, progress: Progress
    ) -> Grouping:
        grouping = move_units(graph, start, self.objective, self.state, _MOST_SWEEPS, 0.0)
        if size(grouping) == size(graph):
            return grouping
        parts = self._parts(graph, grouping) if part_sizes > 0 else grouping
        start = grouping._replace(module_of=labels_of_parts(parts, grouping.module_of))
        coarse = self._climb(coarsened(graph, parts), start, part_sizes - 1, progress.part(0.5, 1))
        return coarse._replace(module_of=coarse.module_of[parts.module_of])

    def _parts(self, graph: Graph, grouping: Grouping) -> Grouping:
        """Cut each module into small, well-knit parts (after Traag, Waltman and van Eck 2019)."""
        inside = confined(graph, grouping.module_of, grouping.rates[:, EXIT])
        parts = move_units(inside, singletons(inside), self.objective, self.state, 1, 0.0)
        if size(parts) == size(graph):
            return grouping
        return parts._replace(container=grouping.container[parts.container])


def by_components(graph: Graph) -> Grouping:
    """Make a module of each connected component."""
    starts, neighbours, flows = graph.links
    links = csr_array((flows, neighbours.view(np.int32), starts.view(np.int32)), (size(graph),) * 2)
    # Strong components are found without a transposed copy, and these links are symmetric.
    count, labels = connected_components(links, connection="strong")
    return grouped_by(graph, labels.astype(np.uint32), count)


def rounds(progress: Progress) -> Iterator[Progress]:
    """Yield the progress of each round of an open-ended loop: half of what is left."""
    for done in range(_MOST_ROUNDS):
        yield progress.part(1 - 0.5**done, 1 - 0.5 ** (done + 1))


@kernel
def _costs(other_use: Floats, grouping: Grouping, objective: Objective) -> Floats:
    costs, use, rates = np.zeros(other_use.size), other_use.copy(), grouping.rates
    for module, container in enumerate(grouping.container):
        use[container] += rates[module, ENTER]
        costs[container] += module_cost(
            objective, rates[module, EXIT], rates[module, ENTER], rates[module, FLOW]
        )
    for container in range(costs.size):
        costs[container] += index_cost(objective, use[container])
    return costs
