"""A spec that cannot run is refused at submission, in words that name the field."""

import pytest

from tests.service.client import checked, problem
from tests.service.samples import TRIANGLES

JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def network(service):
    return service.upload(TRIANGLES)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"kind": "partiton"}, "kind", "Did you mean 'partition'?"),
        ({"kind": None}, "kind", "missing"),
        ({"network": "net_0"}, "network", "no network with the id 'net_0'"),
        ({"network": None}, "network", "'network'"),
        ({"memberships": "log_0"}, "memberships", "does not apply"),
        ({"sead": 3}, "sead", "Did you mean 'seed'?"),
        ({"seed": -1}, "seed", "greater than or equal to 0"),
        ({"name": "a\0"}, "name", "'name'"),
        ({"params": {"trails": 3}}, "params.trails", "Did you mean 'trials'?"),
        ({"params": {"trials": "3"}}, "params.trials", "integer"),
        ({"params": {"trials": 10**6}}, "params.trials", "FLOWATLAS_MAX_TRIALS"),
        ({"params": {"method": "luvain"}}, "params.method", "Did you mean 'louvain'?"),
        ({"params": {"resolution": 2}}, "params.resolution", "does not apply"),
        ({"params": {"method": "given", "modules": {"a": 1}}}, "params.modules", "'b'"),
        ({"kind": "centrality", "params": {"sets": {"s": ["zz"]}}}, "params.sets", "'zz'"),
        ({"kind": "centrality", "params": {"partition": "job_0"}}, "params.partition", "job_0"),
        (
            {
                "kind": "seed_selection",
                "params": {"detector": {"method": "leiden", "epsilon": 0.3}},
            },
            "params.detector.epsilon",
            "does not apply",
        ),
        (
            {"kind": "centrality", "params": {"partition": {"twolevel": True}}},
            "params.partition.twolevel",
            "Did you mean 'two_level'?",
        ),
    ],
)
def test_a_bad_spec_is_explained_and_stores_nothing(service, network, changes, field, words):
    body = {"kind": "partition", "network": network["id"], **changes}
    for path in ("/v1/jobs", "/v1/jobs/estimate"):
        refusal = problem(service.post(path, json=body))
        assert refusal["field"].startswith(field)
        assert words in refusal["detail"]
    assert checked(service.get("/v1/jobs", params={"network": network["id"]}))["items"] == []


@pytest.mark.parametrize(
    ("body", "headers", "words"),
    [
        (b'{"kind": "partition"}', {}, "Content-Type"),
        (b'{"kind": "partition",', JSON, "line 1"),
        (b"\xff\xfe\xfd", JSON, "not valid JSON"),
        (b"[" * 100_000, JSON, "not valid JSON"),
        (b"[]", JSON, "object"),
        (b'{"kind": "partition", "network": "n", "params": {"markov_time": NaN}}', JSON, "finite"),
        (b'{"kind": "partition", "network": "\\ud800"}', JSON, "cannot be read"),
    ],
    ids=["no type", "cut off", "not text", "deep", "list", "nan", "half a character"],
)
def test_a_body_that_is_no_spec_is_explained(service, body, headers, words):
    assert words in problem(service.post("/v1/jobs", content=body, headers=headers))["detail"]
