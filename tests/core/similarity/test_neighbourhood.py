from math import sqrt

import networkx as nx
import numpy as np
import pytest

from flowatlas_core.arrays import as_indices
from flowatlas_core.network import Network
from flowatlas_core.similarity import neighbourhood
from flowatlas_core.similarity.neighbourhood import Neighbourhoods
from tests.core.similarity.examples import all_pairs, as_tuples, pairs_of
from tests.networks import rough_network


def plain_graph(network):
    graph = nx.empty_graph(network.node_count)
    graph.add_edges_from((u, v) for u, v in as_tuples(network) if u != v)
    return graph


def paths_of_three(graph, source, target):
    paths = [path for path in nx.all_simple_paths(graph, source, target, 3) if len(path) == 4]
    return sum(1 / sqrt(graph.degree[a] * graph.degree[b]) for _, a, b, _ in paths)


@pytest.mark.parametrize("directed", [False, True])
def test_indexes_agree_with_networkx(directed, monkeypatch):
    monkeypatch.setattr(neighbourhood, "_STEPS_PER_SLICE", 900)
    network = rough_network(1, directed=directed)
    graph, indexes, pairs = plain_graph(network), Neighbourhoods(network), all_pairs(40)
    pairs = pairs[pairs.sources != pairs.targets]
    ends = as_tuples(pairs)
    for ours, theirs in [
        (indexes.jaccard, nx.jaccard_coefficient),
        (indexes.adamic_adar, nx.adamic_adar_index),
        (indexes.resource_allocation, nx.resource_allocation_index),
    ]:
        assert ours(pairs) == pytest.approx([score for *_, score in theirs(graph, ends)])
    common = [len(nx.common_neighbors(graph, *pair)) for pair in ends]
    assert indexes.common_neighbors(pairs).tolist() == common
    assert indexes.paths_of_three(pairs) == pytest.approx([paths_of_three(graph, *p) for p in ends])


def test_paths_of_three_through_a_hub_that_is_searched_and_not_spread_from():
    random = np.random.default_rng(3)
    sources, targets = random.integers(0, 300, (2, 400))
    spokes = np.arange(1, 250)
    network = Network.from_links(300, [*sources, *0 * spokes], [*targets, *spokes])
    graph, indexes = plain_graph(network), Neighbourhoods(network)
    for pair in [*random.permutation(300)[:80].reshape(-1, 2), *as_tuples(network)[::30]]:
        if pair[0] != pair[1]:
            expected = paths_of_three(graph, *map(int, pair))
            assert indexes.paths_of_three(pairs_of(pair)) == pytest.approx([expected])


def test_closest_nodes_have_the_highest_resource_allocation():
    network = rough_network(2, directed=False)
    graph = plain_graph(network)
    found = as_tuples(Neighbourhoods(network).closest(as_indices(range(40)), 4, network.adjacency))
    for source in graph:
        others = [(source, node) for node in nx.non_neighbors(graph, source)]
        scores = {node: score for _, node, score in nx.resource_allocation_index(graph, others)}
        best = sorted(filter(None, scores.values()))[-4:]
        assert sorted(scores[v] for u, v in found if u == source) == pytest.approx(best)


def test_closest_nodes_are_not_sought_through_a_great_hub():
    star = Network.from_links(1003, [0] * 1001 + [1, 2], [*range(1, 1002), 1002, 1002])
    assert as_tuples(Neighbourhoods(star).closest(as_indices([1]), 5, None)) == [(1, 2)]
