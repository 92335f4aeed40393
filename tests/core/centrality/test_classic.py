import networkx as nx
import numpy as np
import pytest

from flowatlas_core.centrality import betweenness as betweenness_module
from flowatlas_core.centrality import closeness as closeness_module
from flowatlas_core.centrality.betweenness import betweenness
from flowatlas_core.centrality.classic import degree, k_shell, pagerank
from flowatlas_core.centrality.closeness import path_lengths
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from tests.core.centrality.graphs import as_networkx, in_order, random_network

SHAPES = [(1, 0), (1, 1), (2, 1), (3, 0), (4, 5), (30, 25), (40, 160), (150, 900)]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("nodes", "links"), SHAPES)
def test_the_classic_measures_agree_with_networkx(nodes, links, directed):
    network = random_network(nodes, links, directed=directed, weighted=True)
    graph = as_networkx(network)
    assert degree(network).tolist() == in_order(dict(graph.degree))
    expected = nx.pagerank(graph, tol=1e-14, max_iter=1000)
    assert pagerank(network) == pytest.approx(in_order(expected))
    expected = nx.betweenness_centrality(graph)
    assert betweenness(network, seed=1) == pytest.approx(in_order(expected))
    expected = nx.closeness_centrality(graph)
    assert path_lengths(network, seed=1).closeness == pytest.approx(in_order(expected))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    assert k_shell(network).tolist() == in_order(nx.core_number(graph))


def test_the_mean_path_length_is_over_connected_pairs():
    network = random_network(30, 40, directed=True)
    rows = nx.all_pairs_shortest_path_length(as_networkx(network))
    lengths = [hops for _, row in rows for hops in row.values() if hops]
    assert path_lengths(network, seed=1).mean == pytest.approx(np.mean(lengths))


@pytest.mark.parametrize("directed", [False, True])
def test_sampled_betweenness_is_unbiased(directed):
    network = random_network(25, 40, directed=directed)
    estimates = np.array([betweenness(network, 10, seed=seed) for seed in range(600)])
    error = estimates.std(axis=0) / np.sqrt(len(estimates))
    assert error.max() > 0
    assert (abs(estimates.mean(axis=0) - betweenness(network, seed=1)) <= 4 * error + 1e-12).all()


def test_sampled_closeness_is_near_and_the_same_on_any_number_of_threads():
    network = random_network(1000, 10_000, directed=True)
    sampled = path_lengths(network, 400, seed=3).closeness
    exact = path_lengths(network, seed=3).closeness
    assert (sampled != exact).any()
    assert sampled == pytest.approx(exact, rel=0.05)
    assert (sampled == path_lengths(network, 400, seed=3, threads=3).closeness).all()


def test_closeness_goes_on_from_slice_to_slice(monkeypatch):
    monkeypatch.setattr(closeness_module, "_SLICE_WORK", 1)
    network = random_network(100, 150)
    expected = in_order(nx.closeness_centrality(as_networkx(network)))
    assert path_lengths(network, seed=1).closeness == pytest.approx(expected)


@pytest.mark.parametrize("samples", [None, 20])
def test_betweenness_is_the_same_on_any_number_of_threads(monkeypatch, samples):
    monkeypatch.setattr(betweenness_module, "_BATCH_WORK", 600)
    network = random_network(50, 150, directed=True)
    alone = betweenness(network, samples, seed=5)
    assert (betweenness(network, samples, seed=5, threads=3) == alone).all()


def test_betweenness_holds_where_a_double_cannot_count_the_paths():
    layers = np.arange(3 * 700).reshape(-1, 3)  # each links to all of the next: 3^698 paths
    ends = np.repeat(layers[:-1], 3, axis=1).ravel(), np.tile(layers[1:], 3).ravel()
    scores = betweenness(Network.from_links(layers.size, *ends, directed=True), seed=1)
    before = 3 * (np.arange(layers.size) // 3)
    pairs_across = before * (layers.size - 3 - before)
    assert scores == pytest.approx(pairs_across / 3 / ((layers.size - 1) * (layers.size - 2)))


@pytest.mark.parametrize("search", [betweenness, path_lengths])
def test_long_searches_can_be_cancelled_midway(search):
    def cancel(fraction, _stage):
        if fraction > 0:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        search(random_network(20_000, 50_000), seed=1, progress=Progress(cancel))
