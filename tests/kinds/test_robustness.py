import pytest

from tests.networks import TOY, TWO_CYCLES, TWO_SIDES

STANDARD = {"two_level": True, "trials": 1}
EIGHT_MODULES = {"nodes": 400, "min_size": 50, "max_size": 50, "mixing": 0.2}


def generated(service):
    return service.run("generate", None, EIGHT_MODULES)["outputs"]["network"]


def curves_of(service, job):
    return {(row["candidate"], row["fraction"]): row for row in service.rows(job, "curves")}


def test_as_links_go_the_standard_finds_more_modules_and_the_remedies_one(service):
    candidates = {
        "standard": STANDARD,
        "bayesian": STANDARD | {"estimator": "bayesian"},
        "regularized": STANDARD | {"flow": "regularized"},
    }
    params = {"candidates": candidates, "fractions": [0.9, 0, 0.2], "samples": 2}
    params |= {"reference": "planted", "cross_validate": True}
    job = service.run("robustness", generated(service), params)
    assert job["summary"] == {
        "reference_modules": dict.fromkeys(candidates, 8),
        "recovered_up_to": dict.fromkeys(candidates, 0.2),
        "protocol": "holdout",
    }
    curves = curves_of(service, job)
    assert list(curves) == [(name, fraction) for name in candidates for fraction in (0, 0.2, 0.9)]
    for name in candidates:
        whole = curves[name, 0]
        assert (whole["modules"], whole["ami"], whole["kendall_tau"]) == pytest.approx((8, 1, 1))
        assert whole["test_savings"] > 0.1
    assert curves["standard", 0.9]["modules"] > 80
    assert curves["standard", 0.9]["test_savings"] < 0 < curves["standard", 0.9]["ami_sd"]
    for name in "bayesian", "regularized":
        sparse = curves[name, 0.9]
        assert (sparse["modules"], sparse["ami"], sparse["test_savings"]) == (1, 0, 0)
    assert len(service.rows(job, "samples")) == 18


def test_rewiring_is_compared_with_the_modules_of_the_whole_network(service, lab_service):
    params = {"candidates": {"only": STANDARD}, "perturbation": "rewire", "samples": 2}
    job = service.run("robustness", generated(service), params | {"fractions": [0, 0.1, 1]})
    curves = curves_of(service, job)
    assert curves["only", 0]["ami"] == 1
    assert curves["only", 0.1]["mixing"] == pytest.approx(0.9 * 0.2 + 0.1 * 7 / 8, abs=0.01)
    assert curves["only", 1]["ami"] == pytest.approx(0, abs=0.02)
    assert curves["only", 1]["test_savings"] is None
    # A fraction's samples depend neither on the other fractions nor on the workers.
    alone = lab_service.run("robustness", generated(lab_service), params | {"fractions": [0.1]})
    assert lab_service.rows(alone, "curves") == [curves["only", 0.1]]


@pytest.mark.parametrize("perturbation", ["remove", "rewire"])
@pytest.mark.parametrize(
    ("links", "options"),
    [
        ("1 2\n", {}),
        ("1 1\n", {}),
        ("1 2 0.5\n3 4 1.5\n4 4 2\n", {}),
        (TWO_CYCLES, {"directed": True}),
        (TWO_SIDES, {"bipartite": True}),
    ],
)
def test_it_runs_on_tiny_networks_until_no_link_is_left(service, links, options, perturbation):
    network = service.upload(links, **options)
    params = {"perturbation": perturbation, "fractions": [0, 0.5, 1], "samples": 2}
    job = service.run("robustness", network, params | {"cross_validate": network["links"] > 1})
    curves = curves_of(service, job)
    assert curves["standard", 0]["ami"] == 1
    assert all(1 <= row["modules"] <= network["nodes"] for row in curves.values())


def test_nodes_without_a_reference_are_left_out(service):
    network = service.upload(TOY)
    service.add_attributes(network, "node,team\n1,red\n2,red\n6,blue\n8,blue\n")
    job = service.run("robustness", network, {"reference": "team", "fractions": [0], "samples": 1})
    assert curves_of(service, job)["standard", 0]["ami"] == 1
    assert job["warnings"][0].startswith("4 of 8 nodes have no value under 'reference'")


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"reference": "planted"}, "'planted'"),
        ({"fractions": [0.5, 0.5]}, "is listed twice"),
        ({"fractions": [50]}, "fractions"),
        ({"fractions": [n / 100 for n in range(100)], "samples": 10_000}, "FLOWATLAS_MAX_RUNS"),
        ({"candidates": {"mine": {"trails": 2}}}, "Did you mean 'trials'"),
    ],
)
def test_what_has_no_meaning_is_refused_at_submission(service, params, words):
    assert words in service.refused("robustness", service.upload(TOY), params)["detail"]
