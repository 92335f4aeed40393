from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest

from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.given import NodeValues, given_partition, paths_of_modules
from flowatlas_core.errors import InputError
from tests.infomap_peer import infomap_on
from tests.networks import (
    TOY,
    TWO_CYCLES,
    TWO_SIDES,
    network_of,
    partition_of,
    random_paths,
    rough_network,
)

toy = network_of(TOY)
halves = NodeValues(toy.ids, pa.array(list("xxxxyyyy")), "prior_attribute")


def codelength(network, modules, scheme):
    return scheme.score(network, partition_of(network, modules)).codelength


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        (CodingScheme(), [2.884184, 3.247731, 2.474197, 3.108695]),
        (CodingScheme(estimator="bayesian"), [2.834080, 3.463794, 3.154765, 3.811057]),
        (CodingScheme(estimator="grassberger"), [3.029435, 3.715684, 2.992853, 3.784441]),
        (CodingScheme("regularized"), [2.966024, 3.548621, 3.222994, 3.856149]),
        (
            CodingScheme("regularized", prior_labels=halves),
            [2.979977, 3.433064, 3.018315, 3.598647],
        ),
        (CodingScheme("recorded"), [2.910483, 3.314574, 2.732089, 3.338984]),
    ],
)
def test_codelengths_of_the_toy_network(scheme, expected):
    partitions = ["12345678", "123 45678", "1234 5678", "12,34 5678"]
    found = [codelength(toy, modules, scheme) for modules in partitions]
    assert found == pytest.approx(expected, abs=1e-6)
    tree = scheme.score(toy, partition_of(toy, "1234 5678"))
    assert tree.one_level_codelength == pytest.approx(expected[0], abs=1e-6)
    assert tree.savings == pytest.approx(1 - expected[2] / expected[0], abs=1e-6)


@pytest.mark.parametrize(("time", "expected"), [(0.5, 2.231069), (2, 2.870229)])
def test_markov_time(time, expected):
    found = codelength(toy, "1234 5678", CodingScheme(markov_time=time))
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("flow", "lengths", "visits"),
    [
        (
            "unrecorded",
            [2.746964, 2.303121],
            ".153991 .166254 .16489 .169442 .1676 .118548 .059274",
        ),
        (
            "recorded",
            [2.771840, 2.665969],
            ".151481 .159581 .166466 .156971 .164247 .123896 .077359",
        ),
        (
            "regularized",
            [2.763136, 3.229376],
            ".136908 .182547 .152258 .169499 .147889 .140599 .0703",
        ),
    ],
)
def test_directed_flows(flow, lengths, visits):
    network = network_of(TWO_CYCLES, directed=True)
    tree = CodingScheme(flow).score(network, partition_of(network, "123 4567"))
    assert [tree.one_level_codelength, tree.codelength] == pytest.approx(lengths, abs=1e-6)
    assert tree.visits == pytest.approx(np.array(visits.split(), float), abs=1e-6)


@pytest.mark.parametrize("both_ways", [False, True])
def test_bipartite_prior(both_ways):
    # Listed both ways and read as directed, the walk would oscillate if it were not damped.
    back = "".join(line[::-1] + "\n" for line in TWO_SIDES.splitlines())
    network = network_of(TWO_SIDES + back * both_ways, directed=both_ways)
    network = replace(network, bipartite=True, attributes={"side": pa.array(list("aaaabbbb"))})
    found = [
        codelength(network, text, CodingScheme("regularized")) for text in ("12345678", "1256 3478")
    ]
    assert found == pytest.approx([2.993036, 3.299626], abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("flow", ["undirected", "unrecorded", "recorded", "regularized"])
def test_flows_and_nested_codelengths_agree_with_infomap(flow, directed, seed, tmp_path):
    network = rough_network(seed, directed=directed)
    paths = random_paths(seed, network, depth=1 + seed % 3)
    time, teleportation, strength = [(1, 0.15, 1), (1.7, 0.3, 0.5)][seed // 3]
    rows = [
        f'{":".join(map(str, path))}:{int(node) + 1} 0 "{node}" {node}\n'
        for node, path in paths.items()
    ]
    (tmp_path / "given.tree").write_text("".join(rows))
    peer = infomap_on(
        network,
        flow,
        cluster_data=tmp_path / "given.tree",
        no_infomap=True,
        markov_time=time,
        teleportation_probability=teleportation,
        regularization_strength=strength,
    ).run()

    scheme = CodingScheme(flow, teleportation, prior_strength=strength, markov_time=time)
    tree = scheme.score(network, given_partition(network, paths_of_modules(paths)))
    flows = {node.node_id: node.flow for node in peer.nodes()}
    assert tree.visits == pytest.approx([flows[node] for node in range(len(paths))], abs=1e-9)
    assert tree.codelength == pytest.approx(peer.codelength, abs=1e-9)


def test_modules_are_numbered_depth_first_by_falling_flow():
    partition = CodingScheme().score(toy, partition_of(toy, "8,67,5 2,3,14")).partition
    paths = partition.paths.take(partition.module_of).to_pylist()
    assert paths == ["1:1", "1:2", "1:3", "1:1", "2:1", "2:2", "2:2", "2:3"]
    assert partition.paths.to_pylist() == ["", "1", "1:1", "1:2", "1:3", "2", "2:1", "2:2", "2:3"]


def test_a_branch_that_ends_early_keeps_its_module_at_deeper_levels():
    partition = CodingScheme().score(toy, partition_of(toy, "12,34 5678")).partition
    assert partition.levels == 3
    assert partition.at_level(1).tolist() == [0, 0, 0, 0, 1, 1, 1, 1]
    assert partition.at_level(2).tolist() == [1, 1, 0, 0, 2, 2, 2, 2]


@pytest.mark.parametrize(
    ("network", "scheme", "words"),
    [
        (network_of(TWO_CYCLES, directed=True), CodingScheme(estimator="bayesian"), "is directed"),
        (toy, CodingScheme("recorded", estimator="bayesian"), "'recorded'"),
        (network_of("1 2 0.5\n"), CodingScheme(estimator="grassberger"), "weight 0.5"),
        (toy, CodingScheme(estimator="grassberger", markov_time=2), "markov_time"),
    ],
)
def test_meaningless_estimates_are_refused(network, scheme, words):
    with pytest.raises(InputError, match=words):
        scheme.flow_on(network)
