"""The networks and the spreading power of Blöcker, Nieves and Rosvall 2022, as they used them."""

import numpy as np

from flowatlas_core.formats import ReadOptions, read_network
from flowatlas_core.network import Network
from flowatlas_core.spreading.power import spreading_power
from tests.shared_data import DATA

# Each network's file, and by how much its ids exceed the authors'.
FILES = {
    "uni-email": ("out.arenas-email", 1),
    "polblogs": ("polblogs.gml", 1),
    "yeast": ("out.moreno_propro", None),
    "ego-facebook": ("facebook_combined.txt", 0),
    "power": ("power.gml", 0),
}


def journal_network(name):
    options = ReadOptions(largest_component=True, weighted=False)
    network = read_network(DATA / "networks" / FILES[name][0], options).network
    if name != "uni-email":
        return network
    # Their copy has each link both ways, and a self-link at its last node.
    last = [network.node_count - 1]
    sources = np.concatenate([network.sources, network.targets, last])
    targets = np.concatenate([network.targets, network.sources, last])
    return Network.from_links(network.ids, sources, targets, directed=True)


def published_power(name, network):
    names, values = np.loadtxt(DATA / f"published/{name}.spreading_power").T
    power = np.full(network.node_count, np.nan)
    power[network.numbers_of([str(int(node) + FILES[name][1]) for node in names])] = values
    return power


def authors_beta(network):
    """The epidemic threshold of the out-degrees, which their files fit though Table 2 differs."""
    out = np.diff(network.adjacency.indptr)
    return out.sum() / (out * (out - 1)).sum()


def power_as_authors_count(network, runs):
    """Their outbreaks do not count nodes that have no out-link, even as the first."""
    counted = np.diff(network.adjacency.indptr) > 0
    power = np.zeros(network.node_count)
    rest = network.subnetwork(counted)
    power[counted] = spreading_power(rest, authors_beta(network), runs=runs, seed=1).mean
    return power
