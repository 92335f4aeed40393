from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from flowatlas_core.errors import InputError
from flowatlas_core.progress import Progress
from flowatlas_core.validation.lfr import LFR, lfr_network
from flowatlas_core.validation.power_law import PowerLaw


def degrees_of(network):
    return np.bincount(np.append(network.sources, network.targets), minlength=network.node_count)


def planted_of(network):
    return network.attributes["planted"].to_numpy()


def crossing(network):
    return planted_of(network)[network.sources] != planted_of(network)[network.targets]


def pairs_of(network):
    return sorted(map(sorted, zip(network.sources.tolist(), network.targets.tolist(), strict=True)))


@pytest.mark.parametrize("exponent", [0, 1, 1.5, 2, 2.5])
def test_the_power_law_is_scipys(exponent):
    law, shares = PowerLaw(exponent, 3, 70), np.linspace(0, 1, 11)
    peer = {0: stats.uniform(3, 67), 1: stats.loguniform(3, 70)}.get(exponent)
    peer = peer or stats.truncpareto(exponent - 1, 70 / 3, scale=3)
    assert law.mean == pytest.approx(peer.mean())
    assert law.quantiles(shares) == pytest.approx(peer.ppf(shares))
    assert PowerLaw.with_mean(exponent, peer.mean(), 70).low == pytest.approx(3)


@pytest.mark.parametrize(
    "asked",
    [
        LFR(),
        LFR(average_degree=4, mixing=0.05, max_degree=50),
        LFR(average_degree=10, mixing=0.1, min_size=100),
        LFR(mixing=0),
        LFR(mixing=1),
        LFR(nodes=128, max_degree=16, min_size=32, max_size=32),
        LFR(nodes=20_000, max_degree=500, max_size=1000),
    ],
)
def test_the_targets_are_met(asked):
    network = lfr_network(asked)
    degrees, sizes = degrees_of(network), np.bincount(planted_of(network))[1:]
    assert degrees.mean() == pytest.approx(asked.average_degree, rel=0.01)
    assert crossing(network).mean() == pytest.approx(asked.mixing, abs=0.002)
    assert 1 <= degrees.min() <= degrees.max() <= asked.degree_bound
    assert asked.size_bounds[0] <= sizes.min() <= sizes.max() <= asked.size_bounds[1]
    assert (np.diff(sizes) <= 0).all()
    outside = degrees_of(network.with_links(crossing(network)))
    assert np.mean(np.abs(outside - asked.mixing * degrees) <= 1.5) > 0.99


def test_degrees_and_sizes_have_their_exponents():
    network = lfr_network(LFR(nodes=30_000, max_degree=200, min_size=30, max_size=300))
    degrees, sizes = degrees_of(network), np.bincount(planted_of(network))[1:]
    for values, low, exponent in (degrees, 19.5, 2.5), (sizes, 49.5, 1.5):
        octaves = np.histogram(values, low * np.array([1, 2, 4]))[0]
        assert 1 + np.log2(octaves[0] / octaves[1]) == pytest.approx(exponent, abs=0.1)


def test_links_between_modules_have_no_preference():
    network = lfr_network(LFR(nodes=2000, min_size=200, max_size=200))
    between = network.with_links(crossing(network))
    ends = np.sort(planted_of(network)[[between.sources, between.targets]], axis=0)
    counts = np.unique(ends, axis=1, return_counts=True)[1]
    assert counts.size == 45
    assert stats.chisquare(counts).pvalue > 0.001
    assert abs(stats.pearsonr(np.arange(2000), planted_of(network)).statistic) < 0.1


def test_options_leave_the_links_as_they_are():
    plain = lfr_network(LFR())
    network = lfr_network(LFR(directed=True, mean_weight=4.9, label_noise=0.5))
    assert pairs_of(network) == pairs_of(plain)
    assert (network.directed, network.weighted, plain.weighted) == (True, True, False)
    assert np.mean(network.sources < network.targets) == pytest.approx(0.5, abs=0.02)
    assert network.weights.min() == 1
    assert (network.weights.mean(), network.weights.var()) == pytest.approx((4.9, 3.9), rel=0.05)
    assert plain.attributes["metadata"] == plain.attributes["planted"]
    wrong = network.attributes["metadata"].to_numpy() != planted_of(plain)
    assert wrong.mean() == pytest.approx(0.5 * (1 - 1 / planted_of(plain).max()), abs=0.015)


def test_the_seed_alone_decides():
    def links(seed):
        return pairs_of(lfr_network(LFR(), seed=seed))

    with ThreadPoolExecutor(3) as pool:
        first, other, again = pool.map(links, [1, 2, 1])
    assert first == again == links(1) != other


def test_it_can_be_cancelled_while_it_links():
    def cancel(fraction, _stage):
        if 0.3 < fraction < 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lfr_network(LFR(nodes=5000), progress=Progress(cancel))


@pytest.mark.parametrize(
    ("asked", "field", "words"),
    [
        (LFR(nodes=10), "average_degree", "no degree is above 9"),
        (LFR(max_degree=1000), "max_degree", "no degree is above 999"),
        (LFR(max_degree=10), "max_degree", "at least the average"),
        (LFR(average_degree=1.5, max_degree=100), "average_degree", "have the average 2.70"),
        (LFR(min_size=60, max_size=50), "min_size", "Lower it to 'max_size'"),
        (LFR(min_size=2000), "min_size", "Lower it to 'nodes'"),
        (LFR(min_size=300, max_size=310), "min_size", "cannot be split"),
        (LFR(min_size=1000), "min_size", "one module"),
        (LFR(max_degree=100, max_size=50), "max_size", "70 neighbours in its module"),
        (LFR(max_degree=900, mixing=0.9, min_size=500), "max_degree", "810 neighbours in other"),
        (LFR(min_size=2, max_size=40, size_exponent=3), "min_size", "too small"),
    ],
)
def test_parameters_that_cannot_be_met_are_refused_beforehand(asked, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        asked.check()
    assert refusal.value.field == field


def test_links_that_find_no_place_are_refused():
    # Two modules of unequal size cannot exchange the same share of their links.
    asked = LFR(nodes=300, mixing=0.8, max_degree=30, min_size=50, max_size=290, size_exponent=0)
    asked.check()
    with pytest.raises(InputError, match="too little room between"):
        lfr_network(asked)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.builds(
        LFR,
        nodes=st.integers(2, 200),
        average_degree=st.floats(1, 20),
        max_degree=st.none() | st.integers(1, 60),
        mixing=st.floats(0, 1),
        degree_exponent=st.floats(0, 10),
        size_exponent=st.floats(0, 10),
        min_size=st.none() | st.integers(2, 40),
        max_size=st.none() | st.integers(2, 200),
    )
)
def test_any_parameters_are_met_or_refused(asked):
    try:
        network = lfr_network(asked)
    except InputError:
        return
    sizes = np.bincount(planted_of(network))[1:]
    assert abs(network.link_count - asked.links) <= 0.03 * asked.links + 2
    assert abs(crossing(network).sum() - asked.mixing * asked.links) <= 0.03 * asked.links + 3
    assert (network.sources != network.targets).all()
    assert degrees_of(network).max() <= (asked.max_degree or asked.nodes)
    assert (asked.min_size or 1) <= sizes.min() <= sizes.max() <= (asked.max_size or asked.nodes)
