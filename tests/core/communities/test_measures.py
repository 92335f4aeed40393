import networkx as nx
import numpy as np
import pytest

from flowatlas_core.communities.measures import effective_modules, mixing, modularity
from tests.networks import TOY, TWO_CYCLES, network_of, rough_network


def test_check_values():
    halves = np.repeat([0, 1], 4)
    assert modularity(network_of(TOY), halves) == pytest.approx(0.395)
    assert mixing(network_of(TOY), halves) == 0.1
    cycles = network_of(TWO_CYCLES, directed=True)
    assert modularity(cycles, np.repeat([0, 1], [3, 4])) == pytest.approx(0.380623, abs=1e-6)
    assert effective_modules(np.array([0, 0, 1, 2])) == pytest.approx(2**1.5)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("directed", [False, True])
def test_modularity_agrees_with_networkx(directed, seed):
    network = rough_network(seed, directed=directed)
    modules = np.random.default_rng(seed).integers(0, 4, network.node_count)
    graph = nx.empty_graph(network.node_count, nx.DiGraph if directed else nx.Graph)
    graph.add_weighted_edges_from(
        zip(network.sources, network.targets, network.weights, strict=True)
    )
    groups = [set(np.flatnonzero(modules == module)) for module in range(4)]
    expected = nx.community.modularity(graph, groups, resolution=1.3)
    assert modularity(network, modules, 1.3) == pytest.approx(expected)
