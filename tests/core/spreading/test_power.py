import networkx as nx
import numpy as np
import pytest

from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_core.spreading import small_reaches
from flowatlas_core.spreading.power import spreading_power
from flowatlas_core.spreading.rates import epidemic_threshold
from tests.core.centrality.graphs import TOY, as_networkx, random_network
from tests.core.spreading.exact import exact_sir
from tests.core.spreading.published import journal_network, power_as_authors_count, published_power
from tests.shared_data import needs_data

RUNS = 200_000


def test_the_toy_network_has_its_exact_values():
    exact = [4.019531, 3.714844, 3.714844, 4.40625, 4.265625, 3.509766, 3.509766, 2.882812]
    power = spreading_power(TOY, 0.5, runs=RUNS, seed=1)
    assert (abs(power.mean - exact) < 4 * power.standard_error).all()
    assert power.standard_error.max() < 0.006


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("beta", "gamma"), [(0.4, 1), (0.3, 0.6), (0, 1), (0, 0.5)])
def test_power_agrees_with_exact_enumeration(beta, gamma, directed):
    network = random_network(5, 12, directed=directed, weighted=True)
    power = spreading_power(network, beta, gamma, RUNS, seed=1)
    for node in range(5):
        _, probability, variance = exact_sir(network, {node}, beta, gamma)
        error = np.sqrt(variance / RUNS)
        assert abs(power.mean[node] - probability.sum()) <= 4 * error + 1e-6
        assert power.standard_error[node] == pytest.approx(error, rel=0.02, abs=1e-6)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("beta", "gamma"), [(1, 1), (0.01, 0)])
def test_a_certain_infection_reaches_everything_downstream(beta, gamma, directed):
    for seed in range(40):
        network = random_network(1 + 3 * seed, seed * (1 + seed % 7), directed=directed, seed=seed)
        graph = as_networkx(network)
        power = spreading_power(network, beta, gamma, 3, seed=1)
        assert power.mean.tolist() == [1 + len(nx.descendants(graph, node)) for node in graph]
        assert not power.standard_error.any()


def test_one_long_run_reports_progress_and_resumes():
    count, reports = 4000, []
    nodes = np.arange(count)
    ladder = Network.from_links(
        count, [*nodes[:-1], *nodes[:-2]], [*nodes[1:], *nodes[2:]], directed=True
    )
    progress = Progress(lambda fraction, _: reports.append(fraction))
    assert (
        spreading_power(ladder, 1, runs=1, seed=1, progress=progress).mean == count - nodes
    ).all()
    assert len(reports) > 5


@pytest.mark.parametrize("gamma", [1, 0.7])
def test_the_seed_decides_the_result_and_the_threads_do_not(gamma):
    def power(seed, threads):
        return spreading_power(TOY, 0.4, gamma, seed=seed, threads=threads).mean.tolist()

    assert power(1, 1) == power(1, 3) != power(2, 1)


@pytest.mark.parametrize("beta", [0.1, 0.25, 0.5])
def test_both_ways_to_count_give_the_same_sizes_for_the_same_runs(beta, monkeypatch):
    network, found = random_network(200, 800, directed=True), []
    for patience in (0, 4, 10**6):
        monkeypatch.setattr(small_reaches, "_PATIENCE", patience)
        found.append(spreading_power(network, beta, 0.9, 200, seed=1).mean.tolist())
    assert found[0] == found[1] == found[2]


@needs_data
@pytest.mark.parametrize(
    ("name", "threshold"), [("power", 0.348), ("polblogs", 0.010), ("ego-facebook", 0.009)]
)
def test_power_agrees_with_the_authors_files(name, threshold):
    network = journal_network(name)
    assert epidemic_threshold(network) == pytest.approx(threshold, abs=0.0005)
    ours, theirs = power_as_authors_count(network, 2000), published_power(name, network)
    assert np.corrcoef(ours, theirs)[0, 1] >= 0.99
    assert ours.mean() == pytest.approx(theirs.mean(), rel=0.05)
