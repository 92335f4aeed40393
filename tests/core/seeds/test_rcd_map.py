from collections import Counter
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest

from flowatlas_core.covers.cover import Cover
from flowatlas_core.covers.detection import CoverDetector
from flowatlas_core.network import Network
from flowatlas_core.seeds.penalties import penalized_scores
from flowatlas_core.seeds.ranking import best_nodes
from flowatlas_core.seeds.rcd_map import DEFAULT_DETECTOR, base_ranking, resampled_scores
from flowatlas_core.seeds.resampling import toggled
from tests.networks import rough_network

KARATE = Network.from_links(34, *np.array(nx.karate_club_graph().edges).T)


def links(network):
    return set(zip(network.sources.tolist(), network.targets.tolist(), strict=True))


@pytest.mark.parametrize(
    ("base", "first_six", "third_score"),
    [
        ("degree", [33, 0, 32, 2, 1, 31], 11.987179),
        ("closeness", [0, 33, 2, 31, 8, 13], 0.524718),
        ("betweenness", [0, 33, 5, 32, 2, 31], 0.029987),
        ("k_shell", [0, 8, 30, 1, 32, 2], 3.905882),
        ("pagerank", [33, 0, 32, 2, 1, 5], 0.065757),
    ],
)
def test_karate_club(base, first_six, third_score):
    alphas = {base: base_ranking(base, KARATE, seed=1).alpha}
    [[scores]] = resampled_scores(KARATE, alphas, [DEFAULT_DETECTOR], 0, 0, seed=1)
    assert best_nodes(scores, 6).tolist() == first_six
    assert scores[first_six[2]] == pytest.approx(third_score, abs=1e-6)


def test_a_cover_squares_the_size_and_divides_among_a_nodes_communities():
    bow_tie = Network.from_links(6, [0, 0, 1, 2, 2, 3, 4], [1, 2, 2, 3, 4, 4, 5])
    cliques = CoverDetector("clique_percolation")
    [[scores]] = resampled_scores(bow_tie, {"degree": 0.9}, [cliques], 0, 0, seed=1)
    assert scores == pytest.approx([1.9, 1.8, 4, 1.8, 2.9, 1])


@pytest.mark.parametrize("exponent", [1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_penalties_agree_with_the_plain_loop(seed, exponent):
    random = np.random.default_rng(seed)
    cover = Cover.of(41, random.integers(5, size=60), random.integers(41, size=60))
    scores = random.integers(1, 5, 41)
    members = cover.members.toarray()

    left, expected = {node: Fraction(int(score)) for node, score in enumerate(scores)}, {}
    while left:
        best = max(left, key=left.get)
        expected[best] = float(left.pop(best))
        for community in members[members[:, best]]:
            for node in left.keys() & set(np.flatnonzero(community).tolist()):
                left[node] -= Fraction(2, int(members[:, node].sum() * community.sum() ** exponent))

    found = penalized_scores(scores.astype(float), cover, 2.0, exponent)
    assert found == pytest.approx([expected[node] for node in range(41)])
    assert best_nodes(found).tolist() == list(expected)


def test_rounding_errors_do_not_part_a_tie():
    assert best_nodes(np.array([0.3, 0.1 + 0.2, 0.3 + 1e-9])).tolist() == [2, 0, 1]


def test_alpha_falls_back_to_the_highest_score():
    triangle = Network.from_links(3, [0, 0, 1], [1, 2, 2])
    assert base_ranking("betweenness", triangle, seed=1).alpha == 0
    base = base_ranking("hub_bridge", KARATE, seed=1)
    assert base.alpha == base.scores.max() > 0


@pytest.mark.parametrize(("nodes", "directed"), [(5, False), (6, False), (4, True)])
def test_every_pair_is_toggled_equally_often(nodes, directed):
    network = Network.from_links(nodes, [0, 1, 2], [1, 2, 2], directed=directed)
    random, pairs = np.random.default_rng(1), nodes * (nodes - 1) // (2 - directed)
    copies = [toggled(network, pairs / 5, random) for _ in range(1000)]
    changes = Counter(pair for copy in copies for pair in links(copy) ^ links(network))
    assert len(changes) == pairs
    assert all(150 < count < 250 for count in changes.values())


def test_a_copy_keeps_its_weights_and_gives_new_links_the_median():
    network = rough_network(1, directed=False)
    copy = toggled(network, 100, np.random.default_rng(1))
    before, after = network.adjacency.toarray(), copy.adjacency.toarray()
    assert (after == before)[(after > 0) & (before > 0)].all()
    assert set(after[before == 0]) == {0, np.median(network.weights)}


@pytest.mark.parametrize("directed", [False, True])
def test_a_bipartite_copy_stays_bipartite(directed):
    network = Network.from_links(3, [0], [1], directed=directed)
    network = replace(network, bipartite=True, attributes={"side": pa.array(["a", "b", "a"])})
    expected = {(1, 0), (1, 2), (2, 1)} if directed else {(1, 2)}
    assert links(toggled(network, 4, np.random.default_rng(1))) == expected
