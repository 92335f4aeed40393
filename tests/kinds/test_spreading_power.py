import pytest

from tests.networks import TOY


def test_the_toy_network_has_its_exact_values(service):
    job = service.run("spreading_power", service.upload(TOY), {"beta": 0.5, "runs": 100_000})
    exact = [4.019531, 3.714844, 3.714844, 4.40625, 4.265625, 3.509766, 3.509766, 2.882812]
    rows = service.rows(job, "nodes")
    assert [row["node"] for row in rows[:3]] == ["4", "5", "1"]
    for row in rows:
        error = abs(row["spreading_power"] - exact[int(row["node"]) - 1])
        assert error < 4 * row["standard_error"] < 0.04
    expected = {"beta": 0.5, "epidemic_threshold": 0.526316, "mean": sum(exact) / 8}
    assert job["summary"] == pytest.approx(expected, rel=0.01)


def test_beta_is_the_epidemic_threshold_by_default(service):
    job = service.run("spreading_power", service.upload(TOY), {"runs": 1})
    assert job["params"] == {"beta": "auto", "gamma": 1, "runs": 1}
    assert job["summary"]["beta"] == pytest.approx(0.526316, abs=1e-6)
    assert service.rows(job, "nodes")[0]["standard_error"] is None


def test_outbreaks_follow_direction_and_ignore_weights(service):
    network = service.upload("1 2 0.01\n", directed=True)
    job = service.run("spreading_power", network, {"beta": 0.5, "gamma": 0.8, "runs": 50_000})
    source, target = service.rows(job, "nodes")
    assert source["spreading_power"] == pytest.approx(1 + 5 / 9, abs=0.01)
    assert target == {"node": "2", "spreading_power": 1, "standard_error": 0}
    assert "ignores the weights" in job["warnings"][0]


@pytest.mark.parametrize(
    ("params", "named"),
    [({"beta": 1.5}, "1.5"), ({"gamma": -0.1}, "-0.1"), ({"runs": 10**9}, "FLOWATLAS_MAX_RUNS")],
)
def test_bad_parameters_are_named(service, params, named):
    assert named in service.refused("spreading_power", service.upload(TOY), params)["detail"]
