"""Spreading power against cynetdiff, and spreading power and vitality on a million links."""

from array import array
from statistics import median

import numpy as np
from cynetdiff.models import IndependentCascadeModel

from benchmarks.harness import data_file, in_fresh_process, measure, print_machine, print_table
from flowatlas_core.centrality.modular import modularity_vitality
from flowatlas_core.network import Network
from flowatlas_core.spreading.power import spreading_power
from flowatlas_core.spreading.rates import epidemic_threshold
from flowatlas_core.validation.lfr import LFR, lfr_network
from tests.core.spreading.published import journal_network

RUNS = 1000
LINKS = 1_000_000


def cynetdiff_power(network, beta):
    """Run all of a node's outbreaks in one compiled call, which is cynetdiff's fastest way."""
    links = network.adjacency
    model = IndependentCascadeModel(
        array("I", links.indptr[:-1]), array("I", links.indices), activation_prob=beta, rng=1
    )
    nodes = range(network.node_count)
    return np.array([model.compute_marginal_gains([node], [], RUNS)[0] for node in nodes])


def against_cynetdiff(name):
    network = journal_network(name)
    beta = epidemic_threshold(network)
    repeats = [measure(spreading_power, network, beta, runs=RUNS, seed=1) for _ in range(9)]
    ours, seconds = repeats[0].value.mean, median(repeat.cpu_seconds for repeat in repeats)
    peer = measure(cynetdiff_power, network, beta)
    return (
        name,
        f"{seconds:.3f}",
        f"{peer.cpu_seconds:.2f}",
        f"{peer.cpu_seconds / seconds:.0f}×",
        f"{ours.mean():.3f} / {peer.value.mean():.3f}",
        f"{np.corrcoef(ours, peer.value)[0, 1]:.3f}",
    )


def lfr():
    network = lfr_network(LFR(nodes=LINKS // 10, average_degree=20), seed=1)
    return network, np.unique(network.attributes["planted"], return_inverse=True)[1]


def sparse_random():
    """The hard case: half the links are open in each run, and no cache holds the nodes."""
    ends = np.random.default_rng(1).integers(LINKS, size=(2, LINKS))
    return Network.from_links(LINKS, *ends), np.arange(LINKS) // 100


def at_scale(make):
    network, modules = make()
    beta = epidemic_threshold(network)
    spreading_power(network, beta, runs=1, seed=1)  # compiles
    power = measure(spreading_power, network, beta, runs=RUNS, seed=1)
    vitality = measure(modularity_vitality, network, modules.astype(np.int32))
    return (
        make.__name__.replace("_", " "),
        f"{network.node_count:,}",
        f"{network.link_count:,}",
        f"{power.cpu_seconds:.1f}",
        f"{power.peak_memory / 1e6:.0f}",
        f"{vitality.cpu_seconds:.2f}",
    )


def main():
    data_file("networks")
    print_machine()
    print(f"Spreading power, {RUNS} runs a node at the epidemic threshold, in CPU seconds\n")
    print_table(
        ["network", "flowatlas, s", "cynetdiff, s", "speed", "means", "correlation"],
        map(against_cynetdiff, ["power", "polblogs", "ego-facebook"]),
    )
    print_table(
        ["network", "nodes", "links", "spreading power, s", "process peak, MB", "vitality, s"],
        (in_fresh_process(at_scale, make) for make in (lfr, sparse_random)),
    )


if __name__ == "__main__":
    main()
