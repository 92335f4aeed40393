import numpy as np
import pytest


def network_of(service, job):
    return service.get(f"/v1/networks/{job['outputs']['network']}").json()


def test_the_default_network_is_stored_with_its_planted_modules(service):
    job = service.run("generate")
    network = network_of(service, job)
    planted = {row["node"]: row["planted"] for row in service.rows(network, "nodes")}
    links = service.table(network, "links").to_pylist()
    crossing = np.mean([planted[link["source"]] != planted[link["target"]] for link in links])
    assert job["summary"]["mixing"] == pytest.approx(crossing) == pytest.approx(0.3, abs=0.002)
    assert job["summary"]["modules"] == len(set(planted.values()))
    assert job["summary"]["links"] == len(links) == pytest.approx(8000, rel=0.005)
    assert (network["nodes"], network["directed"], network["weighted"]) == (1000, False, False)
    assert (job["params"]["max_degree"], job["summary"]["max_degree"]) == (None, 48)
    assert job["warnings"] == []
    found = service.run("partition", network, {"two_level": True, "trials": 1})
    assert found["summary"]["modules"] == job["summary"]["modules"]


def test_a_directed_weighted_network_with_noisy_labels(service):
    params = {"nodes": 300, "directed": True, "mean_weight": 4.9, "label_noise": 0.5}
    first, again, other = (
        network_of(service, service.run("generate", None, params, seed)) for seed in (1, 1, 2)
    )
    assert (first["directed"], first["weighted"]) == (True, True)
    assert first["sha256"] == again["sha256"] != other["sha256"]
    assert np.mean(service.table(first, "links")["weight"]) == pytest.approx(4.9, abs=0.15)
    wrong = [row["planted"] != row["metadata"] for row in service.rows(first, "nodes")]
    assert np.mean(wrong) == pytest.approx(0.45, abs=0.05)


def test_a_network_too_small_to_meet_its_targets_says_so(service):
    job = service.run("generate", None, {"nodes": 9, "average_degree": 2, "mixing": 0.28})
    assert "closer to what was asked" in job["warnings"][0]


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"nodes": 10}, "no degree is above 9"),
        ({"max_degree": 100, "max_size": 50}, "Raise 'max_size'"),
        ({"degree_exponent": -2.5}, "degree_exponent"),
        ({"mixing": 1.5}, "mixing"),
        ({"nodes": 2_000_000_000}, "FLOWATLAS_MAX_NODES"),
        ({"nodes": 1_000_000, "average_degree": 20_000}, "FLOWATLAS_MAX_LINKS"),
    ],
)
def test_what_cannot_be_met_is_refused_at_submission(service, params, words):
    assert words in service.refused("generate", None, params)["detail"]
