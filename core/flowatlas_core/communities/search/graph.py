"""The graph that the search works on, and how it is coarsened and cut into containers.

When a unit u joins a module m, the exit rate becomes exit_m + exit_u − b and the enter rate
enter_m + enter_u − b, where b is the flow between the two in both directions. So one symmetric
matrix of such sums serves directed and undirected networks alike.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowatlas_core.arrays import Floats
from flowatlas_core.compiled import inlined, kernel

# Unsigned, so that kernels need not test each index for wrapping around.
Labels = NDArray[np.uint32]

# The columns of a table of rates. SOURCE and TARGET are the factors of the jumps between all.
EXIT, ENTER, FLOW, SOURCE, TARGET, COST = range(6)
COLUMNS = 6


class Rows(NamedTuple):
    """A sparse matrix, row by row. Stored values are never 0."""

    starts: Labels
    columns: Labels
    values: Floats


class Graph(NamedTuple):
    """Units to be grouped: the nodes at first, and later whole modules."""

    links: Rows
    groups: Rows
    """Factors of the jumps within groups: column 2g as a source in group g, 2g + 1 as a target."""
    rates: Floats
    container: Labels
    """Units in different containers share no link and no module, and are searched side by side."""
    other_use: Floats
    """For each container, the use of its codebook for words other than entering these modules."""


class Grouping(NamedTuple):
    """The module of each unit, and the rates and container of each module."""

    module_of: Labels
    rates: Floats
    container: Labels


def size(units: Graph | Grouping) -> int:
    """Return the number of a graph's units, or of a grouping's modules."""
    return units.container.size


def singletons(graph: Graph) -> Grouping:
    return Grouping(np.arange(size(graph), dtype=np.uint32), graph.rates, graph.container)


def coarsened(graph: Graph, grouping: Grouping) -> Graph:
    """Return the graph whose units are the modules."""
    count = size(grouping)
    links = _merged_rows(graph.links, grouping.module_of, count, count, True)
    groups = graph.groups
    if groups.columns.size:
        groups = _merged_rows(
            groups, grouping.module_of, count, int(groups.columns.max()) + 1, False
        )
    return Graph(links, groups, grouping.rates, grouping.container, graph.other_use)


def confined(graph: Graph, container: Labels, other_use: Floats) -> Graph:
    """Return the same units in new containers."""
    links = _inner_links(graph.links, container)
    return Graph(links, graph.groups, graph.rates, container, np.ascontiguousarray(other_use))


def labels_of_parts(parts: Grouping, labels: Labels) -> Labels:
    """Return, for each part, the label that all its units share."""
    shared = np.empty(size(parts), np.uint32)
    shared[parts.module_of] = labels
    return shared


@inlined
def tally(sums: Floats, seen: Labels, count: int, key: int, value: float) -> int:
    """Add to the sum of a key, list the key if it is new, and return the length of the list."""
    # Without a branch, which the processor would guess wrongly half the time.
    earlier = sums[key]
    sums[key] = earlier + value
    seen[np.uint64(count)] = key
    return count + int(earlier == 0.0)


@kernel
def _merged_rows(rows: Rows, module_of: Labels, count: int, width: int, square: bool) -> Rows:
    """Sum the rows of each module; if `square` its columns too, and drop the diagonal."""
    ends = np.zeros(count + 1, np.uint32)
    for module in module_of:
        ends[module + 1] += 1
    for module in range(count):
        ends[module + 1] += ends[module]
    members = np.empty(module_of.size, np.uint32)
    for unit in range(module_of.size):
        members[ends[module_of[unit]]] = unit
        ends[module_of[unit]] += 1

    room = min(rows.columns.size, count * width) + 1
    starts = np.zeros(count + 1, np.uint32)
    columns, values, sums = np.empty(room, np.uint32), np.empty(room), np.zeros(width)
    filled = first = 0
    for module in range(count):
        if square:
            sums[module] = 1.0  # counts as seen, so it is never listed
        for place in range(first, ends[module]):
            member = members[place]
            for entry in range(rows.starts[member], rows.starts[member + 1]):
                column = module_of[rows.columns[entry]] if square else rows.columns[entry]
                filled = tally(sums, columns, filled, column, rows.values[entry])
        first = ends[module]
        starts[module + 1] = filled
        for entry in range(starts[module], starts[module + 1]):
            values[entry], sums[columns[entry]] = sums[columns[entry]], 0.0
        if square:
            sums[module] = 0.0
    return Rows(starts, columns[:filled], values[:filled])


@kernel
def _inner_links(links: Rows, container: Labels) -> Rows:
    starts = np.zeros(container.size + 1, np.uint32)
    columns, values = np.empty_like(links.columns), np.empty_like(links.values)
    filled = np.uint64(0)
    for unit in range(container.size):
        own = container[unit]
        for link in range(links.starts[unit], links.starts[unit + 1]):
            neighbour = links.columns[link]
            columns[filled], values[filled] = neighbour, links.values[link]
            filled += np.uint64(container[neighbour] == own)
        starts[unit + 1] = filled
    return Rows(starts, columns[:filled], values[:filled])
