"""The strong components of a sample of links, in time that grows with the sample alone."""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Indices
from flowatlas_core.compiled import inlined, lean_kernel

_UNSEEN = 0
_PLACED = 2**30  # once a node has its component, its `low` is this plus that number


class Condensation(NamedTuple):
    """Components as lists of members and of successors, which always have lower numbers."""

    members: Indices
    member_start: Indices
    successors: Indices
    successor_start: Indices


class Search(NamedTuple):
    """Room for a depth-first search. A node's links are a stretch of the sample."""

    link_start: Indices
    link_end: Indices
    next_link: Indices
    rank: Indices
    low: Indices
    path: Indices
    stack: Indices


def make_room(nodes: int, links: int) -> tuple[Condensation, Search]:
    lists = (np.zeros(size, np.int32) for size in (nodes, nodes + 1, links, nodes + 1))
    return Condensation(*lists), Search(*np.zeros((len(Search._fields), nodes), np.int32))


@lean_kernel
def condense(sources: Indices, targets: Indices, search: Search, found: Condensation) -> int:
    """Find the components of the links' ends (Tarjan 1972), and return their number.

    The links are in the order of their sources.
    """
    link_start, link_end, next_link, rank, low, path, stack = search
    for index in range(sources.size):
        link_end[sources[index]] = index + 1
    for index in range(sources.size - 1, -1, -1):
        link_start[sources[index]] = index

    components = ranked = stacked = 0
    for source in sources:
        path[0] = source
        depth = 0 if rank[path[0]] == _UNSEEN else -1
        while depth >= 0:
            node = path[depth]
            if rank[node] == _UNSEEN:
                ranked += 1
                rank[node], low[node], next_link[node] = ranked, ranked, link_start[node]
                stack[stacked] = node
                stacked += 1
            if next_link[node] < link_end[node]:
                target = targets[next_link[node]]
                if rank[target] == _UNSEEN:  # the link is looked at again on the way back
                    depth += 1
                    path[depth] = target
                else:
                    low[node] = min(low[node], low[target])
                    next_link[node] += 1
                continue
            depth -= 1
            if low[node] == rank[node]:
                stacked = _place(targets, search, found, node, stacked, components)
                components += 1

    for node in found.members[:ranked]:
        rank[node], link_start[node], link_end[node] = _UNSEEN, 0, 0
    return components


@inlined
def _place(
    targets: Indices,
    search: Search,
    found: Condensation,
    root: int,
    stacked: int,
    component: int,
) -> int:
    """Make a component of the stack down to `root`, and return the height of the rest."""
    member, successor = found.member_start[component], found.successor_start[component]
    node = -1
    while node != root:
        stacked -= 1
        node = found.members[member] = search.stack[stacked]
        member += 1
        search.low[node] = _PLACED + component
        for index in range(search.link_start[node], search.link_end[node]):
            other = search.low[targets[index]] - _PLACED
            found.successors[successor] = other
            successor += 0 <= other < component
    found.member_start[component + 1], found.successor_start[component + 1] = member, successor
    return stacked
