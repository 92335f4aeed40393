"""Clique percolation: a community is all that a k-clique can roll to, one node at a time.

Only the cliques of fewer than k nodes are kept. Each k-clique unites its k faces as it is found
(Kumpula, Kivelä, Kaski and Saramäki 2008).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Indices, as_indices
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.covers.cover import Cover
from flowatlas_core.covers.links import by_rising_degree, first_links
from flowatlas_core.errors import InputError
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

_SLICE_CLIQUES = 500_000
_SLICE_WORK = 50_000_000
_MOST_CLIQUES = 2**31 - 2
_UNUSED = -1


class Cliques(NamedTuple):
    """A tree of cliques, numbered by size and then in the order of their sorted nodes.

    Clique 0 is empty, and clique `u + 1` is node `u`. A child adds one higher node to its parent.
    """

    parent: Indices
    last_node: Indices
    first_child: Indices
    """Known for all but the largest cliques, with one more entry for where their children end."""


def clique_percolation(network: Network, k: int, *, progress: Progress = SILENT) -> Cover:
    """Return the unions of k-cliques that are joined by sharing k − 1 nodes (Palla et al. 2005)."""
    ranked, original = by_rising_degree(network)
    cliques = _nodes_and_links(ranked)
    if k == 2:
        faces = range(1, ranked.node_count + 1)
        found = iter([np.stack([ranked.sources + 1, ranked.targets])])
    else:
        for size in range(3, k):
            cliques = _grown(cliques, progress.part(0, 0.2).step(size - 3, k - 3))
        faces = _largest(cliques)
        found = _extensions(cliques, progress.part(0.2, 0.9))

    groups = np.full(faces.stop, _UNUSED, np.int32)
    for parents, nodes in found:
        _unite_faces(cliques, parents, nodes, groups, np.empty((2, k - 1), np.int32))
    labels, nodes = _members(cliques, groups, faces, k, progress.part(0.9, 1))
    return Cover.of(network.node_count, labels, original[nodes])


def _nodes_and_links(network: Network) -> Cliques:
    count = network.node_count
    return Cliques(
        as_indices(np.concatenate([np.zeros(count + 1, np.int32), network.sources + 1])),
        as_indices(np.concatenate([np.arange(-1, count, dtype=np.int32), network.targets])),
        as_indices(np.append(1, first_links(network) + count + 1)),
    )


def _largest(cliques: Cliques) -> range:
    return range(cliques.first_child.size - 1, cliques.parent.size)


def _grown(cliques: Cliques, progress: Progress) -> Cliques:
    """Add the cliques that have one node more than the largest so far."""
    parents, nodes, total = [cliques.parent], [cliques.last_node], cliques.parent.size
    for more_parents, more_nodes in _extensions(cliques, progress):
        parents.append(more_parents.copy())
        nodes.append(more_nodes.copy())
        total += more_nodes.size
        if total > _MOST_CLIQUES:
            raise InputError("The network has too many cliques. Use a lower 'k'.", field="k")
    parent, largest = np.concatenate(parents), _largest(cliques)
    del parents
    ends = np.searchsorted(parent, np.arange(largest.start, largest.stop, dtype=np.int32), "right")
    return Cliques(parent, np.concatenate(nodes), np.append(cliques.first_child, as_indices(ends)))


def _extensions(cliques: Cliques, progress: Progress) -> Iterator[Indices]:
    """Yield the parents and last nodes of the largest cliques' children, a slice at a time."""
    largest = _largest(cliques)
    found = np.empty((2, _SLICE_CLIQUES + min(len(largest), 2**16)), np.int32)
    clique = largest.start
    while clique < largest.stop:
        progress((clique - largest.start) / len(largest))
        clique, count = _extend(cliques, clique, found)
        yield found[:, :count]


@lean_kernel
def _extend(cliques: Cliques, first: int, found: Indices) -> tuple[int, int]:
    """A clique's children add the last nodes of its later siblings that its own last node links to.

    Returns the next clique to extend and the number of children found. A clique has fewer than
    √(2 links) < 2¹⁶ of them.
    """
    parent, last_node, first_child = cliques
    count = work = 0
    for clique in range(first, parent.size):
        if count > _SLICE_CLIQUES or work > _SLICE_WORK:
            return clique, count
        sibling, siblings_end = clique + 1, first_child[parent[clique] + 1]
        link, links_end = first_child[last_node[clique] + 1], first_child[last_node[clique] + 2]
        work += 1 + siblings_end - sibling + links_end - link
        while sibling < siblings_end and link < links_end:
            one, other = last_node[sibling], last_node[link]
            if one == other:
                found[0, count], found[1, count] = clique, one
                count += 1
            sibling += one <= other
            link += one >= other
    return parent.size, count


@inlined
def _child(cliques: Cliques, clique: int, node: int) -> int:
    low, count = cliques.first_child[clique], cliques.first_child[clique + 1]
    count -= low
    while count > 1:
        half = count // 2
        low += half * (cliques.last_node[low + half] <= node)
        count -= half
    return int(low)


@inlined
def _group_of(groups: Indices, clique: int) -> int:
    if groups[clique] == _UNUSED:
        groups[clique] = clique
    while groups[clique] != clique:
        groups[clique] = groups[groups[clique]]
        clique = groups[clique]
    return clique


@lean_kernel
def _unite_faces(
    cliques: Cliques, parents: Indices, nodes: Indices, groups: Indices, room: Indices
) -> None:
    """Put the faces of each k-clique in one group, whose lowest face is its root."""
    members, stems = room[0], room[1]
    for index in range(parents.size):
        if index == 0 or parents[index] != parents[index - 1]:
            clique = parents[index]
            for place in range(members.size - 1, -1, -1):
                members[place], clique = cliques.last_node[clique], cliques.parent[clique]
                stems[place] = clique
            # Each stem becomes the parent without one of its nodes.
            for place in range(members.size):
                for node in members[place + 1 :]:
                    stems[place] = _child(cliques, stems[place], node)
        group = _group_of(groups, parents[index])
        for stem in stems:
            other = _group_of(groups, _child(cliques, stem, nodes[index]))
            groups[max(group, other)] = min(group, other)
            group = min(group, other)


def _members(
    cliques: Cliques, groups: Indices, faces: range, k: int, progress: Progress
) -> Indices:
    """Return pairs of a group and a node in one of its faces."""
    pairs = [np.empty(0, np.int64)]
    for first in faces[::_SLICE_CLIQUES]:
        progress((first - faces.start) / len(faces))
        clique = as_indices(first + np.flatnonzero(groups[first:][:_SLICE_CLIQUES] != _UNUSED))
        while ((above := groups[groups[clique]]) != groups[clique]).any():
            groups[clique] = above
        labels = above.astype(np.int64) << 32
        for _ in range(k - 1):
            pairs.append(np.unique(labels | cliques.last_node[clique]))
            clique = cliques.parent[clique]
    return as_indices(np.divmod(np.concatenate(pairs), 2**32))
