"""Every kind either works on an odd little network, figures and files included, or says why not."""

import pytest

from flowatlas_worker.registry import all_kinds
from tests.service.client import problem, spec

NETWORKS = {
    "two components": ("a b\nb c\nc a\nx y\ny z\nz x\n", {}),
    "a chain of arcs": ("a b 2\nb c 0.5\nc d 0\nb b 1\n", {"directed": True}),
    "one self-link": ("a a\n", {}),
}
PARAMS = {
    "cover": {"method": "demon"},
    "robustness": {"fractions": [0, 0.5, 1], "samples": 2},
    "seed_comparison": {"resamples": 2, "runs": 20},
    "similarity": {"top": 2},
    "spreading": {"seeds": ["a"]},
    "subnetwork": {"module": 1},
}
ON_NETWORKS = [name for name, kind in all_kinds().items() if kind.takes == "network"]


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("kind", ON_NETWORKS)
def test_it_works_or_says_that_the_network_is_too_small(service, kind, network):
    text, options = NETWORKS[network]
    body = spec(kind, service.upload(text, **options), PARAMS.get(kind))
    reply = service.post("/v1/jobs?wait=60", json=body)
    if reply.status_code != 202:
        assert kind in ("cross_validation", "link_prediction")
        assert "link" in problem(reply)["detail"]
        return
    job = service.succeeded(reply.json())
    assert job["summary_text"]
    for url in (*job["figures"].values(), *job["files"].values()):
        assert service.download(url)
