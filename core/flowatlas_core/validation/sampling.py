"""Random samples of a network's links. Every node stays."""

from dataclasses import replace

import numpy as np

from flowatlas_core.arrays import Counts, Floats
from flowatlas_core.network import Network
from flowatlas_core.similarity.splits import NonLinks

# NumPy draws without replacement from fewer than this.
_MOST_UNITS_DRAWN_EXACTLY = 10**9


def has_whole_weights(network: Network) -> bool:
    weights = network.weights
    return bool((weights == np.rint(weights)).all() and weights.sum() <= 2**53)


def observations(network: Network) -> Counts:
    """Return how often each link was seen: its weight if all weights are whole, or else once."""
    if has_whole_weights(network):
        return network.weights.astype(np.int64)
    return np.ones(network.link_count, np.int64)


def split(
    network: Network, fraction: float, random: np.random.Generator
) -> tuple[Network, Network]:
    """Take a fraction of the observations at random. Return what is left, and what was taken."""
    counts = observations(network)
    total = int(counts.sum())
    if total < _MOST_UNITS_DRAWN_EXACTLY:
        taken = random.multivariate_hypergeometric(counts, round(fraction * total))
    else:
        taken = random.binomial(counts, fraction)
    weights = network.weights / counts * taken
    return _reweighted(network, network.weights - weights), _reweighted(network, weights)


def _reweighted(network: Network, weights: Floats) -> Network:
    return replace(network, weights=weights).with_links(weights > 0)


def rewired(network: Network, fraction: float, random: np.random.Generator) -> Network:
    """Move a fraction of the links, each with its weight, to pairs of nodes drawn uniformly.

    No two links come to join the same pair, self-links stay where they are, and the links of a
    bipartite network stay between its sides.
    """
    movable = np.flatnonzero(network.sources != network.targets)
    moved = random.choice(movable, round(fraction * movable.size), replace=False)
    non_links = NonLinks(network)
    # The pairs that the links leave are free too, so some links land on one of those.
    places = random.choice(moved.size + non_links.count, moved.size, replace=False)
    is_new = places >= moved.size
    new, vacated = non_links.draw(int(is_new.sum()), random), moved[places[~is_new]]
    sources, targets = network.sources.copy(), network.targets.copy()
    sources[moved[is_new]], targets[moved[is_new]] = new.sources, new.targets
    sources[moved[~is_new]] = network.sources[vacated]
    targets[moved[~is_new]] = network.targets[vacated]
    links = Network.from_links(
        network.ids, sources, targets, network.weights, directed=network.directed
    )
    return replace(network, sources=links.sources, targets=links.targets, weights=links.weights)
