"""The search for nested modules.

Three steps take turns, each kept only where it shortens the code: the levels above the finest
modules are searched afresh, the finest modules are tuned within their parents, and they are split.

Modules shrink once they have a parent, whose small codebook makes them cheap to enter, so a parent
may pay only after that tuning. The first rounds are therefore ventures: they look for parents as if
the modules had already shrunk, and are judged only at their end.
"""

import numpy as np

from flowatlas_core.communities.search.coarsening import coarsened, confined
from flowatlas_core.communities.search.costs import ROUNDING, fill_costs, paying
from flowatlas_core.communities.search.graph import ENTER, EXIT, FLOW, Graph, Grouping, size
from flowatlas_core.communities.search.groupings import components, grouped_by
from flowatlas_core.communities.search.hierarchy import (
    Hierarchy,
    deepened,
    hierarchy_cost,
    other_use,
    pruned,
)
from flowatlas_core.communities.search.two_level import Search, rounds
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import random_fraction

# How much more often a venture expects modules to be entered. No one factor suits all networks.
_LEAST_GROWTH, _MOST_GROWTH = 1.1, 2.2


def nest(
    search: Search, graph: Graph, grouping: Grouping, progress: Progress, ventures: int = 0
) -> Hierarchy:
    """Grow a flat grouping into the best hierarchy that the search finds."""
    best = Hierarchy.flat(grouping)
    cost = flat_cost = hierarchy_cost(best, search.objective)
    for done, step in enumerate(rounds(progress)):
        growth = _drawn_growth(search) if done < ventures else 1.0
        grown = _with_new_branches(search, graph, best.finest, growth, step.part(0, 0.2))
        tree = pruned(grown, search.objective)
        new_cost = hierarchy_cost(tree, search.objective)
        venture = done < ventures and new_cost < flat_cost - search.least_gain
        if venture:
            tree = grown
        elif new_cost >= cost - ROUNDING:
            if done > 0:
                break
            tree = best
        tree = _refined(search, graph, tree, step.part(0.2, 1))
        gain = cost - hierarchy_cost(tree, search.objective)
        if gain > 0:
            best, cost = tree, cost - gain
        if gain <= search.least_gain and not venture:
            break
    return best


def within_branches(graph: Graph, tree: Hierarchy) -> Graph:
    """Confine each unit to the parent of its finest module."""
    return confined(graph, tree.finest.container[tree.finest.module_of], other_use(tree))


def _drawn_growth(search: Search) -> float:
    return float(_LEAST_GROWTH * (_MOST_GROWTH / _LEAST_GROWTH) ** random_fraction(search.state))


def _with_new_branches(
    search: Search, graph: Graph, finest: Grouping, growth: float, progress: Progress
) -> Hierarchy:
    """Group the finest modules as if they were nodes, visited `growth` times on each entry."""
    finest = finest._replace(container=np.zeros(size(finest), np.uint32))
    index = _visited_on_entry(search, coarsened(graph, finest), 1.0)
    foreseen = index if growth == 1 else _visited_on_entry(search, index, growth)
    merged = search.find(foreseen, progress.part(0, 0.3))
    # Merging pairs seldom builds one large core around the hubs. Shedding from the whole does.
    whole = grouped_by(foreseen, search.objective, components(index.links))
    shed = search.tune(foreseen, whole, progress.part(0.3, 0.5))
    groups = search.best_of(foreseen, merged, shed) if size(shed) > 1 else merged
    if growth != 1:
        groups = grouped_by(index, search.objective, groups.module_of)
    if size(groups) in (1, size(index)):
        return Hierarchy.flat(finest)
    # Even where the level as a whole does not pay, some of its groups may; pruning keeps those.
    upper = Hierarchy.flat(groups)
    if paying(index, groups, search.objective).all():
        upper = nest(search, index, groups, progress.part(0.5, 1))
    every_group = np.ones(size(upper.finest), np.bool_)
    return deepened(upper, every_group, finest._replace(container=upper.finest.module_of))


def _visited_on_entry(search: Search, graph: Graph, growth: float) -> Graph:
    rates = graph.rates.copy()
    rates[:, FLOW] = growth * rates[:, ENTER]
    fill_costs(rates, search.objective)
    return graph._replace(rates=rates)


def _refined(search: Search, graph: Graph, tree: Hierarchy, progress: Progress) -> Hierarchy:
    """Tune the finest modules within their parents, and split those in which submodules pay."""
    if tree.parent.size > 1:
        finest = search.tune(within_branches(graph, tree), tree.finest, progress.part(0, 0.6))
        tree = tree._replace(finest=finest)
    inside = confined(graph, tree.finest.module_of, tree.finest.rates[:, EXIT])
    parts = search.agglomerate(inside, progress.part(0.6, 1))
    pays = paying(inside, parts, search.objective)
    return pruned(deepened(tree, pays, parts) if pays.any() else tree, search.objective)
