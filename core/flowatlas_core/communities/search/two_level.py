"""The search for one level of modules: moves, aggregation, tuning and annealing."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from flowatlas_core.communities.search.coarsening import coarsened
from flowatlas_core.communities.search.costs import total_cost
from flowatlas_core.communities.search.graph import Graph, Grouping, Labels, singletons, size
from flowatlas_core.communities.search.groupings import parts_of
from flowatlas_core.communities.search.moves import Sweeps, move_units
from flowatlas_core.communities.search.objective import Objective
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


@dataclass(frozen=True)
class Search:
    """One trial's objective and random stream."""

    objective: Objective
    state: RandomState
    least_gain: float
    """A round of tuning that lowers the cost by less is the last."""
    sweeps: Sweeps = field(default_factory=Sweeps)

    def cost(self, graph: Graph, grouping: Grouping) -> float:
        return total_cost(graph.other_use, grouping, self.objective)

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
        heated, once = grouping, Sweeps(most=1)
        for step, temperature in enumerate(_TEMPERATURES / size(graph)):
            heated = move_units(graph, heated, self.objective, self.state, once, temperature)
            progress(0.9 * step / _TEMPERATURES.size)
        cooled = self.tune(graph, heated, progress.part(0.9, 1))
        return self.best_of(graph, grouping, cooled)

    def _climb(
        self, graph: Graph, grouping: Grouping, part_sizes: int, progress: Progress
    ) -> Grouping:
        unit_of, left = np.arange(size(graph), dtype=np.uint32), 1.0
        rest: Graph | None = graph
        while rest is not None:
            progress(1 - left)
            rest, grouping, part_sizes = _climbed(
                rest, grouping, part_sizes, unit_of, self.objective, self.state, self.sweeps
            )
            left /= 2
        return Grouping(unit_of, grouping.rates, grouping.container)


def rounds(progress: Progress) -> Iterator[Progress]:
    """Yield the progress of each round of an open-ended loop: half of what is left."""
    for done in range(_MOST_ROUNDS):
        yield progress.part(1 - 0.5**done, 1 - 0.5 ** (done + 1))


@kernel
def _climbed(
    graph: Graph,
    grouping: Grouping,
    part_sizes: int,
    unit_of: Labels,
    objective: Objective,
    state: RandomState,
    sweeps: Sweeps,
) -> tuple[Graph | None, Grouping, int]:
    """Move the units and merge them into larger ones, level by level, until none merge.

    It returns what is left to climb, if anything, and keeps each node's unit in `unit_of`.
    """
    while True:
        count, links = graph.container.size, graph.links.columns.size
        grouping = move_units(graph, grouping, objective, state, sweeps, np.float64(0))
        if grouping.container.size == count:
            return None, grouping, part_sizes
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
            return graph, grouping, part_sizes
