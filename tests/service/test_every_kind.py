"""What must hold for every kind in the registry, tried on its own example."""

import subprocess
import sys

import pytest
from jsonschema import Draft202012Validator

from flowatlas_app.cli.example import NETWORK
from flowatlas_worker.registry import all_kinds
from tests.service.client import checked, spec, url_of
from tests.service.samples import membership_log

KINDS = all_kinds()


def example_input(service, kind):
    if kind.takes is None or (kind.needs_input and not kind.needs_input(example_parameters(kind))):
        return None
    if kind.takes == "network":
        return service.upload(NETWORK)
    return service.upload_log(membership_log())


def example_parameters(kind):
    return kind.parameters.model_validate(dict(kind.example), strict=False)


def run_example(service, name):
    params = dict(KINDS[name].example)
    if name == "compare":  # Its example has ids to fill in, and they would stand in its tables.
        network = service.run("generate", params={"nodes": 200})["outputs"]["network"]
        found, planted = params["partitions"]
        params["partitions"] = [
            found | {"job": service.run("partition", network)["id"], "name": "found"},
            planted | {"network": network, "name": "planted"},
        ]
    return service.run(name, example_input(service, KINDS[name]), params)


@pytest.mark.parametrize("name", KINDS)
def test_the_example_runs_is_served_and_reproduces(service, name):
    job = run_example(service, name)
    again = service.succeeded(checked(service.post(f"{url_of(job)}/rerun"), 202))

    assert again["reproduces"] == {"job": job["id"], "identical": True}
    assert again["params"] == job["params"]
    assert job["tables"] or job["outputs"]
    for table, url in job["tables"].items():
        assert service.table(job, table).num_rows == len(service.rows(job, table, limit=100_000))
        assert service.download(f"{url}.csv")
    for url in job["files"].values():
        assert service.download(url)
    for made in job["outputs"].values():
        assert checked(service.get(url_of(made)))["sha256"]


@pytest.mark.parametrize("name", KINDS)
def test_the_tables_are_the_same_whole_on_threads_and_in_pieces(service, lab_service, name):
    whole, in_pieces = run_example(service, name), run_example(lab_service, name)

    assert service.provenance(whole)["results"] == lab_service.provenance(in_pieces)["results"]
    assert whole["summary"] == in_pieces["summary"]


def test_every_kind_is_described_with_an_example_that_fits_its_schema(service):
    document = checked(service.get("/openapi.json"))
    body = document["components"]["requestBodies"]["Spec"]["content"]["application/json"]
    specs = Draft202012Validator({**body["schema"], "components": document["components"]})
    listed = checked(service.get("/v1/kinds"))["items"]

    assert [kind["name"] for kind in listed] == list(body["examples"]) == list(KINDS)
    for kind in listed:
        specs.validate(body["examples"][kind["name"]]["value"])
        properties = kind["parameters"]["properties"]
        assert [name for name, field in properties.items() if "description" not in field] == []
    assert specs.is_valid({"kind": "partition", "network": "net_0"})
    assert not specs.is_valid(spec("partition", "net_0", {"trials": 0}))


def test_no_kind_slows_the_start_with_a_heavy_import():
    script = "import sys, flowatlas_worker.registry as r; r.all_kinds(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()

    assert {"sklearn", "scipy.stats", "scipy.optimize", "matplotlib"} & set(loaded) == set()
