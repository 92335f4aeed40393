"""Networks as graphs of NetworKit, which is imported on first use as that takes a second."""

from typing import Any

from flowatlas_core.arrays import Indices
from flowatlas_core.progress import SILENT, Progress

_LINKS_AT_ONCE = 200_000  # adding them holds the GIL


def single_threaded_networkit() -> Any:
    """Return NetworKit with OpenMP off, a setting that holds for the calling thread alone.

    OpenMP does not survive a fork, and its sums depend on the number of threads.
    """
    import networkit

    networkit.setNumberOfThreads(1)
    return networkit


def hop_graph(
    nodes: int, sources: Indices, targets: Indices, directed: bool, progress: Progress = SILENT
) -> Any:
    """Return the links as a graph without weights and self-links."""
    proper = sources != targets
    sources, targets = sources[proper], targets[proper]
    graph = single_threaded_networkit().Graph(nodes, directed=directed)
    for first in range(0, sources.size, _LINKS_AT_ONCE):
        progress(first / sources.size)
        end = first + _LINKS_AT_ONCE
        graph.addEdges((sources[first:end], targets[first:end]))
    return graph
