import time
from typing import get_args

import networkx as nx
import pytest

from flowatlas_core.centrality.measures import Measure
from tests.core.centrality.graphs import random_network
from tests.networks import TOY, link_list, modules_of

GIVEN = {"method": "given", "modules": modules_of("1234 5678")}
EVERY_MEASURE = list(get_args(Measure))


@pytest.fixture(scope="module")
def toy(service):
    return service.upload(TOY)


def test_every_measure_has_its_known_values(service, toy):
    params = {"partition": GIVEN, "measures": EVERY_MEASURE, "sets": {"a": [4, 5], "b": ["1", "4"]}}
    job = service.run("centrality", toy, params)
    table = service.table(job, "nodes")
    assert table.column_names == ["node", "module", "path", "flow", *EVERY_MEASURE]
    assert table["node"].to_pylist() == job["summary"]["top"] == list("45123678")
    graph, rows = nx.parse_edgelist(TOY.splitlines()), table.to_pylist()
    assert rows[0] == pytest.approx(
        rows[0]
        | {
            "map_equation": 0.228227,
            "modularity_vitality": 0.049444,
            "hub_bridge": 13,
            "community_based": 2,
            "degree": 4,
            "betweenness": nx.betweenness_centrality(graph)["4"],
            "closeness": nx.closeness_centrality(graph)["4"],
            "pagerank": nx.pagerank(graph, tol=1e-10)["4"],
            "k_shell": 2,
        },
        abs=1e-6,
    )
    sets = {row["set"]: row["map_equation"] for row in service.rows(job, "sets")}
    assert sets == pytest.approx({"a": 0.440226, "b": 0.291886}, abs=1e-6)
    assert job["summary"]["estimated"] == []
    assert nx.parse_graphml(service.file(job, "network.graphml")).nodes["4"]["hub_bridge"] == 13


def test_a_partition_job_can_be_named_and_the_exit_counted(service, toy):
    partition = service.submit("partition", toy, GIVEN)
    job = service.run("centrality", toy, {"partition": partition["id"], "include_exit": True})
    assert service.rows(job, "nodes")[0]["map_equation"] == pytest.approx(0.233985, abs=1e-6)
    assert job["summary"]["codelength"] == pytest.approx(2.474197, abs=1e-6)


def test_nodes_are_sorted_by_the_first_measure(service, toy):
    job = service.run(
        "centrality", toy, {"partition": GIVEN, "measures": ["betweenness", "degree"]}
    )
    assert job["summary"]["top"][:3] == ["5", "4", "1"]


@pytest.mark.parametrize(("samples", "estimated"), [(4, ["betweenness", "closeness"]), (8, [])])
def test_an_estimate_is_marked_as_one(service, toy, samples, estimated):
    measures = ["degree", "betweenness", "closeness"]
    params = {"partition": GIVEN, "measures": measures, "path_samples": samples}
    job = service.run("centrality", toy, params)
    assert job["summary"]["estimated"] == estimated
    assert sum("is an estimate" in warning for warning in job["warnings"]) == len(estimated)


@pytest.mark.parametrize("links", ["1 1\n", "1 2\n", "1 2 3\n2 2 1\n3 4 0.5\n5 5 1\n"])
@pytest.mark.parametrize("directed", [False, True])
def test_every_measure_is_defined_on_odd_networks(service, links, directed):
    network = service.upload(links, directed=directed)
    rows = service.rows(service.run("centrality", network, {"measures": EVERY_MEASURE}), "nodes")
    assert all(row[measure] >= 0 for row in rows for measure in EVERY_MEASURE)


def test_a_long_betweenness_can_be_cancelled(service):
    network = service.upload(link_list(random_network(45_000, 70_000)))
    params = {"partition": {"method": "louvain", "trials": 1}, "measures": ["betweenness"]}
    job = service.submit("centrality", network, params)
    while "betweenness" not in (job["progress"]["stage"] or ""):
        assert job["finished_at"] is None
        time.sleep(0.1)
        job = service.job(job)
    assert "'path_samples'" in job["progress"]["stage"]
    service.post(f"/v1/jobs/{job['id']}/cancel")
    assert service.ended(job, 30)["status"] == "cancelled"


@pytest.mark.parametrize(
    ("params", "named"),
    [
        ({"measures": ["page_rank"]}, "Did you mean 'pagerank'"),
        ({"measures": ["degree", "degree"]}, "'degree' is listed twice"),
        ({"measures": []}, "measures"),
        ({"sets": {"mine": [1, 99]}}, "'99'"),
        ({"path_samples": 5}, "'path_samples' does not apply"),
        ({"measures": ["degree"], "include_exit": True}, "'include_exit' does not apply"),
        ({"measures": ["closeness"], "path_samples": 10**9}, "FLOWATLAS_MAX_SAMPLES"),
    ],
)
def test_bad_parameters_are_named(service, toy, params, named):
    assert named in service.refused("centrality", toy, params)["detail"]
