import pytest

MODEL = {"new_members": 100, "steps": 60, "p_active": 0.1, "p_create": 0.05}
AGGREGATES = MODEL | {"sizes": [3, 5, 8]}


def simulated(service, p_social):
    return service.run(
        "group_simulation", None, MODEL | {"p_social": p_social, "keep_log": True}, 7
    )


@pytest.mark.parametrize("p_social", [0.3, 0.7])
def test_a_fit_to_a_simulated_log_recovers_the_model(service, p_social):
    job = service.run("group_fit", simulated(service, p_social)["outputs"]["memberships"])
    summary, sweep = job["summary"], service.rows(job, "sweep")
    assert summary["p_social"] == pytest.approx(p_social, abs=0.101)
    assert [summary["p_active"], summary["p_create"]] == pytest.approx([0.1, 0.05], rel=0.1)
    assert job["warnings"] == []
    assert [row["p_social"] for row in sweep] == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    assert summary["divergence"] == min(row["divergence"] for row in sweep)
    assert all(row["divergence_sd"] > 0 for row in sweep)

    areas = {}
    for row in service.rows(job, "distributions"):
        key = row["quantity"], row["p_social"]
        areas[key] = areas.get(key, 0) + row["density"] * (row["upper"] - row["lower"])
    assert list(areas.values()) == pytest.approx([1] * 20)


def test_aggregates_fit_like_their_log(service):
    source = simulated(service, 0.9)
    sweep = {"p_social": [0.2, 0.1], "runs": 1, "p_active": 0.1, "p_create": 0.05}
    aggregates = {
        "new_members": [row["new_members"] for row in service.rows(source, "series")],
        "sizes": [row["size"] for row in service.rows(source, "groups")],
    }
    job = service.run("group_fit", None, sweep | aggregates)
    from_log = service.run("group_fit", source["outputs"]["memberships"], sweep)
    assert service.rows(job, "sweep") == service.rows(from_log, "sweep")
    assert (job["summary"]["p_social"], job["summary"]["divergence_sd"]) == (0.2, None)
    edge, poor = job["warnings"]
    assert "edge" in edge
    assert "poor" in poor


def test_a_tiny_log(service):
    job = service.run("group_fit", service.upload_log("a,x,1\nb,y,1\nc,x,2\n"), {"runs": 2})
    assert "p_active is 0" in job["warnings"][0]
    assert "fewer than 100 groups" in job["warnings"][-1]


@pytest.mark.parametrize(
    ("log", "params", "words"),
    [
        (None, {}, "memberships"),
        (None, {"new_members": [5], "sizes": [1, 2], "p_active": 0.1}, "'p_create' is missing"),
        (None, MODEL, "'sizes' is missing"),
        (None, AGGREGATES | {"period": "month"}, "does not apply"),
        (None, AGGREGATES | {"sizes": [0, 1]}, "sizes"),
        (None, AGGREGATES | {"p_social": [0.5, 0.5]}, "twice"),
        (None, AGGREGATES | {"new_members": 10**9}, "GiB of memory"),
        ("a,x,1\nb,y,2\n", AGGREGATES, "memberships"),
        ("a,x,1\nb,y,1\n", {}, "two periods"),
    ],
)
def test_refusals(service, log, params, words):
    assert words in service.refused("group_fit", log and service.upload_log(log), params)["detail"]
