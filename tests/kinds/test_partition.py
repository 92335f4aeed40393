import numpy as np
import pytest

from tests.networks import (
    TOY,
    TWO_CYCLES,
    TWO_SIDES,
    TWO_TRIANGLES,
    link_list,
    modules_of,
    planted_network,
)


@pytest.fixture(scope="module")
def toy(service):
    network = service.upload(TOY)
    rows = "".join(f"{node},{'xy'[node > 4]},{'x' * (node < 3)}\n" for node in range(1, 9))
    service.add_attributes(network, "node,half,gappy\n" + rows)
    return network


def given(text, **params):
    return {"method": "given", "modules": modules_of(text), **params}


def test_the_main_job(any_service):
    job = any_service.run("partition", any_service.upload(TWO_TRIANGLES))
    assert job["summary"] == pytest.approx(
        {
            "codelength": 2.320730,
            "one_level_codelength": 2.556657,
            "savings": 0.092279,
            "modules": 2,
            "finest_modules": 2,
            "levels": 2,
            "effective_modules": 2,
            "mixing": 1 / 7,
            "modularity": 5 / 14,
            "flow": "undirected",
        },
        abs=1e-6,
    )
    assert job["warnings"] == []
    nodes = any_service.rows(job, "nodes")
    assert nodes[0] == {"node": "3", "module": 1, "path": "1", "flow": pytest.approx(3 / 14)}
    assert [row["node"] for row in nodes] == list("312456")
    assert any_service.rows(job, "modules")[1] == pytest.approx(
        {
            "path": "2",
            "nodes": 3,
            "flow": 0.5,
            "enter_flow": 1 / 14,
            "exit_flow": 1 / 14,
            "codelength": (2.320730 - 2 / 14) / 2,
            "top_nodes": "4, 5, 6",
        },
        abs=1e-6,
    )
    links = any_service.rows(job, "module_links")
    assert links == [{"source": "1", "target": "2", "flow": pytest.approx(2 / 14)}]
    trials = any_service.rows(job, "trials")
    assert [row["trial"] for row in trials] == list(range(1, 11))
    assert min(row["codelength"] for row in trials) == pytest.approx(2.320730, abs=1e-6)
    assert len(any_service.rows(job, "codewords")) == 6 + 2 + 2


def test_params_hold_the_defaults_that_apply(service, toy):
    assert service.run("partition", toy, {"method": "leiden", "flow": "undirected"})["params"] == {
        "method": "leiden",
        "trials": 10,
        "flow": "undirected",
        "estimator": "standard",
        "markov_time": 1,
        "resolution": 1,
    }


@pytest.mark.parametrize("method", ["louvain", "leiden", "label_propagation", "girvan_newman"])
def test_every_method_reports_the_codelength(service, toy, method):
    summary = service.run("partition", toy, {"method": method})["summary"]
    assert summary["codelength"] == pytest.approx(2.474197, abs=1e-6)
    assert summary["modularity"] == pytest.approx(0.395)


@pytest.mark.parametrize(
    ("params", "codelength"),
    [
        (given("12,34 5678"), 3.108695),
        (given("1234 5678", markov_time=2), 2.870229),
        (given("1234 5678", flow="recorded"), 2.732089),
        (given("1234 5678", estimator="bayesian"), 3.154765),
        (given("1234 5678", estimator="grassberger"), 2.992853),
        (given("1234 5678", flow="regularized", prior_attribute="half"), 3.018315),
        ({"method": "given", "attribute": "half"}, 2.474197),
    ],
)
def test_given_partitions_are_scored(service, toy, params, codelength):
    summary = service.run("partition", toy, params)["summary"]
    assert summary["codelength"] == pytest.approx(codelength, abs=1e-6)


def test_flow_follows_the_network(service):
    directed = service.run(
        "partition", service.upload(TWO_CYCLES, directed=True), given("123 4567")
    )
    assert directed["summary"]["flow"] == "unrecorded"
    assert directed["summary"]["codelength"] == pytest.approx(2.303121, abs=1e-6)
    # Module 1 is 4567. Its link 6 → 1 carries a quarter of 6's flow, and 3 → 4 a third of 3's.
    links = service.rows(directed, "module_links")
    assert [(row["source"], row["target"]) for row in links] == [("2", "1"), ("1", "2")]
    sides = service.upload(TWO_SIDES, bipartite=True)
    job = service.run("partition", sides, given("1256 3478", flow="regularized"))
    assert job["summary"]["codelength"] == pytest.approx(3.299626, abs=1e-6)


def test_tables_of_nested_modules(service, toy):
    job = service.run("partition", toy, given("12,34 5678"))
    nodes = {row["node"]: row for row in service.rows(job, "nodes")}
    assert [(nodes[n]["module"], nodes[n]["path"], nodes[n]["level_2"]) for n in "418"] == [
        (1, "1:1", 1),
        (1, "1:2", 2),
        (2, "2", 3),
    ]
    assert [row["nodes"] for row in service.rows(job, "modules")] == [4, 2, 2, 4]
    links = [tuple(row.values()) for row in service.rows(job, "module_links")]
    assert links == [("1", "2", pytest.approx(0.1)), ("1:1", "1:2", pytest.approx(0.3))]


def test_a_result_scored_afresh_has_the_same_codelength(service):
    nested = planted_network(1, (10, 60, 480), (0.9, 0.02, 0.0002), directed=True)
    network = service.upload(link_list(nested), directed=True)
    job = service.run("partition", network, {"trials": 2, "anneal": True})
    assert job["summary"]["levels"] > 2
    modules = {row["node"]: row["path"].split(":") for row in service.rows(job, "nodes")}
    again = service.run("partition", network, {"method": "given", "modules": modules})
    assert again["summary"] == pytest.approx(job["summary"], abs=1e-12)


def test_many_trials_begin_like_few(service):
    network = service.upload(link_list(planted_network(3, (15, 150), (0.25, 0.02))))
    few, many = (service.run("partition", network, {"trials": count}) for count in (5, 70))
    assert service.rows(many, "trials")[:5] == service.rows(few, "trials")
    lengths = [row["codelength"] for row in service.rows(many, "trials")]
    assert np.ptp(lengths) > 0
    assert many["summary"]["codelength"] == pytest.approx(min(lengths), abs=1e-10)


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"markov_time": 0.1}, "higher 'markov_time'"),
        ({"markov_time": 9}, "lower 'markov_time'"),
        ({"method": "louvain", "resolution": 0.01}, "higher 'resolution'"),
        ({"flow": "regularized", "prior_attribute": "gappy"}, "6 of 8 nodes have no value"),
    ],
)
def test_warnings_say_what_to_try(service, toy, params, words):
    assert any(words in warning for warning in service.run("partition", toy, params)["warnings"])


def test_a_sparse_network_points_to_cross_validation(service):
    network = service.upload(link_list(planted_network(4, (300,), (0.01,))))
    assert "cross_validation" in service.run("partition", network)["warnings"][0]
    remedied = service.run("partition", network, {"flow": "regularized"})
    assert not any("cross_validation" in warning for warning in remedied["warnings"])


@pytest.mark.parametrize(
    ("params", "field", "words"),
    [
        ({"trails": 3}, "trails", "'trials'"),
        ({"trials": 1_000_000}, "trials", "FLOWATLAS_MAX_TRIALS"),
        ({"resolution": 2}, "resolution", "method 'map_equation'"),
        ({"teleportation": 0.3}, "teleportation", "undirected network"),
        ({"prior_strength": 2}, "prior_strength", "does not apply"),
        ({"estimator": "grassberger"}, "estimator", "only scores"),
        ({"estimator": "bayesian", "flow": "recorded"}, "estimator", "'recorded'"),
        ({"flow": "regularized", "prior_attribute": "halve"}, "prior_attribute", "'half'"),
        ({"method": "given"}, "modules", "either"),
        (given("1234 567"), "modules", "leaves out node '8'"),
        (given("1234 56789"), "modules", "no node '9'"),
        ({"method": "given", "attribute": "gappy"}, "attribute", "leaves out node '3'"),
    ],
)
def test_refusals_name_the_field_and_the_cause(service, toy, params, field, words):
    problem = service.refused("partition", toy, params)
    assert problem["field"] == f"params.{field}"
    assert words in problem["detail"]
