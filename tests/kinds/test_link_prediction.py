from statistics import mean, stdev

import numpy as np
import pytest

from tests.core.similarity.examples import as_tuples
from tests.networks import TWO_TRIANGLES, planted_network

METHODS = [
    "mapsim",
    "mapsim_one_module",
    "common_neighbors",
    "jaccard",
    "adamic_adar",
    "resource_allocation",
    "combined",
]
PLANTED = planted_network(1, [20, 200], [0.4, 0.005])
QUICK = {"partition": {"trials": 1}}


def as_text(network):
    return "".join(f"{source} {target}\n" for source, target in as_tuples(network))


@pytest.fixture(scope="module")
def network(service):
    return service.upload(as_text(PLANTED))


@pytest.fixture(scope="module")
def job(service, network):
    return service.run("link_prediction", network, QUICK)


def test_scores_are_the_means_of_five_folds(service, job):
    scores, folds = service.rows(job, "scores"), service.rows(job, "folds")
    assert [row["method"] for row in scores] == METHODS
    for row in scores:
        own = [fold for fold in folds if fold["method"] == row["method"]]
        assert [fold["fold"] for fold in own] == [1, 2, 3, 4, 5]
        assert sum(fold["test_links"] for fold in own) == PLANTED.link_count
        for area in ("auc", "aupr"):
            assert row[area] == pytest.approx(mean(fold[area] for fold in own))
            assert row[f"{area}_sd"] == pytest.approx(stdev(fold[area] for fold in own))
    auc = {row["method"]: row["auc"] for row in scores}
    assert auc["mapsim"] > 0.88 > 0.55 > auc["mapsim_one_module"]
    assert job["summary"]["best"] == max(auc, key=auc.get)


def test_curves_enclose_their_folds_area(service, job):
    curves = service.rows(job, "curves")
    for fold in service.rows(job, "folds"):
        points = [p for p in curves if (p["method"], p["fold"]) == (fold["method"], fold["fold"])]
        x, y = ([point[f"{sort}_positive_rate"] for point in points] for sort in ("false", "true"))
        assert (x[0], y[0], x[-1], y[-1], points[-1]["precision"]) == (0, 0, 1, 1, 0.5)
        assert np.trapezoid(y, x) == pytest.approx(fold["auc"], abs=0.002)


def test_folds_shared_out_as_tasks_give_the_same_tables(service, lab_service, job):
    shared = lab_service.run("link_prediction", lab_service.upload(as_text(PLANTED)), QUICK)
    assert lab_service.provenance(shared)["results"] == service.provenance(job)["results"]


def test_a_methods_score_depends_on_the_seed_and_not_on_its_company(service, network, job):
    params = {"methods": ["jaccard"]}
    alone = service.run("link_prediction", network, params)
    assert "partition" not in alone["params"]
    assert service.rows(alone, "scores") == [service.rows(job, "scores")[3]]
    assert service.run("link_prediction", network, params, seed=2)["summary"] != alone["summary"]


def test_given_modules_are_used_with_a_warning(service, network):
    modules = {str(node): node // 20 for node in range(200)}
    params = {"methods": ["mapsim"], "partition": {"method": "given", "modules": modules}}
    job = service.run("link_prediction", network, params)
    assert job["summary"]["auc"] > 0.88
    assert "have seen the test links" in job["warnings"][0]


@pytest.mark.parametrize(
    ("links", "params", "words"),
    [
        ("1 2\n2 3\n1 3\n", {}, "too small"),
        (as_text(planted_network(1, [8], [1])), {}, "too dense"),
        (TWO_TRIANGLES, {"partition": "job_1"}, "has seen the links"),
        (TWO_TRIANGLES, {"folds": 1}, "folds"),
        (TWO_TRIANGLES, {"methods": ["jaccard", "jaccard"]}, "'jaccard' is listed twice"),
        (TWO_TRIANGLES, {"methods": ["jacard"]}, "Did you mean 'jaccard'"),
        (TWO_TRIANGLES, {"methods": ["jaccard"], **QUICK}, "does not apply"),
    ],
    ids=["small", "dense", "job", "folds", "repeat", "misspelt", "inapplicable"],
)
def test_refusals(service, links, params, words):
    assert words in service.refused("link_prediction", service.upload(links), params)["detail"]


def test_a_fold_without_test_links_fails_with_its_reason(service):
    lollipop = "1 3\n" + "".join(f"{node} {node + 1}\n" for node in range(1, 30))
    job = service.ended(service.submit("link_prediction", service.upload(lollipop), wait=60))
    assert job["status"] == "failed"
    assert "too small" in str(job["error"])
