"""Label propagation: every node takes the label that weighs most among its neighbours."""

import numpy as np
from scipy.sparse import csr_array

from flowatlas_core.arrays import Floats, Indices, Mask, as_floats, as_indices
from flowatlas_core.communities.partition import Partition
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState, random_below, shuffle

_SLICE_LINKS = 5_000_000


def label_propagation(network: Network, state: RandomState, progress: Progress) -> Partition:
    """Return the connected groups of equal labels (Raghavan, Albert and Kumara 2007).

    Labels pass along links in both directions and count by weight. Self-links play no part.
    """
    links = network.adjacency
    labels = settle_labels(links + links.T if network.directed else links, state, progress)
    return Partition.flat(
        network.with_links(labels[network.sources] == labels[network.targets]).components
    )


def settle_labels(links: csr_array, state: RandomState, progress: Progress) -> Indices:
    """Propagate labels over a symmetric matrix until each node holds one of its heaviest.

    Ties are drawn by lot. After a first visit in random order, a node is visited again only when a
    neighbour turns to a label other than its own (Traag and Šubelj 2023).
    """
    count = links.shape[0]
    rows = as_indices(links.indptr), as_indices(links.indices), as_floats(links.data)
    labels = np.arange(count, dtype=np.int32)
    queue, queued, votes = labels.copy(), np.ones(count, bool), np.zeros(count)
    shuffle(state, queue)
    head, tail = 0, count
    while head < tail:
        head, tail = _visit(*rows, state, labels, queue, queued, votes, head, tail)
        progress(head / (tail + count))
    return labels


@lean_kernel
def _visit(
    starts: Indices,
    neighbours: Indices,
    weights: Floats,
    state: RandomState,
    labels: Indices,
    queue: Indices,
    queued: Mask,
    votes: Floats,
    head: int,
    tail: int,
) -> tuple[int, int]:
    """Visit a slice of the circular queue, and return its new ends."""
    work = 0
    while head < tail and work < _SLICE_LINKS:
        node = queue[head % queue.size]
        head += 1
        queued[node] = False
        first, end = starts[node], starts[node + 1]
        work += 1 + end - first
        for link in range(first, end):
            if neighbours[link] != node:
                votes[labels[neighbours[link]]] += weights[link]

        winner, most, tied = labels[node], 0.0, 0
        for link in range(first, end):
            label = labels[neighbours[link]]
            if votes[label] > most:
                winner, most, tied = label, votes[label], 1
            elif votes[label] == most > 0:
                tied += 1
                if random_below(state, tied) == 0:
                    winner = label
            votes[label] = 0.0

        if winner != labels[node]:
            labels[node] = winner
            for link in range(first, end):
                other = neighbours[link]
                if labels[other] != winner and not queued[other]:
                    queue[tail % queue.size] = other
                    tail += 1
                    queued[other] = True
    return head, tail
