"""The optimiser beside Infomap: ten trials each, on the same number of threads.

Both start from links in memory and end with the best partition, so both times hold the flow.
"""

import argparse
from dataclasses import replace
from statistics import geometric_mean, mean

import numpy as np
from infomap import Infomap, Options

from benchmarks.harness import Measured, data_file, measure, print_machine, print_table
from flowatlas_core.communities.detection import Detector
from flowatlas_core.formats import ReadOptions, read_network
from flowatlas_core.network import Network
from flowatlas_core.validation.lfr import LFR, lfr_network

TRIALS = 10
FILES = {
    "power": "power.gml",
    "polblogs": "polblogs.gml",
    "facebook": "facebook_combined.txt",
    "as": "as-22july06.gml",
}


def million_links() -> Network:
    return lfr_network(LFR(nodes=100_000, average_degree=20, max_degree=100, max_size=200))


def load(name: str) -> Network:
    if name == "lfr":
        return million_links()
    path = data_file(f"networks/{FILES[name]}")
    return read_network(path, ReadOptions(largest_component=True)).network


def ours(network: Network, detector: Detector, threads: int = 1) -> Measured[float]:
    uncached = replace(network)
    return measure(lambda: detector.detect(uncached, threads=threads).codelength)


def infomap(network: Network, detector: Detector, threads: int = 1) -> Measured[float]:
    options = Options(
        directed=network.directed,
        two_level=detector.two_level,
        regularized=detector.scheme.flow == "regularized",
        num_trials=detector.trials,
        num_threads=threads,
        parallel_trials=threads > 1,
        seed=1,
    )
    peer = Infomap(options=options)
    peer.add_nodes(range(network.node_count))
    peer.add_links(np.column_stack([network.sources, network.targets]))
    return measure(lambda: peer.run().codelength)


def warm_up() -> None:
    Detector(trials=1).detect(lfr_network(LFR(mixing=0.05)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=[*FILES, "lfr"])
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    warm_up()
    speeds, lengths = [], []

    def rows():
        for name in arguments.networks:
            network = load(name)
            for search in ("two-level", "nested"):
                detector = Detector(two_level=search == "two-level", trials=TRIALS)
                mine, peer = (run(network, detector, arguments.threads) for run in (ours, infomap))
                speeds.append(peer.seconds / mine.seconds)
                lengths.append(mine.value / peer.value - 1)
                times = f"{mine.seconds:.2f}", f"{peer.seconds:.2f}", f"{speeds[-1]:.1f}×"
                bits = f"{mine.value:.4f}", f"{lengths[-1]:+.2%}"
                yield name, f"{network.link_count:,}", search, *times, *bits
        yield "mean", "", "", "", "", f"{geometric_mean(speeds):.1f}×", "", f"{mean(lengths):+.2%}"

    print_machine()
    columns = ["network", "links", "search", "ours, s", "Infomap, s", "speed", "bits"]
    print_table([*columns, "against Infomap's"], rows())


if __name__ == "__main__":
    main()
