"""Logs, metrics, probes and the API's own documentation."""

import json
import re

from prometheus_client.parser import text_string_to_metric_families

from tests.service.client import checked, spec, url_of
from tests.service.processes import eventually


def metrics(service):
    families = text_string_to_metric_families(service.download("/metrics").decode())
    return {
        sample.name.removeprefix("flowatlas_"): sample.value
        for family in families
        for sample in family.samples
        if sample.labels in ({}, {"kind": "probe"})
    }


def test_metrics_follow_the_queue_and_survive_deleting(probed, gate):
    probed.run("probe")
    before = metrics(probed)
    jobs = [probed.submit("probe", params=gate.params) for _ in range(2)]
    gate.reached(times=2)
    jobs.append(probed.submit("probe", params={"fault": "refuse"}))
    busy = {"queue_length": 1, "jobs_running": 2, "workers": 1, "worker_slots_busy": 2}
    assert busy.items() <= metrics(probed).items()

    gate.open()
    for job in jobs:
        probed.delete(url_of(probed.ended(job)))
    after = metrics(probed)
    grown = {name: value - before[name] for name, value in after.items()}
    assert (grown["jobs_succeeded_total"], grown["jobs_failed_total"]) == (2, 1)
    assert grown["job_waiting_seconds_count"] == grown["job_running_seconds_count"] == 3
    assert grown["job_running_seconds_sum"] > 0
    assert after["queue_length"] == 0


def test_logs_lead_from_a_request_to_its_job(probed):
    reply = probed.post("/v1/jobs?wait=60", json=spec("probe"))
    request_id, job_id = reply.headers["x-request-id"], checked(reply, 202)["id"]

    def events():
        lines = [json.loads(line) for line in probed.logs().splitlines() if request_id in line]
        return {line["message"]: line for line in lines}

    eventually(lambda: "request" in events())
    assert events()["request"]["status"] == 202
    for message in ("job submitted", "task claimed", "job ended"):
        assert events()[message]["job_id"] == job_id


def test_the_probes_answer(any_service):
    assert checked(any_service.get("/healthz")) == {"status": "ok"}
    assert checked(any_service.get("/readyz")) == {"status": "ok", "workers": 1, "slots": 2}


def test_the_docs_page_needs_no_outside_network(service):
    sources = re.findall(r'(?:src|href)="([^"]*)"', service.download("/docs").decode())

    assert len(sources) >= 2
    for source in sources:
        assert re.match("/[^/]", source)
        assert service.download(source)
