import io
import random
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pyarrow as pa
import pytest

from flowatlas_core.formats import beside, write_graphml, write_pajek
from flowatlas_core.formats.infomap_ids import infomap_ids
from flowatlas_core.formats.natural_order import natural_order
from flowatlas_core.network import Network
from tests.core.formats.views import links_of, values_of

AWKWARD = [*"ab07 <>&'#%*,;[]", "é", "网", "&amp;", "NA"]


def random_network(seed, pieces):
    generator = random.Random(seed)

    def word():
        return "".join(generator.choices(pieces, k=generator.randint(1, 4)))

    def column(draw):
        return pa.array([draw(), *(generator.choice([draw(), None]) for _ in ids[1:])])

    ids = pa.array(sorted({word() for _ in range(12)}))
    ends = [generator.choices(range(len(ids)), k=15) for _ in range(2)]
    weights = [10 ** generator.uniform(-20, 20) for _ in range(15)] if seed % 2 else None
    network = Network.from_links(
        ids.take(natural_order(ids)), *ends, weights, directed=seed % 4 < 2
    )
    attributes = {
        "label": column(word),
        "id": column(lambda: generator.choice(["1", "2"])),
        'a "b" <c>': column(lambda: generator.randrange(-(2**63), 2**63)),
        "weight": column(lambda: generator.choice([2.0, generator.random()])),
        "flag": column(lambda: generator.random() < 0.5),
    }
    return replace(network, attributes=attributes)


def named_links(graph):
    links = graph.edges(data="weight", default=1)
    return {(a, b) if graph.is_directed() else frozenset((a, b)): weight for a, b, weight in links}


def expected_links(network):
    return {
        pair if network.directed else frozenset(pair): w for pair, w in links_of(network).items()
    }


@pytest.mark.parametrize("seed", range(12))
def test_graphml_loses_nothing(read, seed):
    network = random_network(seed, [*AWKWARD, '"', "\n", "\r", "\t", "\\"])
    file = b"".join(write_graphml(network))
    again = read(file).network
    assert (again.ids, again.directed, again.weighted) == (
        network.ids,
        network.directed,
        network.weighted,
    )
    assert (links_of(again), again.attributes) == (links_of(network), network.attributes)
    graph = nx.read_graphml(io.BytesIO(file))
    assert named_links(graph) == expected_links(network)
    for name, values in values_of(network).items():
        assert [value for _, value in graph.nodes(name)] == values


@pytest.mark.parametrize("seed", range(12))
def test_pajek_keeps_names_links_and_weights(read, seed):
    network = random_network(seed, AWKWARD)
    file = b"".join(write_pajek(network))
    again = read(file).network
    assert (again.attributes["label"], again.directed) == (network.ids, network.directed)
    assert links_of(replace(again, ids=network.ids)) == links_of(network)
    assert named_links(nx.read_pajek(io.BytesIO(file))) == expected_links(network)


@pytest.mark.parametrize("text", ["z x\ny x\nz w", "1 3\n2 3", "9 0\n9 4", "1 1\n2 1"])
@pytest.mark.parametrize("write", [write_pajek, write_graphml])
def test_sides_survive(read, text, write):
    network = read(text, bipartite=True).network
    again = read(b"".join(write(network))).network
    assert again.bipartite
    assert sorted(values_of(again)["side"]) == sorted(values_of(network)["side"])


def test_pajek_has_infomaps_ids_unless_renumbered(read, saved):
    network = read("0 10\n10 7").network
    assert links_of(read(b"".join(write_pajek(network)))) == links_of(network)
    graph = igraph.Graph.Read_Pajek(str(saved(b"".join(write_pajek(network, renumber=True)))))
    assert (graph.vs["name"], graph.get_edgelist()) == (["0", "7", "10"], [(0, 2), (1, 2)])


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("0 4294967295", [0, 2**32 - 1]),
        ("0 4294967296", [1, 2]),
        ("007 8", [1, 2]),
        ("-1 5", [1, 2]),
    ],
)
def test_infomap_keeps_the_ids_that_it_can_hold(read, text, ids):
    assert infomap_ids(read(text).network).tolist() == ids


def test_results_take_their_names_before_attributes(read):
    network = replace(read("a b").network, attributes={"module": pa.array(["x", "y"])})
    results = {"module": pa.array([1, 2]), "score": pa.array([0.5, np.inf])}
    graph = nx.read_graphml(io.BytesIO(b"".join(write_graphml(network, results))))
    assert graph.nodes["a"] == {"attribute_module": "x", "module": 1, "score": 0.5}
    assert graph.nodes["b"] == {"attribute_module": "y", "module": 2}
    assert beside({"m": 1, "attribute_m": 2}, ["m"]) == {
        "attribute_attribute_m": 1,
        "attribute_m": 2,
    }
