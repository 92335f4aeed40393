"""Each limit refuses or stops what is past it, and names its setting."""

from tests.service.client import checked, problem, spec


def test_a_job_that_cannot_fit_is_refused_with_the_figure(probed):
    huge = {"memory": 2.0**50}
    estimate = probed.estimate("probe", params=huge)

    assert estimate["peak_memory"] - estimate["idle_memory"] == 2**50
    assert not estimate["fits"]
    assert probed.estimate("probe")["fits"]
    detail = probed.refused("probe", params=huge)["detail"]
    assert "1.0 PiB" in detail
    assert "FLOWATLAS_MAX_JOB_MEMORY" in detail


def test_low_limits_hold(own_service, gate):
    service = own_service(
        "embedded",
        max_upload_bytes="1KiB",
        max_spec_bytes=500,
        max_nodes=3,
        max_job_memory="500MiB",
        max_job_seconds=5,
    )
    service.start_all()
    endless = service.submit("probe", params=gate.params)
    growing = service.submit("probe", params={"fault": "grow"})

    large = b"a b\n" * 300
    for options in ({"content": large}, {"content": iter([large])}, {"files": {"file": large}}):
        reply = service.post("/v1/networks", **options)
        assert "FLOWATLAS_MAX_UPLOAD_BYTES" in problem(reply, 413)["detail"]
    reply = service.post("/v1/jobs", json=spec("probe", params={"gate": "x" * 500}))
    assert "FLOWATLAS_MAX_SPEC_BYTES" in problem(reply, 413)["detail"]
    reply = service.send_file("/v1/networks", "a b\nc d\n")
    assert "FLOWATLAS_MAX_NODES" in problem(reply)["detail"]
    assert checked(service.get("/v1/networks"))["items"] == []

    for job, setting in [(endless, "SECONDS"), (growing, "MEMORY")]:
        assert f"FLOWATLAS_MAX_JOB_{setting}" in service.ended(job, 60)["error"]
    service.run("probe")
