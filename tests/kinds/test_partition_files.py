import csv
import io
from collections import Counter

import networkx as nx
import pytest
from infomap import Infomap, Options

from tests.infomap_peer import FLOW_OPTIONS
from tests.networks import TOY, link_list, modules_of, planted_network

AWKWARD_NAMES = 'source,target\n"5"" disk, old",drive\ndrive,"two\nlines"\nÅsa,007\n007,7\n7,Åsa\n'


def scored_by_infomap(service, network, job, name, folder, flow="undirected", **options):
    (folder / "network.net").write_bytes(service.file(network, "network.net"))
    (folder / name).write_bytes(service.file(job, name))
    options |= FLOW_OPTIONS[flow]
    peer = Infomap(options=Options(cluster_data=folder / name, no_infomap=True, **options))
    peer.read_file(str(folder / "network.net"))
    return peer, peer.run()


def link_sections(text):
    """Map each module of an .ftree to its heading's numbers and its rows."""
    sections = {}
    for line in text[text.index("*Links root") :].splitlines():
        fields = line.split(" ")
        if fields[0] == "*Links":
            numbers = sections[fields[1]] = []
            fields = fields[2:]
        numbers += map(float, fields)
    return sections


@pytest.mark.parametrize("flow", ["undirected", "unrecorded"])
@pytest.mark.parametrize("name", ["partition.tree", "partition.ftree", "partition.clu"])
def test_infomap_reads_back_the_same_codelength(service, tmp_path, name, flow):
    directed = flow == "unrecorded"
    nested = planted_network(1, (8, 40, 240), (0.9, 0.03, 0.0003), directed=directed)
    network = service.upload(link_list(nested), directed=directed)
    job = service.run("partition", network, {"two_level": name.endswith("clu")})
    assert (job["summary"]["levels"] == 2) == name.endswith("clu")
    _, result = scored_by_infomap(service, network, job, name, tmp_path, flow)
    assert result.codelength == pytest.approx(job["summary"]["codelength"], abs=1e-9)
    assert result.num_top_modules == job["summary"]["modules"]


@pytest.mark.parametrize("flow", ["undirected", "unrecorded"])
def test_link_sections_are_those_that_infomap_writes(service, tmp_path, flow):
    # Unequal weights leave no ties, which the two programs would number differently.
    links = [f"{line} {1 + index**1.5 / 7}" for index, line in enumerate(TOY.splitlines())]
    text = "\n".join([*links, "4 1 0.3", "8 2 0.7", "7 5 1.1", "6 6 2"])
    network = service.upload(text, directed=flow == "unrecorded")
    params = {"method": "given", "modules": modules_of("12,34 5678"), "markov_time": 1.5}
    job = service.run("partition", network, params)
    peer, _ = scored_by_infomap(
        service, network, job, "partition.tree", tmp_path, flow, markov_time=1.5
    )
    peer.write_flow_tree(str(tmp_path / "peer.ftree"))
    ours = link_sections(service.file(job, "partition.ftree").decode())
    theirs = link_sections((tmp_path / "peer.ftree").read_text())
    assert list(ours) == list(theirs)
    for module, numbers in theirs.items():
        assert ours[module] == pytest.approx(numbers, rel=1e-5)


def test_awkward_names_suit_every_reader(service, tmp_path):
    network = service.upload(AWKWARD_NAMES)
    job = service.run("partition", network)
    _, result = scored_by_infomap(service, network, job, "partition.ftree", tmp_path)
    assert result.codelength == pytest.approx(job["summary"]["codelength"], abs=1e-9)

    lines = service.file(job, "partition.ftree").decode().split("\n")[:-1]
    comments = [line for line in lines if line.startswith("#")]
    assert lines[: len(comments)] == comments
    assert [line for line in comments if line[2:].startswith(("path", "node_id"))] == comments[-1:]
    rows = list(csv.reader(lines[len(comments) :], delimiter=" "))
    assert sorted(row[2] for row in rows[:6]) == [
        "007",
        "5' disk, old",
        "7",
        "drive",
        "two lines",
        "Åsa",
    ]
    assert sorted(int(row[3]) for row in rows[:6]) == [1, 2, 3, 4, 5, 6]
    assert rows[6] == ["*Links", "undirected"]
    assert Counter(len(row) for row in rows[7:]) == {6: 3, 3: 5}


def test_integer_ids_are_kept(service):
    job = service.run("partition", service.upload("0 10\n10 4000000000\n"))
    rows = [line.split(" ") for line in service.file(job, "partition.clu").decode().splitlines()]
    assert rows[-3:] == [["10", "1", "0.5"], ["0", "1", "0.25"], ["4000000000", "1", "0.25"]]


@pytest.mark.parametrize("kind", ["partition", "centrality"])
def test_graphml_carries_the_results_and_the_attributes(service, kind):
    network = service.upload(TOY)
    service.add_attributes(network, "node,module,colour\n4,mine,red\n")
    job = service.run(kind, network)
    graph = nx.read_graphml(io.BytesIO(service.file(job, "network.graphml")))
    assert graph.number_of_edges() == 10
    for row in service.rows(job, "nodes"):
        extra = {"attribute_module": "mine", "colour": "red"} if row["node"] == "4" else {}
        assert graph.nodes[row.pop("node")] == pytest.approx(row | extra)
