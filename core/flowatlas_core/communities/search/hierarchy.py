"""A tree of modules while it is searched, and the changes to its shape."""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats, Indices, Mask, as_indices, sum_by
from flowatlas_core.communities.partition import ROOT, Partition
from flowatlas_core.communities.search.graph import ENTER, EXIT, Grouping
from flowatlas_core.communities.search.objective import Objective, term
from flowatlas_core.compiled import kernel

# Costs that differ by less are equal, and the simpler tree is kept.
ROUNDING = 1e-12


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

    def other_use(self) -> Floats:
        """Return each branch's use of its codebook for leaving it and entering its branches."""
        return self.exit + sum_by(self.parent[1:], self.enter[1:], self.parent.size)

    def partition(self) -> Partition:
        parent = np.concatenate([self.parent, as_indices(self.finest.container)])
        return Partition(as_indices(self.finest.module_of + self.parent.size), parent)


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


def pruned(tree: Hierarchy, objective: Objective) -> Hierarchy:
    """Hand the children of each branch that does not pay to its parent."""
    finest = tree.finest
    use = tree.other_use() + sum_by(finest.container, finest.rates[:, ENTER], tree.parent.size)
    heir = _heirs(tree.parent, tree.enter, tree.exit, use, objective)
    kept = heir == np.arange(heir.size)
    number = as_indices(np.cumsum(kept) - 1)[heir]
    parent = number[tree.parent[kept]]
    parent[ROOT] = -1
    finest = finest._replace(container=number[finest.container].astype(np.uint32))
    return Hierarchy(finest, parent, tree.enter[kept], tree.exit[kept])


@kernel
def _heirs(
    parent: Indices, enter: Floats, exit: Floats, use: Floats, objective: Objective
) -> Indices:
    """Return, for each branch, itself if it stays and else the branch that takes its children."""
    heir = np.arange(parent.size, dtype=np.int32)
    for branch in range(parent.size - 1, ROOT, -1):
        above = parent[branch]
        joint_use = use[above] - enter[branch] + use[branch] - exit[branch]
        apart = term(objective, use[above]) + term(objective, use[branch])
        apart -= term(objective, enter[branch]) + term(objective, exit[branch])
        if term(objective, joint_use) < apart + ROUNDING:
            heir[branch], use[above] = above, joint_use
    for branch in range(parent.size):
        heir[branch] = heir[heir[branch]]
    return heir
