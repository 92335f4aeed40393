"""One trial of the optimiser, from a problem and a random stream to a partition."""

from dataclasses import replace

import numpy as np

from flowatlas_core.communities.partition import Partition
from flowatlas_core.communities.search.coarsening import confined
from flowatlas_core.communities.search.costs import ROUNDING
from flowatlas_core.communities.search.graph import Grouping, size
from flowatlas_core.communities.search.groupings import components, grouped_by
from flowatlas_core.communities.search.hierarchy import Hierarchy, hierarchy_cost, pruned
from flowatlas_core.communities.search.moves import Sweeps
from flowatlas_core.communities.search.nesting import nest, within_branches
from flowatlas_core.communities.search.problem import CodelengthProblem, Problem
from flowatlas_core.communities.search.two_level import Search
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState

# Tuning ends when a round gains less than this share of the problem's scale.
_LEAST_GAIN = 1e-4
# Nesting tunes every level again in each of its rounds, so it can end each tuning sooner.
_LEAST_NESTED_GAIN = 5e-4
_VENTURES = 2


def shortest_code(
    problem: CodelengthProblem,
    state: RandomState,
    progress: Progress,
    *,
    two_level: bool,
    anneal: bool,
) -> tuple[Partition, float]:
    """Return the partition that one search of the map equation finds, and its codelength."""
    search, graph = Search(problem.objective, state, _LEAST_GAIN * problem.scale), problem.graph
    greedy = progress.part(0, 0.2 if anneal else 1)
    flat = _flat_modules(search, problem, greedy.part(0, 1 if two_level else 0.4))
    tree = Hierarchy.flat(flat)
    if not two_level:
        nesting = replace(search, least_gain=_LEAST_NESTED_GAIN * problem.scale)
        tree = nest(nesting, graph, flat, greedy.part(0.4, 1), _VENTURES)
    if anneal:
        finest = search.anneal(within_branches(graph, tree), tree.finest, progress.part(0.2, 1))
        tree = pruned(tree._replace(finest=finest), problem.objective)
    # Merging two modules at a time can stall short of the answer that there are none.
    coarsest, cost = Hierarchy.flat(problem.coarsest), hierarchy_cost(tree, problem.objective)
    if (undivided := hierarchy_cost(coarsest, problem.objective)) < cost + ROUNDING:
        tree, cost = coarsest, undivided
    return tree.partition(), problem.codelength(cost)


def _flat_modules(search: Search, problem: CodelengthProblem, progress: Progress) -> Grouping:
    graph, middle = problem.graph, 0.9 if problem.suggested is None else 0.55
    found = search.find(graph, progress.part(0, middle))
    if problem.suggested is not None:
        tuned = search.tune(graph, problem.suggested, progress.part(middle, 0.9))
        found = search.best_of(graph, found, tuned)
    if problem.adrift.sum() < 2:
        return found
    # Nodes without links gain much from sharing one module, but next to nothing from one merger.
    labels = np.where(problem.adrift, size(found), found.module_of)
    labels = np.unique(labels, return_inverse=True)[1].astype(np.uint32)
    gathered = grouped_by(graph, search.objective, labels)
    return search.best_of(graph, found, search.tune(graph, gathered, progress.part(0.9, 1)))


def louvain(problem: Problem, state: RandomState, progress: Progress) -> Partition:
    """Return the modules of the Louvain method (Blondel et al. 2008)."""
    # No tuning follows, to undo what an order such as hubs first does to the modules.
    sweeps = Sweeps(most=10, stretch=size(problem.graph))
    search = Search(problem.objective, state, _LEAST_GAIN * problem.scale, sweeps)
    return Partition.flat(search.agglomerate(problem.graph, progress).module_of)


def leiden(problem: Problem, state: RandomState, progress: Progress) -> Partition:
    """Return connected modules, refined as in the Leiden method (Traag et al. 2019)."""
    search = Search(problem.objective, state, _LEAST_GAIN * problem.scale)
    grouping = search.find(problem.graph, progress)
    # Parting the pieces of a module that share no link can only raise modularity.
    inside = confined(problem.graph, grouping.module_of, np.zeros(size(grouping)))
    return Partition.flat(components(inside.links))
