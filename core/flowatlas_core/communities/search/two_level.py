"""The search for one level of modules: moves, aggregation, tuning and annealing."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats
from flowatlas_core.communities.search.coarsening import coarsened
from flowatlas_core.communities.search.graph import (
    COST,
    ENTER,
    Graph,
    Grouping,
    Labels,
    singletons,
    size,
)
from flowatlas_core.communities.search.groupings import parts_of
from flowatlas_core.communities.search.moves import move_units
from flowatlas_core.communities.search.objective import Objective, index_cost
from flowatlas_core.compiled import kernel
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState

_MOST_ROUNDS = 20
# Coarse tuning moves parts of modules, then parts made of such parts, up to this many sizes.
_PART_SIZES = 3
# In units of a node's mean flow: from where borders melt to where they are all but frozen.
_TEMPERATURES = np.geomspace(1, 0.03, 150)
# After a level with this many links, a climb returns to Python to report its progress.
_MANY_LINKS = 200_000


class _Climb(NamedTuple):
    """Where a climb from nodes to ever larger units has come."""

    graph: Graph
    grouping: Grouping
    unit_of: Labels
    part_sizes: int
    at_top: bool


@dataclass(frozen=True)
class Search:
    """One trial's objective and random stream."""

    objective: Objective
    state: RandomState
    least_gain: float
    """A round of tuning that lowers the cost by less is the last."""
    sweeps: int = 4
    """The most sweeps at one level. More are wasted where tuning follows."""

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
        climb = _Climb(graph, start, np.arange(size(graph), dtype=np.uint32), part_sizes, False)
        left = 1.0
        while not (climb := _climbed(climb, self.objective, self.state, self.sweeps)).at_top:
            left /= 2
            progress(1 - left)
        return Grouping(climb.unit_of, climb.grouping.rates, climb.grouping.container)


def rounds(progress: Progress) -> Iterator[Progress]:
    """Yield the progress of each round of an open-ended loop: half of what is left."""
    for done in range(_MOST_ROUNDS):
        yield progress.part(1 - 0.5**done, 1 - 0.5 ** (done + 1))


@kernel
def _climbed(climb: _Climb, objective: Objective, state: RandomState, sweeps: int) -> _Climb:
    """Move the units and merge them into larger ones, level by level, until none merge."""
    graph, grouping, unit_of, part_sizes, _ = climb
    while True:
        count, links = graph.container.size, graph.links.columns.size
        grouping = move_units(graph, grouping, objective, state, sweeps, np.float64(0))
        if grouping.container.size == count:
            return _Climb(graph, grouping, unit_of, part_sizes, True)
        parts = parts_of(graph, grouping, objective, state) if part_sizes > 0 else grouping
        if parts.container.size == count:
            parts = grouping
        module_of = np.empty(parts.container.size, np.uint32)
        for unit in range(count):
            module_of[parts.module_of[unit]] = grouping.module_of[unit]
        for node in range(unit_of.size):
            unit_of[node] = parts.module_of[unit_of[node]]
        graph = coarsened(graph, parts)
        grouping = Grouping(module_of, grouping.rates, grouping.container)
        part_sizes -= 1
        if links > _MANY_LINKS:
            return _Climb(graph, grouping, unit_of, part_sizes, False)


@kernel
def _costs(other_use: Floats, grouping: Grouping, objective: Objective) -> Floats:
    costs, use = np.zeros(other_use.size), other_use.copy()
    for module, container in enumerate(grouping.container):
        use[container] += grouping.rates[module, ENTER]
        costs[container] += grouping.rates[module, COST]
    for container in range(costs.size):
        costs[container] += index_cost(objective, use[container])
    return costs
