"""Published files against the counts in the research data's manifest."""

import csv
import re

import pytest

from flowatlas_core.errors import InputError
from flowatlas_core.formats import AttributeOptions, ReadOptions, read_attributes, read_network
from tests.shared_data import DATA, needs_data

pytestmark = needs_data

# What the files do not say themselves, or say wrongly.
OPTIONS = {
    "ca-HepTh.txt": {"directed": False},
    "primaryschool.csv": {"source": "2", "target": "3"},
    "fb-forum.edges": {"bipartite": True, "weighted": False},
} | {
    name: {"directed": True}
    for name in (
        "email-Eu-core.txt",
        "cora.cites",
        "cora_edgelist.txt",
        "openflights.txt",
        "edges-semicolon.csv",
    )
}
REFUSED = {"pajek-signed.net": "negative", "infomap-states-links.net": "not supported"}
# Undirected links among directed ones, which go both ways.
DOUBLED = {"pajek-arcs-and-edges.net": 9, "pajek-arcslist-edgeslist.net": 9, "gexf-mixed.gexf": 1}


def network_rows():
    if not DATA.is_dir():
        return []
    lines = (DATA / "MANIFEST.tsv").read_text(encoding="utf-8").splitlines()
    return [row for row in csv.DictReader(lines, delimiter="\t") if row["links"] != "-"]


@pytest.mark.parametrize("row", network_rows(), ids=lambda row: row["file"])
def test_a_file_has_the_nodes_and_links_of_its_manifest_row(row):
    path = DATA / row["file"]
    if path.name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[path.name]):
            read_network(path)
        return
    network = read_network(path, ReadOptions(**OPTIONS.get(path.name, {}))).network
    directed = row["directed"] in ("yes", "mixed")
    distinct = re.search(rf"(\d+) distinct {'' if directed else 'un'}ordered pairs", row["note"])
    links = int(distinct[1] if distinct else row["links"]) + DOUBLED.get(path.name, 0)
    assert (network.node_count, network.link_count) == (int(row["nodes"]), links)
    assert (network.directed, network.weighted) == (directed, row["weighted"] == "yes")


@pytest.mark.parametrize(
    ("network", "file", "nodes", "distinct"),
    [
        ("networks/email-Eu-core.txt", "networks/email-Eu-core-department-labels.txt", 1005, 42),
        ("networks/cora_edgelist.txt", "networks/cora_labels.txt", 2708, 7),
        ("networks/power.gml", "published/power.tree", 4941, 428),
        ("formats/infomap-twotriangles.net", "formats/infomap-twotriangles.clu", 6, 2),
        ("formats/infomap-twotriangles.net", "formats/infomap-twotriangles.tree", 6, 2),
    ],
)
def test_published_labels_join_their_networks(network, file, nodes, distinct):
    network = read_network(DATA / network).network
    reading = read_attributes(DATA / file, network, AttributeOptions(name="group"))
    assert (reading.matched, len(reading.attributes["group"].unique())) == (nodes, distinct)
