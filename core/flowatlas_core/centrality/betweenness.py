"""Betweenness, exact or from a sample of searches.

NetworKit computes it in one call that cannot be interrupted. So a long call is made in a child
process, which runs this file and is killed when the work is cancelled.
"""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from tempfile import TemporaryFile
from threading import Lock

import numpy as np

from flowatlas_core.arrays import Floats, Indices
from flowatlas_core.centrality.library import hop_graph, single_threaded_networkit
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

_LONGEST_CALL_SECONDS = 1.0
_SEARCHES_TO_LOAD = 10  # what handing the network to the library costs
_POLL_SECONDS = 0.1
_LIBRARY_SEED = Lock()  # NetworKit has one seed for the whole process


def betweenness(
    network: Network, samples: int | None = None, *, seed: int, progress: Progress = SILENT
) -> Floats:
    """Return the share of shortest paths through each node, averaged over pairs of other nodes.

    Paths count hops. It is exact (Brandes 2001) unless `samples` is below the number of nodes; then
    it is the unbiased estimate from that many searches (Geisberger, Sanders and Schultes 2008).
    """
    count = network.node_count
    if count < 3:
        return np.zeros(count)
    searches = min(samples or count, count)
    links = np.stack([network.sources, network.targets])
    settings = [count, int(network.directed), searches, seed]
    seconds = (searches + _SEARCHES_TO_LOAD) * search_seconds(count, network.link_count)
    if seconds <= _LONGEST_CALL_SECONDS:
        scores = _path_counts(links, *settings)
    else:
        scores = _path_counts_in_child(links, settings, seconds, progress)
    return scores / ((count - 1) * (count - 2))


def search_seconds(nodes: int, links: int) -> float:
    """Return the rough time of one of the searches. They slow down as they outgrow the caches."""
    return (150e-9 * nodes + 25e-9 * links) * (1 + min(nodes / 50_000, 2))


def _path_counts(links: Indices, count: int, directed: int, searches: int, seed: int) -> Floats:
    """Sum each node's share of the shortest paths over ordered pairs."""
    networkit = single_threaded_networkit()
    if searches == count:
        graph = hop_graph(count, links[0], links[1], bool(directed))
        return np.array(networkit.centrality.Betweenness(graph).run().scores())

    # A search credits a node by how far along the path it lies, so that one from each end of a
    # path make up the whole. With direction, half of them must therefore go against the links.
    sides = [links, links[::-1]] if directed else [links]
    each, total = -(-searches // len(sides)), np.zeros(count)
    with _LIBRARY_SEED:
        networkit.setSeed(seed, False)
        for side in sides:
            graph = hop_graph(count, side[0], side[1], bool(directed))
            total += networkit.centrality.EstimateBetweenness(graph, each).run().scores()
    # NetworKit makes one search more than it is asked for, and more than it divides by.
    return total / len(sides) * each / (each + 1)


def _path_counts_in_child(
    links: Indices, settings: list[int], seconds: float, progress: Progress
) -> Floats:
    command = [sys.executable, "-P", "-m", __name__, str(os.getpid()), *map(str, settings)]
    with TemporaryFile() as question, TemporaryFile() as answer:
        np.save(question, links)
        question.seek(0)
        began = time.monotonic()
        with subprocess.Popen(command, stdin=question, stdout=answer) as child:
            try:
                while child.poll() is None:
                    # The library does not say how far it has come, so go by the clock.
                    elapsed = time.monotonic() - began
                    progress(elapsed / max(seconds, 1.1 * elapsed))
                    time.sleep(_POLL_SECONDS)
            finally:
                child.kill()
        if child.returncode:
            raise ChildProcessError(f"The betweenness process ended with {child.returncode}.")
        answer.seek(0)
        return np.asarray(np.load(answer))


def _answer(parent: int, *settings: int) -> None:
    """Be the child: read links, write scores, and give up if the parent dies."""
    scores = ThreadPoolExecutor(1).submit(_path_counts, np.load(sys.stdin.buffer), *settings)
    while wait([scores], _POLL_SECONDS).not_done:
        if os.getppid() != parent:
            os._exit(1)
    np.save(sys.stdout.buffer, scores.result())


if __name__ == "__main__":
    _answer(*map(int, sys.argv[1:]))
