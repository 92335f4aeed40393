"""Every accepted job ends once, with the tables of an undisturbed run, whatever breaks."""

import json
import signal

import psutil
import pytest

from flowatlas_worker.broker import QUEUE
from tests.service.client import problem, spec, url_of
from tests.service.processes import eventually

SET_UPS = ["embedded", "postgres"]


def assert_ended_once_and_right(service, job, attempts):
    job = service.succeeded(job, 60)
    record = service.provenance(job)
    undisturbed = service.run("probe", params={"pieces": job["params"]["pieces"]})

    assert record["results"] == service.provenance(undisturbed)["results"]
    assert record["attempts"] == attempts
    lines = [json.loads(line) for line in service.logs().splitlines() if job["id"] in line]
    assert [line["message"] for line in lines].count("job ended") == 1
    assert service.job(job) == job


@pytest.mark.parametrize("set_up", SET_UPS)
def test_a_worker_is_killed_and_then_the_whole_service(own_service, gate, set_up):
    service = own_service(set_up, workers=1, lease_seconds=3)
    service.start_all()
    finished = service.run("probe")
    job = service.submit("probe", params={**gate.params, "pieces": 3})
    slot = psutil.Process(gate.reached())

    slot.parent().kill()
    if set_up == "postgres":  # `serve` restarts its own
        service.worker.wait()
        service.start("worker")
    gate.reached(times=2)
    assert not slot.is_running() or slot.status() == psutil.STATUS_ZOMBIE

    queued = service.submit("probe", params={"after": job["id"]})
    service.kill_all()
    gate.open()
    service.start_all()
    assert_ended_once_and_right(service, job, attempts=3)
    assert_ended_once_and_right(service, queued, attempts=1)
    assert service.job(finished) == finished
    assert len(service.rows(finished, "long")) == 3


def test_a_job_that_kills_its_worker_three_times_fails_with_the_reason(probed, gate):
    job = probed.ended(probed.submit("probe", params={**gate.params, "fault": "die"}), 60)

    assert job["status"] == "failed"
    assert "3 times" in job["error"]
    assert "SIGKILL" in job["error"]
    assert len(gate.visitors()) == probed.provenance(job)["attempts"] == 3
    probed.run("probe")


def test_a_frozen_worker_loses_its_job_and_its_late_write_is_refused(own_service, gate):
    service = own_service("postgres", workers=1, lease_seconds=3)
    service.start_all()
    job = service.submit("probe", params=gate.params)
    frozen = psutil.Process(gate.reached())
    service.worker.signal_group(signal.SIGSTOP)
    service.start("worker", lease_seconds=60)
    heir = gate.reached(times=2)

    # The sleeper finishes first, and without its supervisor to warn it.
    gate.open(frozen.pid)
    frozen.resume()
    eventually(lambda: "claim lost" in service.worker.output())
    assert service.job(job)["tables"] == {}
    gate.open()
    service.worker.signal_group(signal.SIGCONT)

    assert service.succeeded(job)["summary"]["pid"] == heir
    assert_ended_once_and_right(service, job, attempts=2)


def test_a_stopped_worker_hands_its_job_back_at_no_cost(own_service, gate):
    service = own_service("postgres", workers=1, lease_seconds=3600)
    service.start_all()
    job = service.submit("probe", params=gate.params)
    worker = service.worker
    for times, number in enumerate([signal.SIGTERM, signal.SIGINT, signal.SIGTERM], 1):
        gate.reached(times=times)
        worker.signal_group(number)
        assert worker.wait(30) == 0
        assert service.job(job)["status"] == "queued"
        assert "No worker" in problem(service.get("/readyz"), 503)["detail"]
        worker = service.start("worker")
    gate.open()

    assert_ended_once_and_right(service, job, attempts=4)


def test_the_broker_loses_doubles_and_refuses_messages(own_service, gate):
    service = own_service("postgres", workers=1)
    service.start_all()
    redis = service.redis.client

    def submit_while_the_worker_sleeps():
        # The one slot is at the gate, so nobody reads the queue or fills it up.
        job = service.submit("probe")
        eventually(lambda: redis.llen(QUEUE))
        return job

    running = service.submit("probe", params=gate.params)
    gate.reached()
    service.worker.send_signal(signal.SIGSTOP)
    lost = submit_while_the_worker_sleeps()
    redis.flushall()
    doubled = submit_while_the_worker_sleeps()
    redis.lpush(QUEUE, *redis.lrange(QUEUE, 0, -1) * 3)
    service.worker.send_signal(signal.SIGCONT)
    gate.open()
    for job in (running, lost, doubled):
        assert_ended_once_and_right(service, job, attempts=1)

    service.redis.close()
    unannounced = service.submit("probe")
    assert problem(service.get("/readyz"), 503)["detail"] == "The broker does not answer."
    service.redis.start()
    assert_ended_once_and_right(service, unannounced, attempts=1)


def test_the_database_is_gone_for_a_while(own_service, postgres, gate):
    service = own_service("postgres", workers=1)
    service.start_all()
    running, queued = service.submit("probe", params=gate.params), service.submit("probe")
    gate.reached()

    postgres.stop()
    try:
        gate.open()  # so the job ends with nowhere to put its results
        for reply in (
            service.get(url_of(running)),
            service.post("/v1/jobs", json=spec("probe")),
            service.get("/readyz"),
        ):
            assert "database" in problem(reply, 503)["detail"]
            assert int(reply.headers["retry-after"]) > 0
        assert service.get("/healthz").status_code == 200
        eventually(lambda: f'unreachable", "job_id": "{running["id"]}"' in service.logs())
    finally:
        postgres.start()

    assert_ended_once_and_right(service, running, attempts=1)
    assert_ended_once_and_right(service, queued, attempts=1)
