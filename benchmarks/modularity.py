"""Louvain and Leiden beside igraph's: the best modularity of ten runs each, on one thread."""

import random

import igraph
import numpy as np

from benchmarks.harness import measure, print_machine, print_table
from benchmarks.networks import load
from benchmarks.optimiser import TRIALS, warm_up
from flowatlas_core.communities.detection import Detector, Method
from flowatlas_core.network import Network

PEERS = {
    "louvain": lambda graph: graph.community_multilevel(),
    "leiden": lambda graph: graph.community_leiden("modularity", n_iterations=-1),
}


def row(name: str, network: Network, method: Method) -> list[str]:
    graph = igraph.Graph(network.node_count, np.column_stack([network.sources, network.targets]))
    random.seed(1)
    mine = measure(Detector(method, trials=TRIALS).detect, network)
    peer = measure(lambda: [PEERS[method](graph).membership for _ in range(TRIALS)])
    ours, theirs = (
        graph.modularity(mine.value.partition.finest),
        max(map(graph.modularity, peer.value)),
    )
    return [
        name,
        method,
        f"{ours:.4f}",
        f"{ours / theirs - 1:+.2%}",
        f"{peer.seconds / mine.seconds:.1f}×",
    ]


def main() -> None:
    warm_up()
    networks = {name: load(name) for name in ("power", "facebook", "as")}
    print_machine()
    print_table(
        ["network", "method", "modularity", "against igraph's", "speed"],
        (row(name, network, method) for name, network in networks.items() for method in PEERS),
    )


if __name__ == "__main__":
    main()
