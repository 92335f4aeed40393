import networkx as nx
import numpy as np
import pytest

from flowatlas_core.communities.girvan_newman import girvan_newman
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT
from flowatlas_core.randomness import kernel_state
from tests.core.centrality.graphs import as_networkx
from tests.networks import planted_network, rough_network


def modules(network):
    found = girvan_newman(network, kernel_state(1), SILENT).finest
    return {frozenset(np.flatnonzero(found == module).tolist()) for module in set(found)}


def test_recovers_planted_modules():
    found = modules(planted_network(1, [16, 64], [0.6, 0.03]))
    assert found == {frozenset(range(first, first + 16)) for first in range(0, 64, 16)}


def test_karate_club_has_the_published_modularity():
    club = nx.karate_club_graph()
    found = modules(Network.from_links(34, *np.array(club.edges).T))
    assert len(found) == 5
    assert nx.community.modularity(club, found, weight=None) == pytest.approx(0.4013, abs=1e-4)


@pytest.mark.parametrize(("seed", "directed"), [(0, False), (2, True), (4, False)])
def test_agrees_with_networkx_on_weighted_networks(seed, directed):
    network = rough_network(seed, directed=directed)
    plain = as_networkx(Network.from_links(40, network.sources, network.targets, network.weights))

    def busiest(graph):
        betweenness = nx.edge_betweenness_centrality(graph)
        return max(betweenness, key=lambda link: betweenness[link] / graph.edges[link]["weight"])

    cuts, graph = nx.community.girvan_newman(plain, busiest), as_networkx(network)
    best = max(cuts, key=lambda cut: nx.community.modularity(graph, cut))
    assert modules(network) == set(map(frozenset, best))


def test_tiny_networks():
    assert modules(Network.from_links(2, [0], [0])) == {frozenset([0]), frozenset([1])}
    assert modules(Network.from_links(4, [0, 2], [1, 3])) == {frozenset([0, 1]), frozenset([2, 3])}
