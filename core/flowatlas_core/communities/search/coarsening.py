"""New graphs from old: with modules as the units, or with the units in new containers."""

import numpy as np

from flowatlas_core.arrays import Floats
from flowatlas_core.communities.search.graph import (
    Graph,
    Grouping,
    Labels,
    Rows,
    fetch_ahead,
    members,
    tally,
)
from flowatlas_core.compiled import kernel


@kernel
def coarsened(graph: Graph, grouping: Grouping) -> Graph:
    """Return the graph whose units are the modules."""
    module_of, count, groups = grouping.module_of, grouping.container.size, graph.groups
    links = _merged_rows(graph.links, module_of, count, module_of)
    if groups.columns.size:
        groups = _merged_rows(groups, module_of, count, module_of[:0])
    return Graph(links, groups, grouping.rates, grouping.container, graph.other_use)


def confined(graph: Graph, container: Labels, other_use: Floats) -> Graph:
    """Return the same units in new containers."""
    links = _inner_links(graph.links, container)
    return Graph(links, graph.groups, graph.rates, container, np.ascontiguousarray(other_use))


@kernel
def _merged_rows(rows: Rows, module_of: Labels, count: int, new_column: Labels) -> Rows:
    """Sum the rows of each module. Given `new_column`, sum columns too, and drop the diagonal."""
    square = new_column.size > 0
    units, firsts = members(module_of, count)
    width = count
    if not square:
        for column in rows.columns:
            width = max(width, column + 1)
    room = min(rows.columns.size, count * width) + 1
    starts = np.zeros(count + 1, np.uint32)
    columns, values, sums = np.empty(room, np.uint32), np.empty(room), np.zeros(width)
    filled = 0
    for module in range(count):
        if square:
            sums[module] = 1.0  # counts as seen, so it is never listed
        for place in range(firsts[module], firsts[module + 1]):
            if square:
                fetch_ahead(rows, new_column, sums, sums.nbytes, units, place)
            unit = units[place]
            for entry in range(rows.starts[unit], rows.starts[unit + 1]):
                column = new_column[rows.columns[entry]] if square else rows.columns[entry]
                filled = tally(sums, columns, filled, column, rows.values[entry])
        starts[module + 1] = filled
        for entry in range(starts[module], starts[module + 1]):
            values[entry], sums[columns[entry]] = sums[columns[entry]], 0.0
        if square:
            sums[module] = 0.0
    return Rows(starts, columns[:filled], values[:filled])


@kernel
def _inner_links(links: Rows, container: Labels) -> Rows:
    starts = np.zeros(container.size + 1, np.uint32)
    columns, values = np.empty(links.columns.size, np.uint32), np.empty(links.values.size)
    filled = np.uint64(0)
    for unit in range(container.size):
        own = container[unit]
        for link in range(links.starts[unit], links.starts[unit + 1]):
            neighbour = links.columns[link]
            columns[filled], values[filled] = neighbour, links.values[link]
            filled += np.uint64(container[neighbour] == own)
        starts[unit + 1] = filled
    return Rows(starts, columns[:filled], values[:filled])
