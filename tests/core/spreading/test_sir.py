import networkx as nx
import numpy as np
import pytest

from flowatlas_core.network import Network
from flowatlas_core.spreading.rates import epidemic_threshold, spectral_threshold
from flowatlas_core.spreading.sir import LAST_STEP, simulate_sir
from tests.core.centrality.graphs import TOY, random_network
from tests.core.spreading.exact import exact_sir

RUNS = 100_000
PAIR = Network.from_links(2, [0], [1])
CHAIN = Network.from_links(5, [0, 1, 2, 4], [1, 2, 3, 3], directed=True)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("beta", "gamma"), [(0.5, 1), (0.3, 0.6), (1, 0.5), (0, 0.8)])
def test_outbreaks_agree_with_exact_enumeration(beta, gamma, directed):
    network = random_network(6, 12, directed=directed, weighted=True)
    curve, probability, variance = exact_sir(network, {0, 2}, beta, gamma)
    outbreak = simulate_sir(network, [0, 2, 2], beta, gamma, RUNS, seed=1)
    assert outbreak.standard_error == pytest.approx(np.sqrt(variance / RUNS), rel=0.02, abs=1e-6)
    assert abs(outbreak.final_size - probability.sum()) <= 4 * outbreak.standard_error + 1e-6
    assert outbreak.probability == pytest.approx(probability, abs=0.007)
    simulated = np.column_stack([outbreak.susceptible, outbreak.infected, outbreak.recovered])
    steps = min(len(curve), len(simulated))
    assert simulated[:steps] == pytest.approx(curve[:steps], abs=0.02)
    assert outbreak.infected[-1] == 0


def test_one_link_passes_the_infection_five_times_in_nine():
    outbreak = simulate_sir(PAIR, [0], 0.5, 0.8, RUNS, seed=1)
    assert outbreak.probability[1] == pytest.approx(5 / 9, abs=0.006)


def test_without_recovery_everything_downstream_is_infected():
    outbreak = simulate_sir(CHAIN, [0], 0.1, 0, 50, seed=1)
    assert outbreak.probability.tolist() == [1, 1, 1, 1, 0]
    assert (outbreak.infected[-1], outbreak.recovered[-1], outbreak.cut_short) == (4, 0, False)


def test_a_very_slow_outbreak_is_followed_past_the_end_of_its_curve():
    outbreak = simulate_sir(PAIR, [0], 1e-9, 1e-9, RUNS, seed=1)
    assert outbreak.final_size == pytest.approx(1.5, abs=0.007)
    assert (outbreak.cut_short, outbreak.infected.size) == (True, LAST_STEP + 1)


def test_the_seed_decides_the_result_and_the_threads_do_not():
    def probability(seed, threads):
        return simulate_sir(TOY, [0], 0.4, 0.7, seed=seed, threads=threads).probability.tolist()

    assert probability(1, 1) == probability(1, 3) != probability(2, 1)


def test_one_run_has_no_standard_error():
    assert np.isnan(simulate_sir(TOY, [0], 0.5, runs=1, seed=1).standard_error)


def test_the_epidemic_threshold_is_capped_at_one():
    assert epidemic_threshold(TOY) == pytest.approx(0.526316, abs=1e-6)
    assert epidemic_threshold(PAIR) == epidemic_threshold(random_network(3, 0)) == 1


def test_the_spectral_threshold_is_one_over_the_largest_eigenvalue():
    karate = Network.from_links(34, *np.array(nx.karate_club_graph().edges).T)
    assert 1 / spectral_threshold(karate) == pytest.approx(6.73, abs=0.005)
    assert spectral_threshold(Network.from_links(10, [0] * 9, range(1, 10))) == pytest.approx(1 / 3)
    assert spectral_threshold(CHAIN) == spectral_threshold(random_network(3, 0)) == 1
    for seed in range(5):
        network = random_network(40, 80, directed=True, weighted=True, seed=seed)
        links = (network.adjacency.toarray() > 0) & ~np.eye(40, dtype=bool)
        largest = abs(np.linalg.eigvals(links)).max()
        assert spectral_threshold(network) == pytest.approx(1 / largest)


def test_a_curve_has_the_standard_error_of_a_coin():
    errors = simulate_sir(PAIR, [0], 0.5, runs=10_000, seed=1).curve_errors
    assert errors[:, 0].tolist() == [0, 0, 0]
    assert errors[:, 1] == pytest.approx([0.005, 0.005, 0], rel=0.3)
