"""Random walks along the observed links, with and without teleportation."""

import numpy as np
from scipy.sparse import csr_array

from flowatlas_core.arrays import Floats, Unsigned, as_floats, ratio, rows_of
from flowatlas_core.compiled import kernel
from flowatlas_core.errors import InputError
from flowatlas_core.flow.model import Flow, Jumps, scale_rows
from flowatlas_core.memory import CACHED_BYTES, prefetch
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

_TOLERANCE = 1e-14
_ROUNDING = 1e-10
_MOST_STEPS = 200_000
# A walker who sometimes rests has the same visit rates, and cannot oscillate on a cycle or
# between the sides of a bipartite network.
_REST = 0.1

_Matrix = tuple[Unsigned, Unsigned, Floats]


def undirected_flow(network: Network) -> Flow:
    """Return flow in proportion to weight. A self-link counts once in its node's strength."""
    return reversible_flow(undirected_weights(network))


def undirected_weights(network: Network) -> csr_array:
    """Return the adjacency matrix, with the weights of a pair's two directions added up."""
    if network.directed:
        network = Network.from_links(network.ids, network.sources, network.targets, network.weights)
    return network.new_adjacency()


def reversible_flow(weights: csr_array, prior: Jumps | None = None) -> Flow:
    """Return the flow of symmetric weights, whose visit rates are the nodes' shares of them.

    The matrix becomes the flow's own, and is scaled in place.
    """
    strengths = weights.sum(axis=1) + (prior.departures() if prior else 0.0)
    total = float(strengths.sum())
    if total == 0:
        return Flow(np.full(strengths.size, 1 / strengths.size), weights, symmetric=True)
    weights.data *= 1 / total
    return Flow(
        strengths / total,
        weights,
        prior and prior.scaled(1 / total),
        symmetric=True,
        observations=total,
    )


def recorded_flow(network: Network, teleportation: float, progress: Progress = SILENT) -> Flow:
    """Return PageRank flow whose jumps to uniformly chosen nodes are coded like any step.

    Rosvall and Bergstrom 2008.
    """
    uniform = np.full(network.node_count, 1 / network.node_count)
    return _pagerank(network, teleportation, uniform, progress)


def unrecorded_flow(network: Network, teleportation: float, progress: Progress = SILENT) -> Flow:
    """Return the flow of one step along links, from PageRank that teleports to links.

    Lambiotte and Rosvall 2012.
    """
    if network.link_count == 0:
        return undirected_flow(network)
    strengths = network.adjacency.sum(axis=1)
    links = _pagerank(network, teleportation, strengths / strengths.sum(), progress).links
    links = scale_rows(links, 1 / float(links.sum()))
    return Flow(links.sum(axis=0), links)


def _pagerank(network: Network, teleportation: float, landing: Floats, progress: Progress) -> Flow:
    strengths = network.adjacency.sum(axis=1)
    follow = scale_rows(network.adjacency, ratio(1 - teleportation, strengths))
    jump = Jumps.between_all(np.where(strengths > 0, teleportation, 1.0), landing)
    return stationary_flow(follow, jump, landing, "teleportation", progress)


def stationary_flow(
    follow: csr_array, jump: Jumps, start: Floats, remedy: str, progress: Progress
) -> Flow:
    """Return the flow of a walk with these step probabilities, by power iteration.

    `remedy` names the parameter that makes a slow walk settle.
    """
    links, sources, targets = map(_matrix, (follow, jump.sources, jump.targets))
    visits, error = start.copy(), np.inf
    for _ in range(_MOST_STEPS):
        previous, error = error, _step(visits, links, sources, targets, jump.sources.shape[1])
        # Only rounding keeps the error from falling, as in the sum over many dangling nodes.
        if error < _TOLERANCE or previous <= error < _ROUNDING:
            visits /= visits.sum()
            return Flow(visits, scale_rows(follow, visits), jump.scaled(visits))
        progress(np.log(error) / np.log(_TOLERANCE))
    raise InputError(
        f"The random walk had not settled after {_MOST_STEPS:,} steps. Raise '{remedy}'.",
        field=remedy,
    )


def _matrix(matrix: csr_array) -> _Matrix:
    starts, columns = rows_of(matrix)
    return starts.view(np.uint32), columns.view(np.uint32), as_floats(matrix.data)


@kernel
def _step(visits: Floats, links: _Matrix, sources: _Matrix, targets: _Matrix, terms: int) -> float:
    """Move the visit rates on by one step, and return how far they were from settled."""
    arriving, jumping = _passed_on(visits, links, visits.size), _passed_on(visits, sources, terms)
    starts, columns, values = targets
    error = 0.0
    for node in range(visits.size):
        change = arriving[node] - visits[node]
        for entry in range(starts[node], starts[node + 1]):
            change += values[entry] * jumping[columns[entry]]
        visits[node] += (1 - _REST) * change
        error += abs(change)
    return error


@kernel
def _passed_on(visits: Floats, matrix: _Matrix, width: int) -> Floats:
    """Return `visits @ matrix`."""
    starts, columns, values = matrix
    sums, last = np.zeros(width), np.uint32(columns.size - 1)
    for node in range(visits.size):
        rate = visits[node]
        for entry in range(starts[node], starts[node + 1]):
            if sums.nbytes > CACHED_BYTES:
                prefetch(sums, columns[min(np.uint32(entry + 48), last)])
            sums[columns[entry]] += values[entry] * rate
    return sums
