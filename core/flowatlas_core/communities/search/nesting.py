"""The search for nested modules.

Three steps take turns, each kept only where it shortens the code: the levels above the finest
modules are searched afresh, the finest modules are tuned within their parents, and they are split.
"""

import numpy as np

from flowatlas_core.arrays import Mask, sum_by
from flowatlas_core.communities.search.graph import (
    ENTER,
    EXIT,
    FLOW,
    Graph,
    Grouping,
    coarsened,
    confined,
    size,
)
from flowatlas_core.communities.search.hierarchy import ROUNDING, Hierarchy, deepened, pruned
from flowatlas_core.communities.search.objective import terms
from flowatlas_core.communities.search.two_level import Search, by_components, rounds
from flowatlas_core.progress import Progress


def nest(search: Search, graph: Graph, grouping: Grouping, progress: Progress) -> Hierarchy:
    """Grow a flat grouping into the best hierarchy that the search finds."""
    tree = Hierarchy.flat(grouping)
    cost = hierarchy_cost(search, tree)
    for step in rounds(progress):
        raised = _with_new_branches(search, graph, tree.finest, step.part(0, 0.2))
        if hierarchy_cost(search, raised) < cost - ROUNDING:
            tree = raised
        if tree.parent.size > 1:
            finest = search.tune(within_branches(graph, tree), tree.finest, step.part(0.2, 0.7))
            tree = tree._replace(finest=finest)
        tree = pruned(_split(search, graph, tree, step.part(0.7, 1)), search.objective)
        cost, earlier = hierarchy_cost(search, tree), cost
        if earlier - cost <= search.least_gain:
            break
    return tree


def hierarchy_cost(search: Search, tree: Hierarchy) -> float:
    borders = terms(search.objective, np.concatenate([tree.enter, tree.exit])).sum()
    return float(search.costs(tree.other_use(), tree.finest).sum() - borders)


def within_branches(graph: Graph, tree: Hierarchy) -> Graph:
    """Confine each unit to the parent of its finest module."""
    return confined(graph, tree.finest.container[tree.finest.module_of], tree.other_use())


def _with_new_branches(
    search: Search, graph: Graph, finest: Grouping, progress: Progress
) -> Hierarchy:
    """Group the finest modules as if they were nodes, each visited whenever it is entered."""
    finest = finest._replace(container=np.zeros(size(finest), np.uint32))
    rates = finest.rates.copy()
    rates[:, FLOW] = rates[:, ENTER]
    index = coarsened(graph, finest._replace(rates=rates))
    merged = search.find(index, progress.part(0, 0.3))
    # Merging pairs seldom builds one large core around the hubs. Shedding from the whole does.
    shed = search.tune(index, by_components(index), progress.part(0.3, 0.5))
    groups = search.best_of(index, merged, shed) if size(shed) > 1 else merged
    if size(groups) in (1, size(index)):
        return Hierarchy.flat(finest)
    # Even where the level as a whole does not pay, some of its groups may; pruning keeps those.
    upper = Hierarchy.flat(groups)
    if _pays(search, index, groups).all():
        upper = nest(search, index, groups, progress.part(0.5, 1))
    every_group = np.ones(size(upper.finest), np.bool_)
    tree = deepened(upper, every_group, finest._replace(container=upper.finest.module_of))
    return pruned(tree, search.objective)


def _split(search: Search, graph: Graph, tree: Hierarchy, progress: Progress) -> Hierarchy:
    """Give submodules to those of the finest modules in which they pay."""
    inside = confined(graph, tree.finest.module_of, tree.finest.rates[:, EXIT])
    parts = search.agglomerate(inside, progress)
    pays = _pays(search, inside, parts)
    return deepened(tree, pays, parts) if pays.any() else tree


def _pays(search: Search, graph: Graph, grouping: Grouping) -> Mask:
    """Mark the containers whose code is shorter with these modules than with none."""
    use = graph.other_use + sum_by(graph.container, graph.rates[:, FLOW], graph.other_use.size)
    return search.costs(graph.other_use, grouping) < terms(search.objective, use) - ROUNDING
