"""Open on loopback until a token is made, and then tokens with owners."""

import pytest

from tests.service.client import Client, checked, problem, spec, url_of
from tests.service.processes import eventually
from tests.service.samples import TRIANGLES


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_an_open_service_refuses_other_sites(service, headers):
    for reply in (
        service.post("/v1/networks", content=TRIANGLES, headers=headers),
        service.get("/docs", headers=headers),
    ):
        assert next(iter(headers)) in problem(reply, 403)["detail"]


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1", "[::1]:8000"])
def test_an_open_service_answers_its_own_pages(service, host):
    checked(service.get("/v1/jobs", headers={"Host": host, "Origin": f"http://{host}"}))


def test_tokens_close_the_service_and_give_things_owners(own_service, gate):
    service = own_service("embedded", workers=1, max_queued_jobs=3)
    service.start_all()
    ownerless = service.upload(TRIANGLES)
    ada, bo = service.client_of("ada"), service.client_of("bo")
    root = service.client_of("root", "--admin")

    # Every route but the probes needs a token now.
    for path, methods in checked(service.get("/openapi.json"))["paths"].items():
        for method in methods:
            reply = service.request(method, path)
            assert reply.status_code == (200 if path in ("/healthz", "/readyz") else 401), path
    assert service.get("/v1/jobs").headers["www-authenticate"] == "Bearer"
    problem(Client(service.url, ada.token[:-1]).get("/v1/jobs"), 401)
    checked(ada.get("/v1/jobs", headers={"Host": "lab.example"}))

    # Everyone reads and builds on everything, and only the owner or an admin undoes it.
    network = ada.upload(TRIANGLES)
    ranking = bo.run("centrality", network)
    bo.add_attributes(network, "id,team\na,1\n")
    assert (network["owner"], ada.provenance(ranking)["owner"]) == ("ada", "bo")
    assert ada.rows(ranking, "nodes")
    for client, path in [
        (ada, url_of(ranking)),
        (ada, url_of(ownerless)),
        (ada, f"{url_of(network)}/attributes/team"),
        (ada, f"{url_of(network)}?cascade=true"),
        (bo, f"{url_of(network)}?cascade=true"),
    ]:
        problem(client.delete(path), 403)
    assert root.delete(f"{url_of(network)}?cascade=true").status_code == 204

    # Each user has a queue and keys of their own, and users take turns.
    key = {"Idempotency-Key": "same"}
    running = checked(
        ada.post("/v1/jobs", json=spec("probe", params=gate.params), headers=key), 202
    )
    gate.reached()
    adas = [ada.submit("probe") for _ in range(3)]
    full = ada.post("/v1/jobs", json=spec("probe"))
    assert "FLOWATLAS_MAX_QUEUED_JOBS" in problem(full, 429)["detail"]
    assert "retry-after" in full.headers
    bos = checked(bo.post("/v1/jobs", json=spec("probe"), headers=key), 202)
    problem(bo.post(f"{url_of(running)}/cancel"), 403)
    checked(root.post(f"{url_of(running)}/cancel"))
    assert bo.succeeded(bos)["started_at"] < ada.succeeded(adas[0])["started_at"]

    # A revoked token is useless at once, and a new one of its name owns what it made.
    assert service.command("token", "create", "ada").returncode == 1
    assert service.command("token", "revoke", "ada").returncode == 0
    problem(ada.get("/v1/jobs"), 401)
    listing = [line.split("\t") for line in service.command("token", "list").stdout.splitlines()]
    assert [(name, role, state) for name, role, _, state in listing] == [
        ("ada", "member", "revoked"),
        ("bo", "member", "active"),
        ("root", "admin", "active"),
    ]
    assert service.client_of("ada").delete(url_of(running)).status_code == 204

    service.get("/v1/jobs", params={"token": bo.token})
    eventually(lambda: '"user": "bo"' in service.logs())
    written = b"".join(path.read_bytes() for path in service.folder.rglob("*.sqlite*"))
    for client in (ada, bo, root):
        assert client.token not in service.logs()
        assert client.token.encode() not in written
