import re

import pytest

MODEL = {"new_members": 30, "steps": 60, "p_active": 0.1, "p_create": 0.1, "p_social": 0.5}
CHANCES = {name: value for name, value in MODEL.items() if name.startswith("p_")}


def test_check_values(service):
    job = service.run("group_simulation", None, MODEL | {"runs": 40})
    summary = job["summary"]
    assert summary["members"] == 1802
    assert [summary["groups"], summary["memberships"]] == pytest.approx([715, 7120], rel=0.02)
    assert [summary["size_mu"], summary["size_sigma"]] == pytest.approx([-0.716, 1.125], abs=0.02)
    groups = service.table(job, "groups")
    assert groups["run"].unique().to_pylist() == list(range(1, 41))
    assert len(groups) == service.rows(job, "fits")[0]["samples"] == round(40 * summary["groups"])
    assert len({row["size_mu"] for row in service.rows(job, "runs")}) == 40
    assert not job["outputs"]


def test_the_kept_log_is_an_ordinary_one(service):
    job = service.run("group_simulation", None, MODEL | {"keep_log": True, "runs": 2})
    log = job["outputs"]["memberships"]
    again = service.upload_log(service.download(f"/v1/memberships/{log}/tables/memberships.csv"))
    for source in log, again:
        measured = service.run("group_statistics", source)
        for name in "series", "groups", "rates":
            first_run = [row for row in service.table(job, name).to_pylist() if row.pop("run") == 1]
            assert service.table(measured, name).to_pylist() == first_run


def test_given_arrivals_and_preferential_choice(service):
    params = CHANCES | {"new_members": [0, 50.0, 0, *[100] * 20], "p_social": 0}
    jobs = [
        service.run("group_simulation", None, params | {"choice": choice})
        for choice in ("uniform", "preferential")
    ]
    arrivals = [row["new_members"] for row in service.rows(jobs[0], "series")]
    assert arrivals == [2, *params["new_members"]]
    uniform, preferential = (max(row["size"] for row in service.rows(j, "groups")) for j in jobs)
    assert preferential > 2 * uniform


def test_nobody_comes(service):
    job = service.run("group_simulation", None, CHANCES | {"new_members": [0], "p_active": 0})
    assert (job["summary"]["memberships"], job["summary"]["friendships"]) == (2, 1)


def test_results_do_not_depend_on_the_workers(service, lab_service):
    params = MODEL | {"runs": 3, "keep_log": True}
    first, second = (
        each.provenance(each.run("group_simulation", None, params))["results"]
        for each in (service, lab_service)
    )
    assert first == second


@pytest.mark.parametrize(
    "params", [{"new_members": 10**9}, {"steps": 1000, "runs": 10_000, "p_create": 0.005}]
)
def test_what_cannot_fit_in_memory_is_refused_with_the_estimate(service, params):
    detail = service.refused("group_simulation", None, MODEL | params)["detail"]
    assert re.search(r"about [\d,.]+ [GT]iB of memory", detail)


@pytest.mark.parametrize(
    ("params", "words"),
    [
        (CHANCES | {"new_members": 30}, "needs 'steps'"),
        (MODEL | {"new_members": [1, 2]}, "'steps' does not apply"),
        (CHANCES | {"new_members": [1, -2]}, "new_members"),
        (MODEL | {"steps": 10**7}, "FLOWATLAS_MAX_STEPS"),
        (MODEL | {"runs": 10**8}, "FLOWATLAS_MAX_RUNS"),
    ],
)
def test_refusals(service, params, words):
    assert words in service.refused("group_simulation", None, params)["detail"]
