import numpy as np
import pytest
from scipy.stats import binom

from flowatlas_core.network import Network
from flowatlas_core.seeds import imm as imm_module
from flowatlas_core.seeds import reverse_sets
from flowatlas_core.seeds.imm import imm, least_mean, sets_needed
from tests.core.centrality.graphs import random_network
from tests.core.spreading.exact import exact_sir

ENDS = [0, 0, 0, 1, 2, 3, 4], [1, 2, 3, 3, 3, 4, 4]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("beta", "gamma"), [(0.5, 1), (0.3, 0.7)])
def test_scores_and_seeds_agree_with_exact_outbreaks(beta, gamma, directed):
    network = Network.from_links(5, *ENDS, directed=directed)

    def spread(seeds):
        return exact_sir(network, seeds, beta, gamma)[1].sum()

    selection = imm(network, 2, beta, gamma, 0.005, seed=1)
    alone = np.array([spread([node]) for node in range(5)])
    assert selection.base_scores == pytest.approx(alone, rel=0.005)
    assert selection.seeds[0] == alone.argmax()
    best_pair = max(spread([alone.argmax(), node]) for node in range(5))
    assert spread(selection.seeds) == pytest.approx(best_pair)
    assert selection.scores[selection.seeds].sum() == pytest.approx(best_pair, rel=0.005)


@pytest.mark.parametrize("gamma", [0.05, 0.5])
def test_the_links_of_a_node_share_its_infectious_period(gamma):
    # Node 0 reaches node 9 and its tail by eight ways, which often all fail together.
    sources, targets = [*[0] * 8, *range(1, 9), *[9] * 20], [*range(1, 9), *[9] * 8, *range(10, 30)]
    beta, periods = 0.1, np.arange(1, 1000)
    chances, passing = gamma * (1 - gamma) ** (periods - 1), 1 - (1 - beta) ** periods
    one_link = chances @ passing
    across = chances @ (1 - (1 - passing * one_link) ** 8)
    network = Network.from_links(30, sources, targets, directed=True)
    expected = 1 + 8 * one_link + across * (1 + 20 * one_link)
    alone = imm(network, 1, beta, gamma, 0.01, seed=1).base_scores[0]
    assert alone == pytest.approx(expected, rel=0.01)


def test_a_second_hub_beside_the_first_is_passed_over():
    sources = [0] * 10 + [1] * 9 + [12] * 4
    targets = [*range(2, 12), *range(2, 11), *range(13, 17)]
    selection = imm(Network.from_links(17, sources, targets, directed=True), 2, 1, 1, 0.1, seed=1)
    assert selection.seeds.tolist() == [0, 12]


@pytest.mark.parametrize(("beta", "gamma", "size"), [(0, 0, 1), (0, 1, 1), (0.01, 0, 5)])
def test_extreme_rates(beta, gamma, size):
    selection = imm(Network.from_links(5, *ENDS), 5, beta, gamma, 0.05, seed=1)
    assert sorted(selection.seeds) == [0, 1, 2, 3, 4]
    assert selection.base_scores.mean() == pytest.approx(size)


@pytest.mark.parametrize("room", [2**6, 2**15])
def test_neither_threads_nor_the_room_for_sets_change_the_result(monkeypatch, room):
    network = random_network(300, 900)
    roomy = imm(network, 4, 0.25, 0.8, 0.3, seed=2)
    monkeypatch.setattr(reverse_sets, "MOST_ENTRIES", room)
    tight = imm(network, 4, 0.25, 0.8, 0.3, seed=2, threads=3)
    assert tight.seeds.tolist() == roomy.seeds.tolist()
    assert np.array_equal(tight.scores, roomy.scores)


def test_the_sets_are_enough_for_the_true_best_spread_and_not_many_more(monkeypatch):
    nodes, drawn = np.arange(2000), []
    stars = Network.from_links(2000, nodes // 100 * 100, nodes, directed=True)

    def draw_sets(contagion, count, *arguments, **options):
        drawn.append(count)
        return reverse_sets.draw_sets(contagion, count, *arguments, **options)

    monkeypatch.setattr(imm_module, "draw_sets", draw_sets)
    imm(stars, 3, 1, 1, 0.1, seed=1)
    assert 1 <= drawn[-1] / sets_needed(2000, 3, 0.1, best_spread=300) < 1.5


@pytest.mark.parametrize("hits", [30, 300, 3000])
def test_the_bound_on_a_mean_is_safe_and_not_far_off(hits):
    chance_of_so_many = binom.sf(hits - 1, 10**6, least_mean(hits, 1e-3) / 10**6)
    assert 1e-7 < chance_of_so_many < 1e-3


def test_the_number_of_sets_is_the_papers():
    # By hand: α² = ln 400, β² = (1 − 1/e)(ln 4950 + ln 400), λ* = 200 ((1 − 1/e) α + β)² / 0.01.
    assert sets_needed(100, 2, 0.1, 10) == pytest.approx(41_860, rel=1e-3)
