"""Networks as graphs of NetworKit, which is imported on first use as that takes a second."""

from typing import Any

import numpy as np

from flowatlas_core.arrays import Indices


def single_threaded_networkit() -> Any:
    """Return NetworKit with OpenMP off, a setting that holds for the calling thread alone.

    OpenMP does not survive a fork, and its sums depend on the number of threads.
    """
    import networkit

    networkit.setNumberOfThreads(1)
    return networkit


def hop_graph(node_count: int, sources: Indices, targets: Indices, *, directed: bool) -> Any:
    """Return the links as a graph without weights and self-links."""
    proper = sources != targets
    ends = sources[proper].astype(np.uint64), targets[proper].astype(np.uint64)
    networkit = single_threaded_networkit()
    if not proper.any():
        return networkit.Graph(node_count, directed=directed)
    return networkit.GraphFromCoo(ends, n=node_count, directed=directed)
