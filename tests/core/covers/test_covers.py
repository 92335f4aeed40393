from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from flowatlas_core.covers import clique_percolation, demon
from flowatlas_core.covers.clique_count import estimate_cliques
from flowatlas_core.covers.cover import Cover
from flowatlas_core.covers.detection import CoverDetector
from flowatlas_core.covers.links import plain
from flowatlas_core.network import Network
from tests.core.centrality.graphs import as_networkx, random_network
from tests.networks import planted_network

DETECTORS = [CoverDetector(), CoverDetector("clique_percolation", k=4), CoverDetector("bigclam")]
every_detector = pytest.mark.parametrize("detector", DETECTORS, ids=lambda each: each.method)


def communities(cover):
    return [set(np.flatnonzero(row).tolist()) for row in cover.members.toarray()]


def network_of_groups(groups, chance=1.0):
    random = np.random.default_rng(1)
    links = np.array([pair for group in groups for pair in combinations(group, 2)])
    return Network.from_links(int(links.max()) + 1, *links[random.random(len(links)) < chance].T)


def worst_match(planted, found):
    """Return the lowest F1 score of any community with its best match on the other side."""
    scores = np.array([[2 * len(a & b) / (len(a) + len(b)) for a in planted] for b in found])
    return min(scores.max(axis=0).min(), scores.max(axis=1).min())


def test_a_cover_numbers_communities_by_size_and_then_by_lowest_node():
    cover = Cover.of(6, [9, 9, 7, 7, 7, 8, 8, 8], [0, 1, 4, 2, 4, 1, 2, 3])
    assert communities(cover) == [{1, 2, 3}, {0, 1}, {2, 4}]
    assert cover.communities_per_node.tolist() == [1, 2, 2, 1, 1, 0]


@every_detector
@pytest.mark.parametrize("seed", [1, 2])
def test_recovers_planted_communities(detector, seed):
    network = planted_network(seed, [25, 150], [0.6, 0.005], directed=seed == 2)
    planted = [set(range(first, first + 25)) for first in range(0, 150, 25)]
    assert worst_match(planted, communities(detector.detect(network, seed=seed))) > 0.9


@every_detector
def test_finds_the_nodes_that_cliques_share(detector):
    planted = [set(range(first, first + 10)) for first in range(0, 32, 8)]
    assert communities(detector.detect(network_of_groups(planted))) == planted


def test_bigclam_recovers_wide_overlaps():
    planted = [set(range(first, first + 40)) for first in (0, 30, 60)]
    cover = CoverDetector("bigclam", communities=3).detect(network_of_groups(planted, 0.5))
    assert worst_match(planted, communities(cover)) > 0.9


@pytest.mark.parametrize("count", [1, 2, 9, 40])
def test_bigclam_keeps_to_the_number_of_communities(count):
    network = planted_network(1, [10, 40], [0.8, 0.05])
    found = CoverDetector("bigclam", communities=count).detect(network).community_count
    assert min(count, 4) <= found <= count


@every_detector
@pytest.mark.parametrize("links", [([], []), ([0], [0])])
def test_a_network_without_links_between_nodes_has_no_community(detector, links):
    assert detector.detect(Network.from_links(3, *links)).community_count == 0


@pytest.mark.parametrize("k", [2, 3, 4, 5, 6, 30])
@pytest.mark.parametrize(("nodes", "links"), [(60, 300), (30, 330), (40, 25)])
def test_clique_percolation_agrees_with_networkx(k, nodes, links):
    network = random_network(nodes, links, directed=True, weighted=True, seed=k)
    expected = nx.community.k_clique_communities(as_networkx(plain(network)), k)
    found = communities(clique_percolation.clique_percolation(network, k))
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))


def test_clique_percolation_goes_on_from_slice_to_slice():
    planted = [set(range(50)), set(range(47, 95))]  # 3.8 million cliques of 5
    cover = clique_percolation.clique_percolation(network_of_groups(planted), 5)
    assert communities(cover) == planted


def test_the_estimate_of_cliques_is_near_their_count():
    network = planted_network(1, [20, 100], [0.7, 0.05])
    counts = Counter(map(len, nx.enumerate_all_cliques(as_networkx(network))))
    assert estimate_cliques(network, 5) == pytest.approx([counts[k] for k in range(2, 6)], rel=0.1)


@pytest.mark.parametrize("epsilon", [0, 0.25, 0.5])
def test_demon_leaves_no_two_communities_that_it_should_merge(epsilon):
    found = communities(demon.demon(random_network(150, 700), epsilon, 3, seed=1))
    assert len(found) > 10
    assert min(map(len, found)) >= 3
    assert all(len(small - big) > epsilon * len(small) for big, small in combinations(found, 2))


def test_demon_merges_at_exactly_epsilon():
    network = network_of_groups([range(10), range(8, 13)])  # 3 of 5 nodes are outside
    assert demon.demon(network, 0.6, 3, seed=1).sizes.tolist() == [13]
    assert demon.demon(network, 0.59, 3, seed=1).sizes.tolist() == [10, 5]


def test_demon_does_not_depend_on_threads(monkeypatch):
    monkeypatch.setattr(demon, "_BATCH_WORK", 500)
    network = planted_network(1, [20, 100], [0.5, 0.03])
    one, three = (demon.demon(network, 0.1, 3, seed=4, threads=threads) for threads in (1, 3))
    assert communities(one) == communities(three)
    assert one.communities_per_node.all()
