import numpy as np
import pytest
from scipy.stats import f as f_distribution

from tests.kinds.test_seed_selection import KARATE

BASES = ["degree", "k_shell", "modularity_vitality"]
DETECTORS = {"map": {"two_level": True}, "cliques": {"method": "clique_percolation", "k": 4}}
SETTINGS = {"resamples": 3, "runs": 200}


@pytest.fixture(scope="module")
def karate(service):
    return service.upload(KARATE)


@pytest.fixture(scope="module")
def job(service, karate):
    params = {"bases": BASES, "detectors": DETECTORS, "counts": [3, 6]}
    return service.run("seed_comparison", karate, params | SETTINGS)


def matching(rows, **values):
    return [row for row in rows if values.items() <= row.items()]


@pytest.mark.parametrize("detector", ["none", *DETECTORS])
@pytest.mark.parametrize("base", BASES[1:])
def test_a_cell_is_a_seed_selection(service, karate, job, base, detector):
    params = {"method": "top", "runs": 200}
    if detector != "none":
        params = {"detector": DETECTORS[detector]} | SETTINGS
    alone = service.run("seed_selection", karate, params | {"base": base, "count": 6})
    cell = {"base": base, "detector": detector}
    size = {name: alone["summary"][name] for name in ("final_size", "standard_error")}
    assert matching(service.rows(job, "spread"), **cell, count=6) == [cell | {"count": 6} | size]
    assert matching(service.rows(job, "curves"), **cell, count=6) == [
        cell | {"count": 6} | row for row in service.rows(alone, "curve")
    ]
    chosen = [row["node"] for row in matching(service.rows(job, "seeds"), **cell)]
    assert chosen == [row["node"] for row in service.rows(alone, "seeds")]


def test_the_analysis_is_that_of_a_regression_on_the_spread(service, job):
    spread = matching(service.rows(job, "spread"), count=6)
    sizes = np.array([row["final_size"] for row in spread])

    def residual(*factors):
        columns = [
            [row[name] == other[name] for row in spread] for name in factors for other in spread
        ]
        design = np.array(columns, float).T
        return np.square(sizes - design @ np.linalg.lstsq(design, sizes)[0]).sum()

    error = residual("base", "detector")
    f = (residual("base") - error) / 2 / (error / 4)
    anova = {row["source"]: row for row in matching(service.rows(job, "anova"), count=6)}
    assert {name: row["df"] for name, row in anova.items()} == {
        "detector": 2,
        "base": 2,
        "error": 4,
        "total": 8,
    }
    assert [anova["detector"][name] for name in "fp"] == pytest.approx(
        [f, f_distribution.sf(f, 2, 4)]
    )
    assert anova["error"]["f"] is None

    lsd = matching(service.rows(job, "lsd"), count=6)
    means = [
        np.mean([r["final_size"] for r in matching(spread, detector=row["detector"])])
        for row in lsd
    ]
    assert [row["mean"] for row in lsd] == pytest.approx(sorted(means, reverse=True))
    assert lsd[0]["letters"] == "A"


def test_defaults_on_a_tiny_network(service):
    job = service.run("seed_comparison", service.upload("a b\nb c\n"))
    assert [row["final_size"] for row in service.rows(job, "spread")] == [3] * 15
    assert [row["letters"] for row in service.rows(job, "lsd")] == ["A"] * 3
    assert service.rows(job, "anova")[0]["p"] is None


def test_one_base_has_no_test(service, karate):
    job = service.run("seed_comparison", karate, {"bases": ["k_shell"]} | SETTINGS)
    assert "two 'bases'" in job["warnings"][0]
    assert service.rows(job, "anova")[0]["f"] is None


@pytest.mark.parametrize(
    ("params", "field", "words"),
    [
        ({"counts": [3, 40]}, "counts", "40 seeds"),
        ({"counts": [3, 3]}, "counts", "twice"),
        ({"bases": []}, "bases", "1"),
        ({"detectors": {"none": {}}}, "detectors", "base ranking itself"),
        ({"detectors": {"a": {"method": "demon", "k": 3}}}, "detectors.a.k", "method 'demon'"),
        ({"detectors": {"a": {"trials": 10**6}}}, "detectors.a.trials", "FLOWATLAS_MAX_TRIALS"),
    ],
)
def test_refusals(service, karate, params, field, words):
    problem = service.refused("seed_comparison", karate, params)
    assert problem["field"] == f"params.{field}"
    assert words in problem["detail"]
