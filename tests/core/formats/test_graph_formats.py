"""What is special to Pajek, GML, XML, JSON, matrices, METIS and SIF."""

import io
import json

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy.sparse import coo_array

from tests.core.formats.views import links_of, pairs_of, values_of, warned
from tests.format_samples import TEXTS, workbook


@pytest.mark.parametrize("name", ["gml", "graphml", "gexf", "node_link"])
def test_node_attributes_are_kept_with_their_types(read, name):
    values = values_of(read(TEXTS[name]))
    assert (values["label"][0], values["age"]) == ("Åsa Berg", [31, None, None, None])


def written(write, graph):
    write(graph, file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(
    "write",
    [
        lambda graph: written(nx.write_gml, graph),
        lambda graph: written(nx.write_graphml, graph),
        lambda graph: written(nx.write_gexf, graph),
        lambda graph: written(nx.write_pajek, graph),
        lambda graph: json.dumps(nx.node_link_data(graph)),
        lambda graph: json.dumps(nx.cytoscape_data(graph)),
    ],
    ids=["gml", "graphml", "gexf", "pajek", "node_link", "cytoscape"],
)
def test_what_networkx_writes_is_read(read, kind, write):
    graph = kind([("b & c", "Åsa", {"weight": 0.1}), ("Åsa", "007", {"weight": 2.0})])
    graph.add_node("lone")
    nx.set_node_attributes(graph, {node: f"club {len(node)}" for node in graph}, "club")
    reading = read(write(graph))
    values, ids = values_of(reading), reading.network.ids.to_pylist()
    names = dict(zip(ids, values.get("label", ids), strict=True))
    assert dict(zip(names.values(), values["club"], strict=True)) == dict(graph.nodes("club"))
    assert reading.network.directed == graph.is_directed()
    weights = {graph[names[a]][names[b]]["weight"]: w for (a, b), w in links_of(reading).items()}
    assert weights == {0.1: 0.1, 2: 2}


@pytest.mark.parametrize(
    ("text", "pairs", "directed"),
    [
        ("*vertices 3\n*ARCS\n2 1\n*Edges\n", "2-1", True),
        ("*Vertices 3\n*Arcs\n*Edges\n2 1\n", "1-2", False),
        ("*Vertices 3\n*Arcs\n2 1\n*Edges\n2 3\n3 3\n", "2-1 2-3 3-2 3-3", True),
        ("*Vertices 3\n*Arcslist\n3 1 2\n1\n", "3-1 3-2", True),
        ("*Vertices 3\n*Edgeslist\n3 1 2\n", "1-3 2-3", False),
        ('*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "pays"\n2 3\n', "1-2 2-3", True),
        ("*Vertices 3\n*Arcs\n1: 1 2 1\n2: 2 3 1\n", "1-2 2-3", True),
        ("*Vertices 2\n*Matrix\n0 1\n1 0\n", "1-2", False),
        ("*Vertices 2\n*Matrix\n0 0\n1 0\n", "2-1", True),
        ("*Vertices 3 1\n*Matrix\n0 1\n", "1-3", False),
        ('*Vertices 2\n0 "a"\n1 "b"\n*Links\n0 1\n', "0-1", False),
        ('*Vertices 2\n10 "a"\n30 "b"\n*Edges\n10 30\n', "10-30", False),
        ("A title\n*Edges\n1 2\n", "1-2", False),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n3\n0\n0\n", "2-1", True),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n2 1\n", "1-2", False),
        ("%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n", "a:1-b:1", False),
        ("4 2\n3\n\n% note\n1 4\n3\n", "1-3 3-4", False),
        ("3 2 111 2\n9 1 1 2 5\n9 1 1 1 5 3 7\n9 1 1 2 7\n", "1-2 2-3", False),
        ("a likes b c\nlone\nb likes c\n", "a-b a-c b-c", False),
        ("a b\tbinds\tc d\nc d\tbinds\te\n", "a b-c d c d-e", False),
        (",b,a\na,1,0\nb,0,0\n", "a-b", True),
        ("name;a;b\na;;2\nb;2;\n", "a-b", False),
        ("a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n", "a-b b-c", False),
        ('"","X1","X2"\n"1",NA,1\n"2",1,NA\n', "1-2", False),
        ("a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "a-b b-c", False),
        ("0 1 0\n1 0 1\n0 1 0\n", "1-2 2-3", False),
        ("species,x,y,z\na,5,0,2\nb,0,3,0\n", "a-x a-z b-y", False),
        ("who,x,y,z\na,1,0,1\nb,0,1,0\n", "a-x a-z b-y", False),
        (workbook(Sheet=[[None, "a", "b"], ["a", None, 1], ["b", 2, None]]), "a-b b-a", True),
        ("graph[directed 1 node[id 1]node[id 2]edge[source 2 target 1]]", "2-1", True),
        ('[{"from": "b", "to": "a"}]', "a-b", False),
        ('{"edges": [["b", "a"]], "directed": true}', "b-a", True),
        (
            '{"nodes": [{"name": "b"}, {"name": "a"}], "links": [{"source": "a", "target": "b"}]}',
            "a-b",
            False,
        ),
        (
            '{"nodes": [{"id": "y"}, {"id": "x"}], "links": [{"source": 0, "target": 1}]}',
            "x-y",
            False,
        ),
        (
            '{"graph": {"directed": true, "nodes": {"a": {}, "b": {}}, "edges": [["b", "a"]]}}',
            "b-a",
            True,
        ),
        (
            '<graphml><graph edgedefault="undirected"><edge source="b" target="a" directed="true"/>'
            '<edge source="b" target="c"/></graph></graphml>',
            "b-a b-c c-b",
            True,
        ),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_links_and_their_direction(read, text, pairs, directed):
    reading = read(text)
    assert (pairs_of(reading), reading.network.directed) == (pairs, directed)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("*Vertices 2\n\n*Edges\n1 2\n2 b\n", 5, "'b'"),
        ("*Vertices 2\n*Edges\n1 2 heavy\n", 3, "'heavy'"),
        ("*Vertices 2\n1 a\n1 b\n*Edges\n1 2\n", 3, "second row"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", 2, "2 rows of 2"),
        ("*Vertices 2\n*Edges\n1 2\n*Vertices 3\n", 4, "second network"),
        ("*Vertices 2\n*Hyperedges\n1 2\n", 2, "unknown"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ]\nedge [ source 1 target 1 ] ]", 3, "second node"),
        ("graph [\nedge [ source 1 ] ]", 2, "no target"),
        ("graph [\nnode [ label New York ] ]", 2, "quotation marks"),
        (TEXTS["graphml"].replace(">0.5<", ">-1<"), 10, "negative"),
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", 2, "hyperedges"),
        ("<gexf>\n<graph></gexf>", 2, "malformed"),
        (TEXTS["node_link"].replace('"weight": 3', '"weight": NaN'), 5, "'NaN'"),
        ("[[0, 1, 0, 0], [1, 0, 0, 0]]", 1, "at most"),
        ('{"links": [\n["a", "\\ud800"]]}', 2, "surrogate"),
        (TEXTS["matrix_market"].replace("4 3 3", "5 3 3"), 6, "from 1 to 4"),
        (",a,b\na,0,1\nb,-1,0\n", 3, "negative"),
        ("a pp b\nc pp\n", 2, "relation"),
    ],
)
def test_a_fault_is_named_with_its_line(refusal, text, line, words):
    error = refusal(text, **({"format": "sif"} if " pp " in text else {}))
    assert error.line == line
    assert words in str(error)


def test_pajek_keeps_names_coordinates_and_partitions(read):
    values = values_of(read(TEXTS["pajek"] + "*Partition party\n*Vertices 4\n1\n1\n2\n2\n"))
    assert values["label"] == ["Åsa Berg", "b", "c", None]
    assert (values["x"][0], values["shape"][0], values["party"]) == (0.1, "box", [1, 1, 2, 2])
    assert values_of(read('*Vertices 1\n1 "5" disk, old"\n*Edges\n1 1'))["label"] == [
        '5" disk, old'
    ]


@pytest.mark.parametrize(
    "text", ["*Vertices 2\n*Edges\n1 9", "graph [ node [ id 1 a 2 ] edge [ source 1 target 9 ] ]"]
)
def test_a_node_that_only_a_link_names_is_added_with_a_warning(read, text):
    assert warned(read(text), "'9'")


def test_a_weight_attribute_is_chosen_by_name(read, refusal):
    gml = "graph [ edge [ source 1 target 2 km 7 value 3 ] ]"
    assert links_of(read(gml, weight="km")) == {("1", "2"): 7}
    assert refusal(gml, weight="miles").field == "weight"
    assert refusal(TEXTS["pajek"], weight="km").field == "weight"


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetric", [False, True])
def test_what_scipy_writes_as_matrix_market_is_read(read, dense, symmetric):
    matrix = np.random.default_rng(1).integers(0, 3, (6, 6)) / 4
    matrix = matrix + matrix.T if symmetric else matrix
    scipy.io.mmwrite(file := io.BytesIO(), matrix if dense else coo_array(matrix))
    network = read(file.getvalue()).network
    assert network.directed != symmetric
    assert np.array_equal(network.adjacency.toarray(), matrix)


def test_a_matrix_whose_names_partly_agree_asks_what_it_is(read, refusal):
    text = ",a,b\na,0,1\nc,1,0\n"
    assert refusal(text).field == "bipartite"
    assert pairs_of(read(text, bipartite=False)) == "a-b a-c"
    assert pairs_of(read(text, bipartite=True)) == "a:a-b:b a:c-b:a"


def test_an_adjacency_list_is_read_when_asked_for(read):
    reading = read("a;b;c;d\nb;c\nlone\n", format="adjacency_list")
    assert (pairs_of(reading), reading.network.node_count) == ("a-b a-c a-d b-c", 5)


def test_metis_that_disagrees_with_itself_or_a_limit_is_refused(refusal):
    assert "FLOWATLAS_MAX_NODES" in str(refusal("2000000000 1\n2\n1\n", format="metis"))
    assert "both its ends" in str(refusal("4 2\n3\n1 4\n3\n", format="metis"))
