"""The links as every cover sees them: without direction, weights and self-links."""

import numpy as np

from flowatlas_core.arrays import Indices, as_indices
from flowatlas_core.network import Network


def plain(network: Network) -> Network:
    proper = network.with_links(network.sources != network.targets)
    return Network.from_links(network.ids, proper.sources, proper.targets)


def by_rising_degree(network: Network) -> tuple[Network, Indices]:
    """Return the plain network renumbered by rising degree, and each new number's old one.

    No node then has more than √(2 links) neighbours with a higher number, which bounds the work of
    finding triangles and cliques around hubs (Chiba and Nishizeki 1985).
    """
    network = plain(network)
    ends = np.concatenate([network.sources, network.targets])
    old = as_indices(np.argsort(np.bincount(ends, minlength=network.node_count), kind="stable"))
    new = np.empty_like(old)
    new[old] = np.arange(old.size)
    return Network.from_links(network.ids, new[network.sources], new[network.targets]), old


def first_links(network: Network) -> Indices:
    """Return where the links from each node to higher ones start, and where the last end."""
    return as_indices(np.searchsorted(network.sources, np.arange(network.node_count + 1)))
