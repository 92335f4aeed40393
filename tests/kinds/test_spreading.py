import pytest

from tests.networks import TOY

CASCADE = {"model": "linear_threshold", "seeds": [4]}


@pytest.fixture(scope="module")
def toy(service):
    network = service.upload(TOY)
    rows = [f"{node},{0.25 if node > 4 else 1},{node},word\n" for node in range(1, 9)]
    service.add_attributes(network, "node,will,rank,text\n" + "".join(rows))
    service.add_attributes(network, "node,few\n1,0.5\n")
    return network


def test_an_outbreak_has_its_exact_size_and_a_curve(service, toy):
    job = service.run("spreading", toy, {"seeds": [4], "beta": 0.5, "runs": 50_000})
    summary, curve = job["summary"], service.rows(job, "curve")
    assert abs(summary["final_size"] - 4.40625) < 4 * summary["standard_error"] < 0.05
    assert summary["final_fraction"] == summary["final_size"] / 8
    certain = dict.fromkeys(["susceptible_error", "infected_error", "recovered_error"], 0)
    assert curve[0] == {"step": 0, "susceptible": 7, "infected": 1, "recovered": 0, **certain}
    assert curve[1]["infected"] == pytest.approx(2, abs=0.02)
    assert (curve[-1]["infected"], curve[-1]["recovered"]) == (0, summary["final_size"])
    probability = {row["node"]: row["probability"] for row in service.rows(job, "nodes")}
    assert [probability[node] for node in "458"] == pytest.approx([1, 0.5, 0.25], abs=0.01)


def test_a_curve_that_stops_early_says_so(service, toy):
    job = service.run("spreading", toy, {"seeds": [4], "gamma": 1e-9, "runs": 5})
    assert job["summary"]["final_size"] == 8
    assert "The curve stops at step 10,000" in job["warnings"][0]


def test_a_cascade_stops_at_the_bridge(service, toy):
    job = service.run("spreading", toy, CASCADE)
    assert job["summary"] == {"final_size": 4, "final_fraction": 0.5, "standard_error": 0}
    assert [row["active"] for row in service.rows(job, "curve")] == [1, 3, 4]
    nodes = service.table(job, "nodes").to_pydict()
    assert nodes["step"] == [2, 1, 1, 0, None, None, None, None]
    assert nodes["probability"] == [1, 1, 1, 1, 0, 0, 0, 0]


def test_nodes_may_have_their_own_thresholds(service, toy):
    job = service.run("spreading", toy, CASCADE | {"threshold_attribute": "will"})
    assert service.table(job, "nodes")["step"].to_pylist() == [None, None, None, 0, 1, 2, 2, 2]


@pytest.mark.parametrize(
    ("params", "named"),
    [
        ({"seeds": [1, "nobody"]}, "'nobody'"),
        ({"seeds": []}, "seeds"),
        ({"seeds": [1], "beta": 2}, "cannot be 2"),
        ({"seeds": [1], "threshold": 0.3}, "'threshold' does not apply"),
        (CASCADE | {"runs": 5}, "'runs' does not apply"),
        (CASCADE | {"threshold": 1.1}, "1.1"),
        (CASCADE | {"threshold": 0.1, "threshold_attribute": "will"}, "does not apply"),
        (CASCADE | {"threshold_attribute": "wil"}, "'will'"),
        (CASCADE | {"threshold_attribute": "rank"}, "node '2' has 2"),
        (CASCADE | {"threshold_attribute": "few"}, "node '2' has none"),
        (CASCADE | {"threshold_attribute": "text"}, "'word'"),
    ],
)
def test_bad_parameters_are_named(service, toy, params, named):
    assert named in service.refused("spreading", toy, params)["detail"]
