"""Inputs that trip other network tools, through the service."""

import io
import random

import infomap
import networkx as nx
import pytest

from tests.format_samples import ATTRIBUTE_TEXTS, TEXTS, mutated, network_files
from tests.service.client import checked, problem, url_of

TWO_LEVEL = {"two_level": True}
CONTACTS = "Contacts 2024\n\nFrom;To;Weight\nÅsa;Jörg;0,5\n;;\n"


def ids_of(service, holder):
    return sorted(row["node"] for row in service.rows(holder, "nodes"))


def links_of(service, network):
    return [tuple(row.values()) for row in service.rows(network, "links")]


def warned(reply, words):
    return any(words in warning for warning in reply["warnings"])


def refusal(service, content, **query):
    return problem(service.send_file("/v1/networks", content, **query))


@pytest.mark.parametrize(
    "text",
    [
        "900000000000000000001 900000000000000000002\n900000000000000000002 5",
        "TP53 MDM2\nMDM2 007\n007 7",
        "NA null\nnull nan\nnan 1e3",
    ],
)
def test_ids_come_back_as_they_were_written(service, text):
    assert ids_of(service, service.upload(text)) == sorted(set(text.split()))


def test_every_table_and_export_carries_the_names(service):
    network, names = service.upload("oak elm\nelm ash\nash oak"), ["ash", "elm", "oak"]
    job = service.run("partition", network, TWO_LEVEL)
    assert ids_of(service, job) == ids_of(service, service.run("centrality", network)) == names
    assert sorted(nx.read_pajek(io.BytesIO(service.file(network, "network.net")))) == names
    for holder in (network, job):
        assert sorted(nx.read_graphml(io.BytesIO(service.file(holder, "network.graphml")))) == names
    for file in ("partition.tree", "partition.ftree"):
        assert all(f'"{name}"'.encode() in service.file(job, file) for name in names)


def test_a_link_of_weight_zero_leaves_its_node(service):
    network = service.upload("a b 2\nb c 1\nc d 0")
    assert (network["nodes"], network["links"]) == (4, 2)
    assert warned(network, "1 link of weight 0")
    rows = {row["node"]: row for row in service.rows(service.run("centrality", network), "nodes")}
    assert rows["d"]["flow"] == 0
    assert all(None not in row.values() for row in rows.values())


@pytest.mark.parametrize("weight", ["-2", "nan", "inf", "heavy"])
def test_a_bad_weight_is_named_and_can_be_ignored(service, weight):
    text = f"a b 1\nb c {weight}"
    refused = refusal(service, text)
    assert refused["line"] == 2
    assert f"'{weight}'" in refused["detail"]
    assert links_of(service, service.upload(text, weighted=False)) == [("a", "b", 1), ("b", "c", 1)]


def test_declared_nodes_need_no_link(service):
    network = service.upload('*Vertices 3\n1 "p"\n2 "q"\n3 "lone"\n*Edges\n1 2')
    for kind in ("partition", "centrality"):
        rows = service.rows(service.run(kind, network), "nodes")
        modules = {row["label"]: row["module"] for row in rows}
        assert modules["lone"] not in (modules["p"], modules["q"])
    assert ids_of(service, service.upload("*Vertices 4\n*Edges\n1 2\n2 3")) == list("1234")


def test_components_are_counted_and_the_largest_can_be_kept(service):
    text = "a b\nb c\nc a\nx y\ny z\nz x"
    assert service.upload(text)["components"] == 2
    assert ids_of(service, service.upload(text + "\nz w", largest_component=True)) == list("wxyz")


def test_self_links_are_counted_and_can_be_dropped(service):
    kept, dropped = (service.upload("a a 5\na b 1\nb c 1", self_links=on) for on in (True, False))
    assert (kept["self_links"], kept["links"]) == (1, 3)
    assert (dropped["self_links"], dropped["links"]) == (0, 2)


def test_a_repeated_gml_edge_is_merged(service):
    edge = "edge [ source 1 target 2 ] "
    network = service.upload(f"graph [ node [ id 1 ] node [ id 2 ] {edge * 2}]")
    assert (network["links"], network["merged_links"]) == (1, 1)


@pytest.mark.parametrize("name", ["gml", "node_link"])
def test_weights_may_be_called_value(service, name):
    network = service.upload(TEXTS[name].replace("weight", "value"))
    assert network["weighted"]
    assert warned(network, "'value'")


@pytest.mark.parametrize(
    ("file", "link"),
    [
        ("\ufeffSource, Target, Weight\r\nu, v, 2\r\n".encode(), ("u", "v", 2)),
        (CONTACTS.encode("cp1252"), ("Jörg", "Åsa", 0.5)),
        (CONTACTS.encode("utf-16"), ("Jörg", "Åsa", 0.5)),
        (b"from;relation;to\na;likes;b", ("a", "b", 1)),
    ],
    ids=["mark", "cp1252", "utf-16", "relation"],
)
def test_a_spreadsheets_file_gives_its_one_link(service, file, link):
    assert links_of(service, service.upload(file)) == [link]


def test_times_in_the_place_of_weights_are_warned_of(service):
    assert warned(service.upload("a,b,1700000000\nb,c,1700000500"), "weighted=false")


def test_quotes_and_commas_in_an_id_survive_the_exports(service, tmp_path):
    network = service.upload('source,target\n"5"" disk, old",drive')
    exported = service.download(f"{url_of(network)}/tables/links.csv")
    assert links_of(service, service.upload(exported)) == [('5" disk, old', "drive", 1)]
    job = service.run("partition", network)
    (tmp_path / "network.net").write_bytes(service.file(network, "network.net"))
    for name in ("partition.tree", "partition.ftree"):
        (tmp_path / name).write_bytes(service.file(job, name))
        peer = infomap.Infomap(f"--silent --no-infomap --cluster-data {tmp_path / name}")
        peer.read_file(str(tmp_path / "network.net"))
        assert peer.run().codelength == pytest.approx(job["summary"]["codelength"])


def test_the_order_of_lines_and_ends_changes_no_module(service):
    ring = [(node, (node + 1) % 12) for node in range(12)]
    shuffled = [(second, first) for first, second in random.Random(1).sample(ring, 12)]
    networks = [service.upload("\n".join(f"{a} {b}" for a, b in rows)) for rows in (ring, shuffled)]
    first, second = (service.rows(service.run("partition", each), "nodes") for each in networks)
    assert first == second


@pytest.mark.parametrize(("markov_time", "modules"), [(0.1, 6), (1, 2), (5, 1)])
def test_a_trivial_partition_says_what_to_try(service, markov_time, modules):
    network = service.upload("1 2\n2 3\n1 3\n3 4\n4 5\n5 6\n4 6")
    job = service.run("partition", network, TWO_LEVEL | {"markov_time": markov_time})
    assert job["summary"]["modules"] == modules
    assert warned(job, "markov_time") == (modules != 2)


def test_a_million_trials_are_past_a_limit(service):
    refused = service.refused("partition", service.upload("a b"), {"trials": 10**6})
    assert "FLOWATLAS_MAX_TRIALS" in refused["detail"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("source,target\n", "header alone"),
        ("%PDF-1.7\n1 0 obj\n", "PDF"),
        (TEXTS["graphml"][:400], "cut off"),
        ("*Vertices 2\n*States\n1 1\n2 2\n*Links\n1 2", "not supported"),
        ("*Multilayer\n1 1 2 2 0.5", "not supported"),
        ("*Vertices 2000000000\n*Edges\n1 2", "FLOWATLAS_MAX_NODES"),
    ],
    ids=range(7),
)
def test_what_is_no_network_is_named_and_not_stored(service, content, words):
    newest = checked(service.get("/v1/networks", params={"limit": 1}))["items"]
    assert words in refusal(service, content)["detail"]
    assert checked(service.get("/v1/networks", params={"limit": 1}))["items"] == newest


def test_the_parameter_that_a_refusal_names_settles_the_file(service):
    assert "decimal=comma" in refusal(service, "a\tb\t1,250")["detail"]
    assert links_of(service, service.upload("a\tb\t1,250", decimal="comma")) == [("a", "b", 1.25)]


def test_mutated_files_get_a_network_or_a_422(service):
    generator, network = random.Random(1), service.upload(TEXTS["link_table"])
    for data in network_files().values():
        for _ in range(8):
            reply = service.send_file("/v1/networks", mutated(data, generator))
            assert reply.status_code in (201, 422), reply.text
    for number, text in enumerate([*ATTRIBUTE_TEXTS.values()] * 8):
        file = mutated(text.encode(), generator)
        reply = service.send_file(f"{url_of(network)}/attributes", file, name=f"n{number}")
        assert reply.status_code in (201, 422), reply.text


@pytest.mark.parametrize("ids", ["0 10 20 30 40 50", "x10 x9 b 007 a'b 7", "1 2 3 4 5 4294967296"])
def test_our_own_partition_files_come_back_as_attributes(service, ids):
    text = "{0} {1}\n{1} {2}\n{0} {2}\n{2} {3}\n{3} {4}\n{4} {5}\n{3} {5}".format(*ids.split())
    network = service.upload(text)
    job = service.run("partition", network, TWO_LEVEL)
    found = {row["node"]: row["path"] for row in service.rows(job, "nodes")}
    for name in ("tree", "ftree", "clu"):
        added = service.add_attributes(network, service.file(job, f"partition.{name}"), name=name)
        assert added["matched"] == 6
        assert {row["node"]: str(row[name]) for row in service.rows(network, "nodes")} == found
