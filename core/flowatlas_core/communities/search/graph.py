"""The graph that the search works on, and the steps that its loops over links share.

When a unit u joins a module m, the exit rate becomes exit_m + exit_u − b and the enter rate
enter_m + enter_u − b, where b is the flow between the two in both directions. So one symmetric
matrix serves directed and undirected networks alike.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowatlas_core.arrays import Floats
from flowatlas_core.compiled import inlined, kernel
from flowatlas_core.memory import CACHED_BYTES, prefetch

# Unsigned, so that kernels need not test each index for wrapping around.
Labels = NDArray[np.uint32]

# The columns of a table of rates. SOURCE and TARGET are the factors of the jumps between all, and
# COST is what the row would cost as a module.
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
    """The mean flow of each link's two directions, so that a symmetric flow needs no copy."""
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


@kernel
def members(module_of: Labels, count: int) -> tuple[Labels, Labels]:
    """Return the units module by module, and where each module starts among them."""
    starts, units = np.zeros(count + 2, np.uint32), np.empty(module_of.size, np.uint32)
    for module in module_of:
        starts[module + 2] += 1
    for module in range(count):
        starts[module + 2] += starts[module + 1]
    for unit in range(module_of.size):
        units[starts[module_of[unit] + 1]] = unit
        starts[module_of[unit] + 1] += 1
    return units, starts[:-1]


@inlined
def join(
    rates: Floats, module: int, unit_rates: Floats, unit: int, between: float, sign: float
) -> None:
    """Add a unit's rates to a module, or with a negative sign take them away."""
    for column in range(COST):
        rates[module, column] += sign * unit_rates[unit, column]
    rates[module, EXIT] -= sign * between
    rates[module, ENTER] -= sign * between


@inlined
def tally(sums: Floats, seen: Labels, count: int, key: int, value: float) -> int:
    """Add to the sum of a key, list the key if it is new, and return the length of the list."""
    # Without a branch, which the processor would guess wrongly half the time.
    earlier = sums[key]
    sums[key] = earlier + value
    seen[np.uint64(count)] = key
    return count + int(earlier == 0.0)


@inlined
def fetch_ahead(
    links: Rows, labels: Labels, sums: Floats, in_use: int, queue: Labels, place: int
) -> None:
    """Start to load what the next units need: their links, neighbours' labels and labels' sums.

    Each step needs the one before it, and so looks less far ahead. Labels and sums are fetched
    only where they are too many for the cache; `in_use` is the bytes of the sums.
    """
    if place + 9 >= queue.size:
        return
    prefetch(links.starts, queue[place + 9])
    first = links.starts[queue[place + 6]]
    prefetch(links.columns, first)
    prefetch(links.columns, first + 16)
    for offset in range(0, 24, 8):
        prefetch(links.values, first + offset)
    if labels.nbytes > CACHED_BYTES:
        unit = queue[place + 3]
        for link in range(links.starts[unit], links.starts[unit + 1]):
            prefetch(labels, links.columns[link])
    if in_use > 2 * CACHED_BYTES:
        unit = queue[place + 1]
        for link in range(links.starts[unit], links.starts[unit + 1]):
            prefetch(sums, labels[links.columns[link]])
