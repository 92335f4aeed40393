"""Copies of a network in which a few random pairs of nodes are toggled."""

from dataclasses import replace

import numpy as np

from flowatlas_core.arrays import Counts, as_indices
from flowatlas_core.network import Network


def toggled(network: Network, toggles: float, random: np.random.Generator) -> Network:
    """Link or unlink each pair with equal probability, so that `toggles` change on average.

    A new link has the median weight. In a bipartite network it joins the two sides.
    """
    pairs = pair_count(network)
    count = random.binomial(pairs, min(toggles / max(pairs, 1), 1))
    if count == 0:
        return network
    starts, ends = _ends_of(network, random.choice(pairs, count, replace=False))
    if not network.directed:
        starts, ends = np.minimum(starts, ends), np.maximum(starts, ends)
    links = network.sources.astype(np.int64) << 32 | network.targets
    keys, first, times = np.unique(
        np.append(links, starts << 32 | ends), return_index=True, return_counts=True
    )
    usual = np.quantile(network.weights, 0.5, method="lower") if links.size else 1.0
    once = times == 1
    return replace(
        network,
        sources=as_indices(keys[once] >> 32),
        targets=as_indices(keys[once] & (2**32 - 1)),
        weights=np.append(network.weights, np.full(count, usual))[first[once]],
    )


def pair_count(network: Network) -> int:
    """Return the number of pairs that can be toggled, ordered ones if the network is directed."""
    if network.bipartite:
        one, other = _sides(network)
        pairs = one.size * other.size
    else:
        pairs = network.node_count * (network.node_count - 1) // 2
    return pairs * (1 + network.directed)


def _ends_of(network: Network, pairs: Counts) -> tuple[Counts, Counts]:
    if network.bipartite:
        one, other = _sides(network)
        backward, row, column = np.unravel_index(pairs, (2, one.size, other.size))
        ends = one[row], other[column]
        return np.where(backward, *ends[::-1]), np.where(backward, *ends)
    # With the nodes on a ring, pairs are numbered by their gap and then by their start.
    gaps, starts = np.divmod(pairs, network.node_count)
    return starts, (starts + gaps + 1) % network.node_count


def _sides(network: Network) -> tuple[Counts, Counts]:
    first = ~network.on_side_b
    return np.flatnonzero(first), np.flatnonzero(~first)
