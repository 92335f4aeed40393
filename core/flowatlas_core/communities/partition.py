"""A partition of a network's nodes into modules, flat or nested."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from flowatlas_core.arrays import Floats, Indices, Mask, as_indices, sum_by

ROOT = 0


@dataclass(frozen=True, eq=False)
class Partition:
    """A tree of modules with the nodes at its ends.

    Module 0 is the root, whose parent is -1 and whose children are the top modules. A module holds
    nodes or modules, never both, and its number is higher than its parent's.
    """

    module_of: Indices
    """The finest module of each node."""
    parent: Indices

    @classmethod
    def flat(cls, labels: ArrayLike) -> "Partition":
        """Put the nodes that have the same label in one module."""
        numbers = _renumbered(labels)
        parent = np.full(numbers.max() + 2, ROOT, np.int32)
        parent[ROOT] = -1
        return cls(numbers + 1, parent)

    @property
    def module_count(self) -> int:
        """The number of modules at all depths, the root included."""
        return self.parent.size

    @property
    def top_module_count(self) -> int:
        return int(np.count_nonzero(self.parent == ROOT))

    @cached_property
    def depth(self) -> Indices:
        """Each module's depth: 0 for the root, and 1 for a top module."""
        depth = np.zeros(self.module_count, np.int32)
        above = self.parent
        while (inside := above >= 0).any():
            depth += inside
            above = np.where(inside, self.parent[above], -1)
        return depth

    @property
    def levels(self) -> int:
        """The depth of the deepest node, which is 2 in a flat partition."""
        return int(self.depth.max()) + 1

    @cached_property
    def holds_nodes(self) -> Mask:
        return np.bincount(self.module_of, minlength=self.module_count) > 0

    @cached_property
    def finest(self) -> Indices:
        """Each node's finest module, numbered from 0 without gaps."""
        return as_indices(np.cumsum(self.holds_nodes) - 1)[self.module_of]

    def ancestors(self, depth: int) -> Indices:
        """Return each module's ancestor at a depth, or the module itself if it is no deeper."""
        ancestor = np.arange(self.module_count, dtype=np.int32)
        for _ in range(self.levels - 1 - depth):
            ancestor = np.where(self.depth[ancestor] > depth, self.parent[ancestor], ancestor)
        return ancestor

    def at_level(self, depth: int) -> Indices:
        """Return each node's module at a depth, or its finest one, numbered from 0 without gaps."""
        return _renumbered(self.ancestors(depth)[self.module_of])

    def members(self) -> csr_array:
        """Return a row for each module, with a 1 for each node below it."""
        nodes, modules = np.arange(self.module_of.size), self.module_of
        rows, columns = [], []
        while nodes.size:
            rows.append(modules)
            columns.append(nodes)
            nodes, modules = nodes[modules != ROOT], self.parent[modules[modules != ROOT]]
        row, column = np.concatenate(rows), np.concatenate(columns)
        shape = (self.module_count, self.module_of.size)
        return csr_array((np.ones(row.size), (row, column)), shape=shape)

    def totals(self, values: Floats) -> Floats:
        """Return, for each module, the sum of a value over the nodes below it."""
        totals = sum_by(self.module_of, values, self.module_count)
        for depth in range(self.levels - 1, 0, -1):
            here = self.depth == depth
            totals += sum_by(self.parent[here], totals[here], self.module_count)
        return totals

    def ordered_by(self, visits: Floats) -> "Partition":
        """Renumber depth first, siblings by falling flow and then by their lowest node."""
        lowest = np.full(self.module_count, self.module_of.size)
        np.minimum.at(lowest, self.module_of, np.arange(self.module_of.size))
        for depth in range(self.levels - 1, 0, -1):
            here = self.depth == depth
            np.minimum.at(lowest, self.parent[here], lowest[here])
        precedence = np.argsort(np.lexsort((lowest, -without_noise(self.totals(visits)))))
        keys = [
            np.where(self.depth >= depth, precedence[self.ancestors(depth)], -1)
            for depth in range(self.levels - 1, 0, -1)
        ]
        order = np.lexsort(keys)
        number = as_indices(np.argsort(order))
        parent = number[self.parent[order]]
        parent[ROOT] = -1
        return Partition(number[self.module_of], parent)

    @cached_property
    def rank(self) -> Indices:
        """Each module's place among its siblings, from 1."""
        return rank_within(self.parent + 1, np.argsort(self.parent, kind="stable"))

    @cached_property
    def paths(self) -> pa.StringArray:
        """Each module's ranks from the top down, such as `2:1`. The root's path is empty."""
        ranks = pa.array(self.rank).cast(pa.string())
        steps = [
            ranks.take(pa.array(self.ancestors(depth), mask=self.depth < depth))
            for depth in range(2, self.levels)
        ]
        top = pc.if_else(self.depth > 0, ranks.take(self.ancestors(1)), "")
        return pc.binary_join_element_wise(top, *steps, ":", null_handling="skip")


def rank_within(groups: Indices, order: ArrayLike) -> Indices:
    """Return each item's place in its group, from 1, given an order that sorts by group first."""
    order = np.asarray(order)
    sizes = np.bincount(groups)
    rank = np.empty(groups.size, np.int32)
    rank[order] = np.arange(1, groups.size + 1) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return rank


def without_noise(rates: Floats) -> Floats:
    """Round rates for sorting, so that equal ones tie whatever order they were summed in."""
    return np.round(rates, 14)


def _renumbered(labels: ArrayLike) -> Indices:
    return as_indices(np.unique(np.asarray(labels), return_inverse=True)[1])
