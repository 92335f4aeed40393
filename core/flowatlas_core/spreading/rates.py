"""The infection probabilities that the papers use by default. Both ignore weights."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from flowatlas_core.centrality.classic import degree, neighbours
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

_MOST_ITERATIONS = 2000


def epidemic_threshold(network: Network) -> float:
    """Return ⟨k⟩ / (⟨k²⟩ − ⟨k⟩) on total degrees, capped at 1 (Wang et al. 2016)."""
    degrees = degree(network)
    ends, onward = int(degrees.sum()), int((degrees * (degrees - 1)).sum())
    return ends / onward if onward > ends else 1.0


def spectral_threshold(network: Network, *, progress: Progress = SILENT) -> float:
    """Return 1 / λ_max of the adjacency matrix without self-links, capped at 1."""
    # Links between strong components add no eigenvalue, but would stall the iteration.
    component = connected_components(network.adjacency, connection="strong")[1]
    links = neighbours(network.with_links(component[network.sources] == component[network.targets]))
    vector, largest = np.ones(network.node_count), 0.0
    for iteration in range(_MOST_ITERATIONS):
        progress(iteration / _MOST_ITERATIONS)
        image = links @ vector
        previous, largest = largest, float((image * vector).sum() / (vector * vector).sum())
        if abs(largest - previous) <= 1e-10 * largest and iteration > 10:
            break
        vector += image  # iterating A + I, as A alone oscillates on a bipartite network
        vector /= vector.max()
    return 1 / max(largest, 1.0)
