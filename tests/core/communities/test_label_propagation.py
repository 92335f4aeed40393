import numpy as np
import pytest

from flowatlas_core.communities.label_propagation import label_propagation
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT
from flowatlas_core.randomness import kernel_state
from tests.networks import planted_network, rough_network


def modules(network, seed=1):
    return label_propagation(network, kernel_state(seed), SILENT).finest


@pytest.mark.parametrize("directed", [False, True])
def test_recovers_planted_modules(directed):
    network = planted_network(1, [25, 150], [0.7, 0.005], directed=directed)
    assert modules(network).tolist() == (np.arange(150) // 25).tolist()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_every_node_ends_in_a_module_that_weighs_most_around_it(seed, directed):
    network = rough_network(seed, directed=directed)
    found = modules(network, seed)
    weights = network.adjacency.toarray() * (1 - np.eye(network.node_count))
    votes = (weights + weights.T) @ np.eye(found.max() + 1)[found]
    assert votes[np.arange(found.size), found] == pytest.approx(votes.max(axis=1))
    assert len(set(zip(found, network.components, strict=True))) == found.max() + 1


def test_the_seed_settles_ties():
    ring = Network.from_links(60, np.arange(60), (np.arange(60) + 1) % 60)
    assert modules(ring, 1).tolist() == modules(ring, 1).tolist() != modules(ring, 2).tolist()


def test_nodes_without_links_stay_alone():
    assert modules(Network.from_links(3, [1], [1])).tolist() == [0, 1, 2]
