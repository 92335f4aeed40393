from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest

from flowatlas_core.arrays import as_indices
from flowatlas_core.communities.detection import Detector
from flowatlas_core.network import Network
from flowatlas_core.similarity import top_lists
from flowatlas_core.similarity.combined import Combined, Features, fit_weights
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_core.similarity.top_lists import TopLists
from tests.core.similarity.examples import all_pairs, brute_force_top, listed, mapsim_of
from tests.networks import planted_network, random_paths, rough_network


@pytest.fixture(autouse=True)
def small_slices(monkeypatch):
    monkeypatch.setattr(top_lists, "_TARGETS_PER_SLICE", 500)


def all_bits(scorer, network):
    return scorer.bits(all_pairs(network.node_count)).reshape(network.node_count, -1)


def combined_on(network):
    detector = Detector(trials=1, two_level=True)
    features = Features(network, MapSim(detector.detect(network)))
    return Combined(features, fit_weights(network, detector, seed=1))


@pytest.mark.parametrize("seed", range(24))
def test_lists_equal_a_brute_force_ranking_of_random_nested_partitions(seed):
    network = rough_network(seed, directed=seed % 3 == 0)
    if seed % 4 == 0:  # without weights, many targets tie
        network = replace(network, weights=np.ones(network.link_count))
    flow = "regularized" if seed % 5 == 0 else "auto"
    mapsim = mapsim_of(network, random_paths(seed, network, depth=1 + seed % 3), flow=flow)
    bits, unlinked = all_bits(mapsim, network), network.adjacency.toarray() == 0
    sources = as_indices(np.random.default_rng(seed).permutation(40))
    for count in (1, 7, 100):
        for exclude in (True, False):
            found = TopLists(count, exclude).of(sources, network, mapsim, threads=1 + seed % 2)
            assert listed(found) == brute_force_top(bits, sources, count, unlinked | (not exclude))
        alone = mapsim.ranking.top(sources[:1], count, network.adjacency)
        assert listed(alone) == brute_force_top(bits, sources[:1], count, unlinked)


def test_a_lone_node_has_an_empty_list():
    network = Network.from_links(1, [0], [0])
    found = TopLists(5).of(as_indices([0]), network, mapsim_of(network, {"0": [1]}))
    assert listed(found) == []


@pytest.mark.parametrize("method", ["mapsim", "combined"])
def test_lists_across_the_sides_of_a_bipartite_network(method):
    random = np.random.default_rng(1)
    on_b = random.random(60) < 0.4
    ends = [random.choice(np.flatnonzero(side), 200) for side in (on_b, ~on_b)]
    sides = {"side": pa.array(np.where(on_b, "b", "a"))}
    network = replace(Network.from_links(60, *ends), bipartite=True, attributes=sides)
    scorer = mapsim_of(network, random_paths(1, network))
    if method == "combined":
        scorer = combined_on(network)
    sources = as_indices(random.permutation(60))
    found = TopLists(5, across_sides=True).of(sources, network, scorer)
    allowed = (network.adjacency.toarray() == 0) & (on_b != on_b[:, np.newaxis])
    assert listed(found) == brute_force_top(all_bits(scorer, network), sources, 5, allowed)


@pytest.mark.parametrize("directed", [False, True])
def test_combined_lists_rank_their_documented_candidates(directed):
    network = planted_network(2, [20, 200], [0.3, 0.02], directed=directed)
    model, sources = combined_on(network), as_indices(np.arange(200))
    unlinked = network.adjacency.toarray() == 0
    by_mapsim = all_bits(model.features.mapsim, network)
    candidates = np.zeros_like(unlinked)
    for source, target, _ in brute_force_top(by_mapsim, sources, 50, unlinked):
        candidates[source, target] = True
    near = model.features.neighbourhoods.closest(sources, 50, network.adjacency)
    candidates[near.sources, near.targets] = True
    expected = brute_force_top(all_bits(model, network), sources, 5, candidates)
    assert listed(TopLists(5).of(sources, network, model, threads=2)) == expected
