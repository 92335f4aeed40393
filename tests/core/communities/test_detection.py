import random

import igraph
import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from scipy.sparse.csgraph import connected_components

from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.coding_tree import score
from flowatlas_core.communities.detection import Detector
from flowatlas_core.communities.given import NodeValues
from flowatlas_core.communities.measures import modularity
from flowatlas_core.communities.partition import Partition
from flowatlas_core.formats import Limits, ReadOptions, read_network
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from tests.infomap_peer import infomap_on
from tests.networks import TWO_TRIANGLES, network_of, planted_network, rough_network
from tests.shared_data import DATA, needs_data

karate = Network.from_links(34, *np.array(nx.karate_club_graph().edges).T)


def labelled(network, labels):
    return CodingScheme("regularized", prior_labels=NodeValues(network.ids, pa.array(labels), ""))


def schemes(network):
    labels = [None if node % 7 == 0 else node % 5 for node in range(network.node_count)]
    yield from (CodingScheme(), CodingScheme("recorded"), CodingScheme(markov_time=0.6))
    yield from (CodingScheme("regularized", prior_strength=0.1), labelled(network, labels))
    if not network.directed:
        yield CodingScheme(estimator="bayesian", prior_strength=0.2)


def assert_same_groups(found, expected):
    assert len(set(zip(found, expected, strict=True))) == len(set(found)) == len(set(expected))


@pytest.mark.parametrize(
    ("network", "codelength", "modules"),
    [(network_of(TWO_TRIANGLES), 2.320730, 2), (karate, 4.311793, 3)],
)
def test_known_optima(network, codelength, modules):
    tree = Detector(two_level=True).detect(network)
    assert tree.codelength == pytest.approx(codelength, abs=1e-6)
    assert tree.partition.top_module_count == modules


@pytest.mark.parametrize(("time", "modules"), [(0.1, 6), (1, 2), (5, 1)])
def test_markov_time_sets_the_scale(time, modules):
    detector = Detector(scheme=CodingScheme(markov_time=time), two_level=True)
    assert detector.detect(network_of(TWO_TRIANGLES)).partition.top_module_count == modules


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("two_level", [False, True])
def test_a_search_reports_the_codelength_of_its_result(two_level, directed, seed):
    network = rough_network(seed, directed=directed)
    if seed >= 2:
        network = planted_network(seed, (6, 36, 216), (0.8, 0.03, 0.0005), directed=directed)
    for scheme in schemes(network):
        flow = scheme.flow_on(network)
        detector = Detector(scheme=scheme, two_level=two_level, anneal=seed == 3)
        trials = detector.prepare(network, flow, seed)(0, SILENT)
        tree = score(flow, trials.best, scheme.estimator)
        assert trials.all[0].codelength == pytest.approx(tree.codelength, abs=1e-9)
        assert tree.codelength <= tree.one_level_codelength + 1e-12


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_optimum_of_tiny_networks(seed):
    draw = np.random.default_rng(seed)
    ends = draw.integers(0, 6, (2, 8))
    network = Network.from_links(6, *ends, draw.integers(1, 9, 8), directed=seed % 2 == 1)
    every_partition = [[0]]
    for _ in range(5):
        every_partition = [
            [*start, new] for start in every_partition for new in range(max(start) + 2)
        ]
    flow = CodingScheme().flow_on(network)
    best = min(score(flow, Partition.flat(labels)).codelength for labels in every_partition)
    assert Detector(two_level=True).detect(network).codelength == pytest.approx(best)


def test_nested_modules_are_recovered():
    network = planted_network(1, (10, 60, 480), (0.9, 0.02, 0.0002))
    partition = Detector().detect(network).partition
    assert_same_groups(partition.finest, np.arange(480) // 10)
    assert_same_groups(partition.at_level(1), np.arange(480) // 60)


@pytest.mark.parametrize("two_level", [False, True])
@pytest.mark.parametrize("flow", ["undirected", "unrecorded", "recorded", "regularized"])
def test_codelengths_are_as_short_as_infomaps(flow, two_level):
    network = planted_network(2, (12, 72, 432), (0.7, 0.03, 0.001), directed=flow != "undirected")
    peer = infomap_on(network, flow, two_level=two_level, num_trials=10).run()
    tree = Detector(scheme=CodingScheme(flow), two_level=two_level).detect(network)
    assert tree.codelength <= 1.002 * peer.codelength


def test_annealing_shortens_the_code_of_a_lattice():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
    network = Network.from_links(900, *np.array(grid.edges).T)
    greedy, annealed = (
        np.array([detector.detect(network, seed=seed).codelength for seed in range(6)])
        for detector in (Detector(two_level=True, trials=1, anneal=a) for a in (False, True))
    )
    assert (annealed <= greedy + 1e-12).all()
    assert annealed.mean() < greedy.mean() - 0.005


@pytest.mark.parametrize("method", ["map_equation", "louvain", "leiden"])
def test_threads_change_nothing(method):
    network = planted_network(3, (15, 300), (0.3, 0.01))
    one, two = (Detector(method).detect(network, seed=5, threads=count) for count in (1, 2))
    assert one.partition.module_of.tolist() == two.partition.module_of.tolist()
    assert one.codelength == two.codelength


def test_an_isolated_node_has_a_module_of_its_own():
    tree = Detector().detect(Network.from_links(5, [0, 1, 2], [1, 2, 0]))
    assert tree.partition.finest.tolist() == [0, 0, 0, 1, 2]
    assert tree.visits.tolist() == [1 / 3, 1 / 3, 1 / 3, 0, 0]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("nodes", "links"), [(1, 0), (1, 1), (3, 0), (2, 1)])
def test_the_smallest_networks_give_finite_results(nodes, links, directed):
    network = Network.from_links(nodes, [0] * links, [nodes - 1] * links, directed=directed)
    for scheme in schemes(network):
        for method in ("map_equation", "leiden"):
            tree = Detector(method, scheme, trials=1).detect(network)
            assert tree.visits.sum() == pytest.approx(1)
            assert -1e-12 <= tree.codelength < 4


def test_priors_find_no_modules_in_noise():
    network = planted_network(4, (1000,), (0.004,))
    assert Detector().detect(network).partition.holds_nodes.sum() > 50
    for scheme in (CodingScheme("regularized"), CodingScheme(estimator="bayesian")):
        assert Detector(scheme=scheme).detect(network).partition.holds_nodes.sum() == 1


@pytest.mark.parametrize("directed", [False, True])
def test_metadata_are_found_when_almost_no_links_are_left(directed):
    network = planted_network(5, (40, 1000), (0.002, 0.00001), directed=directed)
    labels = np.arange(1000) // 40
    tree = Detector(scheme=labelled(network, labels), two_level=True).detect(network)
    planted = labelled(network, labels).score(network, Partition.flat(labels))
    assert planted.savings > 0
    assert_same_groups(tree.partition.finest, labels)


def test_a_search_is_no_worse_than_the_metadata_alone():
    network = planted_network(8, (30, 900), (0.012, 0.0003), directed=True)
    labels = np.random.default_rng(1).permuted(np.arange(900).reshape(2, -1) // 30, axis=1).ravel()
    scheme = labelled(network, labels)
    found = Detector(scheme=scheme, two_level=True, trials=1).detect(network)
    assert found.codelength <= scheme.score(network, Partition.flat(labels)).codelength + 1e-12


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("method", ["louvain", "leiden", "label_propagation"])
def test_other_methods_recover_planted_modules(method, directed):
    network = planted_network(6, (25, 200), (0.5, 0.01), directed=directed)
    assert_same_groups(Detector(method).detect(network).partition.finest, np.arange(200) // 25)


@pytest.mark.parametrize("resolution", [0.5, 1, 3])
def test_leiden_is_connected_and_as_good_as_igraphs(resolution):
    network = planted_network(7, (30, 900), (0.1, 0.002))
    modules = Detector("leiden", resolution=resolution).detect(network).partition.finest
    inner = network.with_links(modules[network.sources] == modules[network.targets])
    assert connected_components(inner.adjacency)[0] == modules.max() + 1

    graph = igraph.Graph(900, np.column_stack([network.sources, network.targets]))
    random.seed(1)
    peer = graph.community_leiden("modularity", resolution=resolution, n_iterations=-1)
    reached = graph.modularity(peer.membership, resolution=resolution)
    assert modularity(network, modules, resolution) >= 0.995 * reached


@needs_data
def test_louvain_is_as_good_as_igraphs_where_a_file_lists_its_hubs_early():
    network = read_network(DATA / "networks/as-22july06.gml", ReadOptions()).network
    graph = igraph.Graph(network.node_count, np.column_stack([network.sources, network.targets]))
    random.seed(1)
    theirs = [graph.community_multilevel().modularity for _ in range(20)]
    found = [Detector("louvain", trials=1).detect(network, seed=seed) for seed in range(20)]
    ours = [graph.modularity(tree.partition.finest) for tree in found]
    assert np.mean(ours) >= 0.998 * np.mean(theirs)


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_rises_and_can_cancel(threads):
    reports = []

    def cancel_halfway(fraction, _stage):
        reports.append(fraction)
        if fraction > 0.5:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        Detector(trials=40).detect(karate, threads=threads, progress=Progress(cancel_halfway))
    assert len(reports) > 20
    assert np.diff(reports).min() > -1e-9
    assert reports[-1] < 0.7


@needs_data
@pytest.mark.parametrize(
    ("name", "options", "best"),
    [
        ("power.gml", {}, (5.58939, 6.89466)),
        ("polblogs.gml", {"largest_component": True}, (7.59278, 8.78275)),
        ("facebook_combined.txt", {}, (8.07263, 8.94649)),
    ],
)
def test_ten_trials_come_close_to_the_published_best_of_a_thousand(name, options, best):
    network = read_network(DATA / "networks" / name, ReadOptions(**options), Limits()).network
    for flow, published in zip(("auto", "recorded"), best, strict=True):
        tree = Detector(scheme=CodingScheme(flow), two_level=True).detect(network)
        assert tree.codelength <= 1.002 * published
