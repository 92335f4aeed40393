import networkx as nx
import numpy as np
import pytest

from flowatlas_core.centrality.modular import community_based, hub_bridge, modularity_vitality
from flowatlas_core.network import Network
from tests.core.centrality.graphs import TOY, TOY_MODULES, as_networkx, random_network


def test_the_toy_network_has_its_known_values():
    vitality = [0.078673, 0.027813, 0.027813, 0.049444, 0.117222, 0.090313, 0.090313, 0.030802]
    assert modularity_vitality(TOY, TOY_MODULES) == pytest.approx(vitality, abs=1e-6)
    assert hub_bridge(TOY, TOY_MODULES).tolist() == [12, 8, 8, 13, 13, 8, 8, 4]
    assert community_based(TOY, TOY_MODULES).tolist() == [1.5, 1, 1, 2, 2, 1, 1, 0.5]


def modularity(graph, modules):
    groups = [{node for node in graph if modules[node] == label} for label in set(modules)]
    return nx.community.modularity(graph, groups) if graph.number_of_edges() else 0


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("nodes", "links"), [(1, 1), (3, 0), (3, 2), (12, 8), (20, 90)])
def test_the_measures_follow_their_definitions(nodes, links, directed):
    network = random_network(nodes, links, directed=directed, weighted=True)
    graph, modules = as_networkx(network), np.arange(nodes, dtype=np.int32) % 3
    sizes = np.bincount(modules)
    vitality, bridge, based = [], [], []
    for node in graph:
        rest = graph.subgraph(set(graph) - {node})
        vitality.append(abs(modularity(graph, modules) - modularity(rest, modules)))
        around = [modules[other] for other in graph[node] if other != node]
        outside = [module for module in around if module != modules[node]]
        inside = len(around) - len(outside)
        bridge.append(sizes[modules[node]] * inside + len(set(outside)) * len(outside))
        based.append(sum(sizes[module] for module in around) / nodes)
    assert modularity_vitality(network, modules) == pytest.approx(vitality)
    assert hub_bridge(network, modules).tolist() == bridge
    assert community_based(network, modules) == pytest.approx(based)


def test_removing_the_centre_of_a_star_takes_all_its_modularity():
    star = Network.from_links(4, [0, 0, 0], [1, 2, 3], [0.1, 0.2, 0.7])
    modules = np.array([0, 0, 1, 1], np.int32)
    whole = modularity(as_networkx(star), modules)
    assert modularity_vitality(star, modules)[0] == pytest.approx(abs(whole))
