from statistics import mean, stdev

import pytest

from tests.networks import TOY, TWO_CYCLES

STANDARD = {"two_level": True, "trials": 1}
REGULARIZED = STANDARD | {"flow": "regularized"}


def generated(service, **params):
    return service.run("generate", None, {"nodes": 400} | params)["outputs"]["network"]


def results_of(service, job):
    return {row["candidate"]: row for row in service.rows(job, "results")}


def test_on_noise_the_regularized_flow_wins_with_one_module(service):
    noise = generated(service, average_degree=4, mixing=0, min_size=400)
    job = service.run("cross_validation", noise, {"samples": 3})
    assert job["summary"] == {"best": "regularized", "protocol": "holdout", "test_fraction": 0.25}
    assert "no evidence of modules" in job["warnings"][0]
    standard, regularized = results_of(service, job).values()
    assert standard["train_savings"] > 0 > standard["test_savings"]
    assert (regularized["modules"], regularized["test_savings"]) == (1, 0)
    samples = [row for row in service.rows(job, "samples") if row["candidate"] == "standard"]
    assert [row["sample"] for row in samples] == [1, 2, 3]
    for figure in "modules", "train_savings", "test_savings":
        values = [row[figure] for row in samples]
        assert standard[figure] == pytest.approx(mean(values))
        assert standard[f"{figure}_sd"] == pytest.approx(stdev(values)) != 0


def test_on_halves_good_labels_beat_random_ones(service):
    network = generated(service, average_degree=8, directed=True, mean_weight=2, label_noise=1)
    candidates = {
        "random": REGULARIZED | {"prior_attribute": "metadata"},
        "good": REGULARIZED | {"prior_attribute": "planted"},
    }
    job = service.run("cross_validation", network, {"candidates": candidates, "samples": 3})
    assert job["summary"] == {"best": "good", "protocol": "halves", "test_fraction": 0.5}
    assert job["warnings"] == []
    good = results_of(service, job)["good"]
    assert good["test_savings"] == pytest.approx(good["train_savings"], abs=0.02)
    assert good["test_savings"] > 0.1


def test_candidates_meet_the_same_splits(service):
    params = {"candidates": {"one": STANDARD, "twin": STANDARD}, "samples": 2, "test_fraction": 0.1}
    job = service.run("cross_validation", generated(service), params)
    one, twin = results_of(service, job).values()
    assert one | {"candidate": "twin"} == twin
    assert "within two standard errors" in job["warnings"][0]


def test_shared_among_workers_it_gives_the_same_tables(service, lab_service):
    params = {"candidates": {"zebra": STANDARD, "ant": {"method": "leiden"}}, "samples": 3}
    digests = [
        each.provenance(each.run("cross_validation", generated(each), params))["results"]
        for each in (service, lab_service)
    ]
    assert digests[0] == digests[1]


def test_unlabelled_nodes_are_pointed_out_and_one_sample_has_no_spread(service):
    network = service.upload(TOY)
    service.add_attributes(network, "node,team\n1,red\n2,red\n")
    params = {"candidates": {"teams": REGULARIZED | {"prior_attribute": "team"}}, "samples": 1}
    job = service.run("cross_validation", network, params)
    assert job["warnings"][0].startswith("Candidate 'teams': 6 of 8 nodes have no value")
    assert results_of(service, job)["teams"]["modules_sd"] is None


@pytest.mark.parametrize(
    ("links", "params", "words"),
    [
        (TWO_CYCLES, {"protocol": "holdout"}, "is directed"),
        (TWO_CYCLES, {"test_fraction": 0.1}, "does not apply to 'halves'"),
        (TWO_CYCLES, {"candidates": {"b": {"estimator": "bayesian"}}}, "is directed"),
        (TOY, {"protocol": "halves", "test_fraction": 0.25}, "does not apply"),
        (TOY, {"candidates": {"r": REGULARIZED | {"prior_attribute": "team"}}}, "'team'"),
        (TOY, {"candidates": {}}, "candidates"),
        (TOY, {"samples": 10**6}, "FLOWATLAS_MAX_SAMPLES"),
        ("1 2\n", {}, "one part empty"),
    ],
)
def test_what_has_no_meaning_is_refused_at_submission(service, links, params, words):
    network = service.upload(links, directed=links == TWO_CYCLES)
    assert words in service.refused("cross_validation", network, params)["detail"]
