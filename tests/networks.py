"""Small networks with known answers, and random ones."""

import numpy as np
import pyarrow as pa

from flowatlas_core.communities.given import given_partition, paths_of_modules
from flowatlas_core.network import Network

# The toy network of Blöcker, Nieves and Rosvall 2022.
TOY = "1 2\n1 3\n1 4\n2 4\n3 4\n4 5\n5 6\n5 7\n5 8\n6 7\n"
TWO_CYCLES = "1 2 3\n2 3 2\n3 1 2\n3 4 1\n4 5 2\n5 6 2\n6 4 3\n6 1 1\n5 7 1\n"
TWO_SIDES = "1 5\n1 6\n2 5\n2 6\n2 7\n3 7\n3 8\n4 7\n4 8\n"
TWO_TRIANGLES = "1 2\n2 3\n1 3\n3 4\n4 5\n5 6\n4 6\n"


def network_of(text, *, directed=False):
    """Build a network from lines of links between the ids 1, 2, 3 and so on."""
    links = np.array([line.split() for line in text.splitlines()], float)
    ends = links[:, :2].astype(int) - 1
    ids = pa.array([str(node) for node in range(1, ends.max() + 2)])
    weights = links[:, 2] if links.shape[1] > 2 else None
    return Network.from_links(ids, *ends.T, weights, directed=directed)


def modules_of(text):
    """Map nodes to paths: `12,34 5678` is two top modules, the first with two submodules."""
    return {
        node: [top, sub] if "," in module else [top]
        for top, module in enumerate(text.split(), 1)
        for sub, nodes in enumerate(module.split(","), 1)
        for node in nodes
    }


def partition_of(network, text):
    return given_partition(network, paths_of_modules(modules_of(text)))


def rough_network(seed, *, directed, nodes=40):
    """A weighted network with self-links, dangling and isolated nodes and several components."""
    random = np.random.default_rng(seed)
    sources, targets = random.integers(0, nodes - 6, (2, 2 * nodes))
    sources = np.append(sources, [3, nodes - 5, nodes - 4])
    targets = np.append(targets, [3, nodes - 4, nodes - 3])
    weights = random.integers(1, 6, sources.size) if seed % 2 else random.random(sources.size) + 0.1
    return Network.from_links(nodes, sources, targets, weights, directed=directed)


def planted_network(seed, sizes, chances, *, directed=False):
    """Nested blocks: their `sizes` up to the whole network, and the chance of a link in each."""
    random = np.random.default_rng(seed)
    sources, targets = np.triu_indices(sizes[-1], 1)
    chance = np.select([sources // size == targets // size for size in sizes], chances)
    linked = random.random(sources.size) < chance
    ends = random.permuted(np.array([sources[linked], targets[linked]]), axis=0)
    return Network.from_links(sizes[-1], *ends, directed=directed)


def random_paths(seed, network, depth=3):
    """Map each node to a random path, with branches that end at different depths."""
    random = np.random.default_rng(seed)
    steps = random.integers(1, 4, (network.node_count, depth))
    return {
        node: path[: min(path[0], depth)].tolist()
        for node, path in zip(network.ids.to_pylist(), steps, strict=True)
    }


def link_list(network):
    """Write a network's links as lines of text, without their weights."""
    ids = network.ids.to_pylist()
    return "".join(
        f"{ids[a]} {ids[b]}\n" for a, b in zip(network.sources, network.targets, strict=True)
    )
