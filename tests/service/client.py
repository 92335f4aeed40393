"""A small HTTP client for tests and benchmarks. Each helper asserts that its request went well."""

import io
import time
from pathlib import Path

import httpx
import pyarrow.parquet as pq

JOB_SECONDS = 600


class Client(httpx.Client):
    """An `httpx.Client`, so `get`, `post` and `delete` take paths such as `/v1/jobs`."""

    def __init__(self, url, token=None):
        self.token = token
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        limits = httpx.Limits(max_connections=None)
        super().__init__(base_url=url, headers=headers, timeout=330, limits=limits, trust_env=False)

    def send_file(self, path, content, **query):
        """POST text, bytes or the file at a `Path`, and return the reply whatever it is."""
        if isinstance(content, Path):
            with content.open("rb") as file:
                return self.post(path, content=file, params=query)
        return self.post(path, content=content, params=query)

    def upload(self, content, **query):
        """Upload a network and return it."""
        return checked(self.send_file("/v1/networks", content, **query), 201)

    def upload_log(self, content, **query):
        return checked(self.send_file("/v1/memberships", content, **query), 201)

    def add_attributes(self, network, content, **query):
        path = f"/v1/networks/{network['id']}/attributes"
        return checked(self.send_file(path, content, **query), 201)

    def submit(self, kind, source=None, params=None, seed=1, *, wait=0, **fields):
        """Submit a job on a network or a log (or its id), and return the job as it then is."""
        body = spec(kind, source, params, seed, **fields)
        return checked(self.post("/v1/jobs", json=body, params={"wait": wait}), 202)

    def job(self, job):
        return checked(self.get(f"/v1/jobs/{job['id']}"))

    def ended(self, job, seconds=JOB_SECONDS):
        """Wait for a job to end in any way, and return it."""
        deadline = time.monotonic() + seconds
        while job["finished_at"] is None:
            left = deadline - time.monotonic()
            assert left > 0, f"the job has not ended: {job}"
            job = checked(self.get(f"/v1/jobs/{job['id']}", params={"wait": min(left, 60)}))
        return job

    def succeeded(self, job, seconds=JOB_SECONDS):
        job = self.ended(job, seconds)
        assert job["status"] == "succeeded", f"{job['status']}: {job['error']}"
        return job

    def run(self, kind, source=None, params=None, seed=1, **fields):
        """Submit a job, and return it once it has succeeded."""
        return self.succeeded(self.submit(kind, source, params, seed, wait=60, **fields))

    def refused(self, kind, source=None, params=None, seed=1, **fields):
        """Submit a spec that must get a 422, and return the problem."""
        return problem(self.post("/v1/jobs", json=spec(kind, source, params, seed, **fields)))

    def estimate(self, kind, source=None, params=None):
        return checked(self.post("/v1/jobs/estimate", json=spec(kind, source, params)))

    def rows(self, holder, table, **query):
        """Return all the rows of a table of a job, network or log, as JSON gives them."""
        page = checked(self.get(f"{url_of(holder)}/tables/{table}", params=query or None))
        rows = page["rows"]
        while page["next"]:
            page = checked(self.get(page["next"]))
            rows += page["rows"]
        return rows

    def table(self, holder, table):
        """Return a table as Arrow, by way of Parquet."""
        content = self.download(f"{url_of(holder)}/tables/{table}.parquet")
        return pq.read_table(io.BytesIO(content))

    def file(self, holder, name):
        return self.download(f"{url_of(holder)}/files/{name}")

    def download(self, path):
        reply = self.get(path)
        assert reply.status_code == 200, reply.text
        return reply.content

    def provenance(self, job):
        return checked(self.get(f"/v1/jobs/{job['id']}/provenance"))


def spec(kind, source=None, params=None, seed=1, **fields):
    body = {"kind": kind, "params": params or {}, "seed": seed, **fields}
    if source is not None:
        body["memberships" if _id_of(source).startswith("log_") else "network"] = _id_of(source)
    return body


def url_of(resource):
    """Return the path of a network, log or job, or of its id."""
    collections = {"net": "networks", "log": "memberships", "job": "jobs"}
    return f"/v1/{collections[_id_of(resource)[:3]]}/{_id_of(resource)}"


def checked(reply, status=200):
    assert reply.status_code == status, f"{reply.status_code}: {reply.text}"
    return reply.json()


def problem(reply, status=422):
    """Return the body of a reply that must be a problem with this status."""
    body = checked(reply, status)
    assert reply.headers["content-type"] == "application/problem+json"
    assert body["status"] == status
    return body


def _id_of(resource):
    return resource if isinstance(resource, str) else resource["id"]
