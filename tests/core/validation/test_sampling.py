from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

from flowatlas_core.network import Network
from flowatlas_core.randomness import stream
from flowatlas_core.validation.sampling import rewired, split
from tests.networks import TOY, TWO_SIDES, network_of, rough_network


def links_of(network):
    pairs = zip(network.sources.tolist(), network.targets.tolist(), strict=True)
    return Counter(dict(zip(pairs, network.weights.tolist(), strict=True)))


@pytest.mark.parametrize("fraction", [0, 0.3, 1])
@pytest.mark.parametrize("directed", [False, True])
def test_a_split_takes_units_of_whole_weights(fraction, directed):
    network = rough_network(1, directed=directed)
    left, taken = split(network, fraction, stream(1))
    assert links_of(left) + links_of(taken) == links_of(network)
    assert taken.weights.sum() == round(fraction * network.weights.sum())
    assert bool(links_of(left) & links_of(taken)) == (fraction == 0.3)
    assert (left.weights > 0).all()
    assert (left.ids, left.directed) == (network.ids, directed)


@pytest.mark.parametrize("network", [network_of(TOY), rough_network(2, directed=True)])
def test_a_split_takes_other_links_whole(network):
    left, taken = split(network, 0.3, stream(1))
    assert {**links_of(left), **links_of(taken)} == links_of(network)
    assert left.link_count + taken.link_count == network.link_count
    assert taken.link_count == round(0.3 * network.link_count)


def test_each_unit_is_as_likely_to_be_taken():
    network, random = network_of("1 2 1\n2 3 2\n3 4 5\n"), stream(1)
    taken = sum((links_of(split(network, 1 / 8, random)[1]) for _ in range(800)), Counter())
    assert (
        stats.chisquare([taken[pair] for pair in links_of(network)], [100, 200, 500]).pvalue > 0.01
    )


@pytest.mark.parametrize(("weight", "shared"), [(1e12, 2), (1e300, 0)])
def test_huge_weights_are_split(weight, shared):
    left, taken = split(network_of(f"1 2 {weight}\n2 3 {weight}\n"), 0.5, stream(1))
    assert (left.weights.sum(), taken.weights.sum()) == pytest.approx((weight, weight), rel=1e-5)
    assert len(links_of(left) & links_of(taken)) == shared


@pytest.mark.parametrize("fraction", [0, 0.4, 1])
@pytest.mark.parametrize("directed", [False, True])
def test_rewiring_moves_links_with_their_weights(fraction, directed):
    network = rough_network(2, directed=directed, nodes=400)
    before, after = links_of(network), links_of(rewired(network, fraction, stream(1)))
    assert sorted(after.values()) == sorted(before.values())
    assert len(before.items() - after.items()) / len(before) == pytest.approx(fraction, abs=0.015)
    assert {pair for pair in after if pair[0] == pair[1]} == {p for p in before if p[0] == p[1]}


def test_rewiring_all_links_gives_a_uniformly_random_network():
    network, random = network_of("1 2\n2 3\n3 4\n"), stream(1)
    networks = Counter(tuple(links_of(rewired(network, 1, random))) for _ in range(600))
    assert len(networks) == 20  # 3 of 6 pairs
    assert stats.chisquare(list(networks.values())).pvalue > 0.01


def test_rewiring_keeps_sides_and_needs_no_free_pair():
    sides = {"side": pa.array(list("aaaabbbb"))}
    network = rewired(
        replace(network_of(TWO_SIDES), bipartite=True, attributes=sides), 1, stream(1)
    )
    assert network.link_count == 9
    assert network.sources.max() < 4 <= network.targets.min()
    assert (network.bipartite, network.weighted) == (True, False)
    complete = Network.from_links(5, *np.transpose(list(combinations(range(5), 2))))
    assert links_of(rewired(complete, 0.5, stream(1))) == links_of(complete)
