from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pyarrow as pa
import pytest
from scipy.stats import chisquare

from flowatlas_core.errors import InputError
from flowatlas_core.network import Network
from flowatlas_core.similarity.splits import NonLinks, check_splittable, split_links
from tests.core.similarity.examples import FIGURE_2, as_tuples
from tests.networks import network_of, planted_network, rough_network


def by_id(split, pairs):
    ids = [int(node) for node in split.training.ids.to_pylist()]
    return [(ids[source], ids[target]) for source, target in as_tuples(pairs)]


@pytest.mark.parametrize("directed", [False, True])
def test_a_split_keeps_training_links_test_links_and_non_links_apart(directed):
    network = rough_network(1, directed=directed)
    weights = dict(zip(as_tuples(network), network.weights, strict=True))
    for fold in range(5):
        split = split_links(network, 5, fold, seed=1)
        training, links, non_links = (
            by_id(split, pairs) for pairs in (split.training, split.links, split.non_links)
        )
        assert not split.training.components.any()
        assert [weights[link] for link in training] == split.training.weights.tolist()
        nodes = {node for link in training for node in link}
        assert sorted(training + links) == [link for link in weights if nodes >= set(link)]
        assert len(set(non_links)) == len(links)
        assert not set(non_links) & set(weights)
        assert all(source != target for source, target in links + non_links)

        pairs, linked = split.examples()
        for part, mask in ((links, linked), (non_links, ~linked)):
            backward = [] if directed else [pair[::-1] for pair in part]
            assert by_id(split, pairs[mask]) == part + backward


def test_each_link_is_tested_once():
    network = planted_network(1, [60], [0.3])
    folds = [as_tuples(split_links(network, 4, fold, seed=7).links) for fold in range(4)]
    assert sorted(link for fold in folds for link in fold) == as_tuples(network)
    assert np.ptp([len(fold) for fold in folds]) <= 1
    assert as_tuples(split_links(network, 4, 0, seed=8).links) != folds[0]


@pytest.mark.parametrize("directed", [False, True])
def test_non_links_are_all_other_pairs(directed):
    network = rough_network(2, directed=directed)
    pairs = (permutations if directed else combinations)(range(40), 2)
    non_links = NonLinks(network)
    drawn = non_links.draw(non_links.count, np.random.default_rng(1))
    assert sorted(as_tuples(drawn)) == sorted(set(pairs) - set(as_tuples(network)))


@pytest.mark.parametrize(
    ("links", "directed", "expected"),
    [
        ([(0, 1), (2, 3), (1, 2)], False, [(3, 0)]),
        ([(1, 0), (3, 2), (1, 2)], True, [(3, 0)]),
        ([(0, 1), (2, 3), (1, 2)], True, [(0, 3), (1, 0), (2, 1), (3, 0), (3, 2)]),
    ],
)
def test_bipartite_non_links_cross_the_sides_in_the_directions_that_occur(
    links, directed, expected
):
    network = Network.from_links(4, *zip(*links, strict=True), directed=directed)
    non_links = NonLinks(replace(network, bipartite=True, attributes={"side": pa.array("baba")}))
    assert sorted(as_tuples(non_links.draw(non_links.count, np.random.default_rng(1)))) == expected


def test_non_links_are_drawn_uniformly():
    non_links, random = NonLinks(network_of(FIGURE_2)), np.random.default_rng(1)
    counts = Counter(pair for _ in range(1000) for pair in as_tuples(non_links.draw(3, random)))
    assert len(counts) == 36 - 10
    assert chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (network_of("1 2\n2 3\n1 3\n"), "too small.* fewer links than the 5 parts"),
        (Network.from_links(20, range(19), range(1, 20)), "too small.* no cycle"),
        (planted_network(1, [12], [0.97]), "too dense"),
    ],
)
def test_networks_that_cannot_be_split(network, words):
    with pytest.raises(InputError, match=words):
        check_splittable(network, 5, "folds")
    with pytest.raises(InputError, match=r"too (small|dense)"):
        split_links(network, 5, 4, seed=1)
