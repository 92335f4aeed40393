"""A tree of modules while it is searched, and the changes to its shape."""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats, Indices, Mask, as_indices
from flowatlas_core.communities.partition import ROOT, Partition
from flowatlas_core.communities.search.costs import ROUNDING, total_cost
from flowatlas_core.communities.search.graph import ENTER, EXIT, Grouping
from flowatlas_core.communities.search.objective import Objective, term
from flowatlas_core.compiled import kernel


class Hierarchy(NamedTuple):
    """The finest modules, whose containers are the branches: modules that hold modules.

    Branch 0 is the root, and a branch's number is higher than its parent's.
    """

    finest: Grouping
    parent: Indices
    enter: Floats
    exit: Floats

    @classmethod
    def flat(cls, grouping: Grouping) -> "Hierarchy":
        return cls(grouping, np.full(1, -1, np.int32), np.zeros(1), np.zeros(1))

    def partition(self) -> Partition:
        parent = np.concatenate([self.parent, as_indices(self.finest.container)])
        return Partition(as_indices(self.finest.module_of + self.parent.size), parent)


@kernel
def other_use(tree: Hierarchy) -> Floats:
    """Return each branch's use of its codebook for leaving it and entering its branches."""
    use = tree.exit.copy()
    for branch in range(ROOT + 1, use.size):
        use[tree.parent[branch]] += tree.enter[branch]
    return use


@kernel
def hierarchy_cost(tree: Hierarchy, objective: Objective) -> float:
    cost = total_cost(other_use(tree), tree.finest, objective)
    for branch in range(tree.parent.size):
        cost -= term(objective, tree.enter[branch]) + term(objective, tree.exit[branch])
    return cost


def deepened(tree: Hierarchy, opened: Mask, parts: Grouping) -> Hierarchy:
    """Make branches of the marked finest modules, holding the parts whose containers they are."""
    old, kept, new = tree.finest, ~opened, opened[parts.container]
    branch = (np.cumsum(opened) - 1 + tree.parent.size).astype(np.uint32)
    number = np.cumsum(new) - 1 + kept.sum()
    number[~new] = (np.cumsum(kept) - 1)[parts.container[~new]]
    finest = Grouping(
        number.astype(np.uint32)[parts.module_of],
        np.concatenate([old.rates[kept], parts.rates[new]]),
        np.concatenate([old.container[kept], branch[parts.container[new]]]),
    )
    return Hierarchy(
        finest,
        np.concatenate([tree.parent, as_indices(old.container[opened])]),
        np.concatenate([tree.enter, old.rates[opened, ENTER]]),
        np.concatenate([tree.exit, old.rates[opened, EXIT]]),
    )


@kernel
def pruned(tree: Hierarchy, objective: Objective) -> Hierarchy:
    """Hand the children of each branch that does not pay to its parent."""
    number, count = _heirs(tree, objective), 0
    parent, enter, exit = tree.parent.copy(), tree.enter.copy(), tree.exit.copy()
    for branch, heir in enumerate(number):
        if heir == branch:
            parent[count] = -1 if branch == ROOT else number[parent[branch]]
            enter[count], exit[count] = enter[branch], exit[branch]
            number[branch], count = count, count + 1
        else:
            number[branch] = number[heir]
    container = tree.finest.container.copy()
    for module in range(container.size):
        container[module] = number[container[module]]
    finest = Grouping(tree.finest.module_of, tree.finest.rates, container)
    return Hierarchy(finest, parent[:count], enter[:count], exit[:count])


@kernel
def _heirs(tree: Hierarchy, objective: Objective) -> Indices:
    """Return, for each branch, itself if it stays and else its parent."""
    finest, parent, enter, exit = tree
    use = other_use(tree)
    for module, container in enumerate(finest.container):
        use[container] += finest.rates[module, ENTER]
    heir = np.arange(parent.size, dtype=np.int32)
    for branch in range(parent.size - 1, ROOT, -1):
        above = parent[branch]
        joint_use = use[above] - enter[branch] + use[branch] - exit[branch]
        apart = term(objective, use[above]) + term(objective, use[branch])
        apart -= term(objective, enter[branch]) + term(objective, exit[branch])
        if term(objective, joint_use) < apart + ROUNDING:
            heir[branch], use[above] = above, joint_use
    return heir
