"""The life of a job, on both set-ups."""

import hashlib
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version

import psutil
import pytest

from tests.service.client import checked, problem, spec, url_of
from tests.service.processes import eventually
from tests.service.samples import TRIANGLES


def cancel(service, job):
    return checked(service.post(f"{url_of(job)}/cancel"))


def test_the_main_job_from_upload_to_provenance(probed):
    network = probed.upload(TRIANGLES)
    reply = probed.post("/v1/jobs?wait=60", json={"kind": "centrality", "network": network["id"]})
    job = checked(reply, 202)

    assert reply.headers["location"] == url_of(job)
    assert (job["status"], job["seed"], job["progress"]["fraction"]) == ("succeeded", 1, 1)
    assert job["params"]["partition"]["trials"] == 10
    assert job["created_at"].endswith("Z")
    assert job["summary"]["codelength"] == pytest.approx(2.320730, abs=1e-6)
    assert {row["node"] for row in probed.rows(job, "nodes")[:2]} == {"c", "d"}

    record = probed.provenance(job)
    sha256 = hashlib.sha256(TRIANGLES.encode()).hexdigest()
    assert [(each["id"], each["sha256"]) for each in record["inputs"]] == [(network["id"], sha256)]
    assert record["software"]["numba"] == version("numba")
    assert record["attempts"] == 1
    assert record["peak_memory"] >= record["idle_memory"] > 0
    assert 2022 in [citation["year"] for citation in record["citations"]]
    again = checked(probed.post("/v1/jobs?wait=60", json=record["spec"]), 202)
    assert probed.provenance(again)["results"] == record["results"]


def test_a_running_job_shows_progress_and_a_long_poll_ends_with_it(probed, gate):
    job = probed.submit("probe", params=gate.params)
    eventually(lambda: probed.job(job)["progress"]["fraction"] == 0.25)

    running = checked(probed.get(f"{url_of(job)}?wait=0.2"))
    assert (running["status"], running["progress"]["stage"]) == ("running", "at the gate")
    assert running["progress"]["eta_seconds"] > 0
    assert "running" in problem(probed.get(f"{url_of(job)}/tables/long"), 409)["detail"]
    problem(probed.post(f"{url_of(job)}/rerun"), 409)

    with ThreadPoolExecutor(60) as pool:  # more than the API has threads
        polls = [pool.submit(probed.get, f"{url_of(job)}?wait=300") for _ in range(60)]
        probed.run("probe")
        assert not any(poll.done() for poll in polls)
        gate.open()
        assert {poll.result(60).json()["status"] for poll in polls} == {"succeeded"}


@pytest.mark.parametrize(
    ("fault", "error"),
    [("raise", "ZeroDivisionError: a made-up bug"), ("refuse", "The network is too small")],
)
def test_a_job_that_raises_fails_and_its_worker_carries_on(probed, gate, fault, error):
    job = probed.ended(probed.submit("probe", params={**gate.params, "fault": fault}))

    assert (job["status"], job["tables"]) == ("failed", {})
    assert job["error"].startswith(error)
    assert psutil.pid_exists(gate.reached())
    probed.run("probe")


@pytest.mark.parametrize("fault", [None, "hang", "compile"])
def test_a_cancel_frees_the_slot_whatever_the_job_is_doing(probed, gate, fault):
    stuck = probed.submit("probe", params={**gate.params, "fault": fault})
    pid = gate.reached()
    other = probed.submit("probe", params=gate.params)
    gate.reached(times=2)
    never, behind = probed.submit("probe", params=gate.params), probed.submit("probe")
    if fault == "compile":
        eventually(lambda: "compiling" in probed.job(stuck)["progress"]["stage"])

    assert cancel(probed, never)["status"] == cancel(probed, stuck)["status"] == "cancelled"
    probed.succeeded(behind, 30)
    assert psutil.pid_exists(pid) == (fault is None)  # killing is the last resort
    assert cancel(probed, stuck)["tables"] == {}
    assert len(gate.visitors()) == 2
    problem(probed.post(f"{url_of(behind)}/cancel"), 409)
    assert probed.delete(url_of(other)).status_code == 204
    problem(probed.get(url_of(other)), 404)


def test_a_job_waits_for_the_one_it_names_without_holding_a_slot(probed, gate):
    first = probed.submit("probe", params={**gate.params, "rows": 5})
    second = probed.submit("probe", params={"after": first["id"], "rows": 6})
    third = probed.submit("probe", params={"after": second["id"]})
    gate.reached()

    probed.run("probe")
    assert probed.job(second)["progress"]["stage"] == f"waiting for job {first['id']}"
    gate.open()
    assert probed.succeeded(third)["summary"]["earlier_rows"] == 6
    [named] = probed.provenance(second)["inputs"]
    assert (named["id"], len(named["sha256"])) == (first["id"], 64)


def test_a_job_fails_with_the_one_it_names(probed, gate):
    first = probed.submit("probe", params=gate.params)
    second = probed.submit("probe", params={"after": first["id"]})
    third = probed.submit("probe", params={"after": second["id"]})
    cancel(probed, first)

    for job, cause in [(second, first), (third, second)]:
        assert probed.job(job)["status"] == "failed"
        assert cause["id"] in probed.job(job)["error"]
    assert "cancelled" in probed.refused("probe", params={"after": first["id"]})["detail"]


def test_an_idempotency_key_makes_one_job_however_requests_race(probed):
    key = {"Idempotency-Key": f"key-{time.time()}"}

    def post(seed):
        return probed.post("/v1/jobs", json=spec("probe", seed=seed), headers=key)

    with ThreadPoolExecutor(8) as pool:
        [job_id] = {checked(reply, 202)["id"] for reply in pool.map(post, [5] * 8)}
    assert job_id in problem(post(6), 409)["detail"]


@pytest.mark.parametrize(("fault", "identical"), [(None, True), ("drift", False)])
def test_a_rerun_says_whether_it_reproduces(probed, fault, identical):
    job = probed.run("probe", params={"fault": fault}, seed=9)
    again = checked(probed.post(f"{url_of(job)}/rerun?wait=60"), 202)

    assert (again["seed"], job["reproduces"]) == (9, None)
    assert again["reproduces"] == {"job": job["id"], "identical": identical}


def test_jobs_are_listed_by_filters(probed):
    good = probed.run("probe", name="Åsa's")
    bad = probed.ended(probed.submit("probe", params={"fault": "refuse"}, name="Åsa's"))

    def listed(**filters):
        page = checked(probed.get("/v1/jobs", params={"name": "Åsa's", **filters}))
        return [job["id"] for job in page["items"]]

    assert listed() == listed(kind="probe") == [bad["id"], good["id"]]
    assert listed(status="failed") == [bad["id"]]
    assert listed(kind="partition") == []
    assert problem(probed.get("/v1/jobs?status=done"))["field"] == "status"
