"""The networks of the benchmarks: real ones by name, and generated ones such as `lfr0.3-1M`."""

import numpy as np
from scipy.spatial import KDTree

from benchmarks.harness import data_file
from flowatlas_core.formats import ReadOptions, read_network
from flowatlas_core.network import Network
from flowatlas_core.validation.lfr import LFR, lfr_network

REAL = {
    "power": "power.gml",
    "polblogs": "polblogs.gml",
    "pgp": "PGPgiantcompo.graph",
    "hep-th": "ca-HepTh.txt",
    "openflights": "openflights.txt",
    "as": "as-22july06.gml",
    "facebook": "facebook_combined.txt",
    "wiki-vote": "wiki-Vote.txt",
    "astro-ph": "astro-ph.graph",
}
SIZES = {"10k": 10**4, "100k": 10**5, "1M": 10**6, "10M": 10**7}


def lfr(links: int, mixing: float) -> Network:
    shape = {"average_degree": 20, "max_degree": 100, "max_size": 200}
    return lfr_network(LFR(nodes=links // 10, mixing=mixing, **shape))


def geometric(links: int) -> Network:
    """Link the points of a square that lie close, for an average degree near 20."""
    nodes = links // 10
    points = np.random.default_rng(1).random((nodes, 2))
    pairs = KDTree(points).query_pairs(np.sqrt(20 / (np.pi * nodes)), output_type="ndarray")
    return Network.from_links(nodes, *pairs.T)


def scale_free(links: int) -> Network:
    """Draw directed links so that out- and in-degrees have the web's exponents, 2.7 and 2.1."""
    nodes, random = links // 5, np.random.default_rng(1)
    fitness = [random.permutation(nodes) + 10.0 for _ in range(2)]
    fitness = [fitness[0] ** (-1 / 1.7), fitness[1] ** (-1 / 1.1)]
    sources, targets = (random.choice(nodes, links, p=each / each.sum()) for each in fitness)
    apart = sources != targets
    return Network.from_links(nodes, sources[apart], targets[apart], directed=True)


GENERATED = {
    "lfr0.3": lambda links: lfr(links, 0.3),
    "lfr0.6": lambda links: lfr(links, 0.6),
    "geometric": geometric,
    "scale-free": scale_free,
}


def load(name: str) -> Network:
    """Return a network's largest component."""
    if name in REAL:
        path = data_file(f"networks/{REAL[name]}")
        return read_network(path, ReadOptions(largest_component=True)).network
    family, _, size = name.rpartition("-")
    network = GENERATED[family](SIZES[size])
    return network.subnetwork(network.largest_component())
