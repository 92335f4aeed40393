"""One run: upload, submit, follow, print and save."""

import json
import re
import secrets
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from flowatlas_app.cli.startup import CommandError
from flowatlas_app.client import terminal
from flowatlas_app.client.options import pairs, parameters
from flowatlas_app.client.remote import Remote, UnreachableError
from flowatlas_app.display import printable
from flowatlas_core.errors import did_you_mean, quoted

Job = dict[str, Any]

_HEAD_ROWS = 10
_PATIENCE_SECONDS = 120
_COLLECTIONS = {"network": "/v1/networks", "memberships": "/v1/memberships"}
# What a job made is saved too, as the service that holds it may last for this run only.
_OUTPUTS = {
    "network": {
        "files/network.graphml": "output.graphml",
        "tables/links.csv": "output-links.csv",
        "tables/nodes.csv": "output-nodes.csv",
    },
    "memberships": {"tables/memberships.csv": "output-memberships.csv"},
}


@dataclass(frozen=True)
class Errand:
    kind: str
    file: Path | None
    read: Sequence[str]
    attributes: Sequence[Path]
    params: Sequence[str]
    seed: int
    out: Path | None

    def run(self, remote: Remote) -> Job:
        job = self._outcome(remote, self._spec(remote))
        if job["status"] != "succeeded":
            raise CommandError(
                f"The job failed: {job['error']}" if job["error"] else "The job was cancelled."
            )
        terminal.warn(job["warnings"])
        terminal.print_summary(job)
        for name, url in list(job["tables"].items())[:1]:
            terminal.print_head(name, remote.call("GET", url, params={"limit": _HEAD_ROWS}))
        if self.out is not None:
            saved = _save(remote, job, self.out)
            terminal.say(f"Saved {saved} files in {self.out}")
        return job

    def _spec(self, remote: Remote) -> dict[str, Any]:
        kinds = {kind["name"]: kind for kind in remote.call("GET", "/v1/kinds")["items"]}
        if self.kind not in kinds:
            hint = did_you_mean(self.kind, kinds)
            raise CommandError(
                f"There is no kind {quoted(self.kind)}.{hint} The kinds are {', '.join(kinds)}."
            )
        takes, params = (
            kinds[self.kind]["takes"],
            parameters(self.params, kinds[self.kind]["parameters"]),
        )
        spec = {"kind": self.kind, "params": params, "seed": self.seed}
        if self.attributes and takes != "network":
            raise CommandError(
                f"--attributes does not apply to {self.kind}, which takes no network."
            )
        if self.file is None:
            if takes == "network" or self.read:
                raise CommandError(f"Give the file to read: flowatlas run {self.kind} FILE")
            return spec
        if takes is None:
            raise CommandError(f"{self.kind} takes no file. Leave it out.")
        query = {"name": printable(self.file.name)[:200], **pairs(self.read, "--read")}
        source = _upload(remote, _COLLECTIONS[takes], self.file, query)
        counts = [name for name in ("nodes", "links", "members", "groups") if name in source]
        flags = [name for name in ("directed", "weighted", "bipartite") if source.get(name)]
        terminal.say(
            f"Read {self.file.name}: "
            + ", ".join([*(f"{source[name]:,} {name}" for name in counts), *flags])
        )
        for file in self.attributes:
            name = {"name": file.stem} if file.suffix in (".clu", ".tree", ".ftree") else {}
            _upload(remote, f"/v1/networks/{source['id']}/attributes", file, name)
        return spec | {takes: source["id"]}

    def _outcome(self, remote: Remote, spec: dict[str, Any]) -> Job:
        # With the key, a Ctrl-C during the submission can still learn which job to cancel.
        headers = {"Idempotency-Key": secrets.token_hex(16), "Content-Type": "application/json"}
        submit = partial(remote.call, "POST", "/v1/jobs", content=json.dumps(spec), headers=headers)
        try:
            return _followed(remote, submit())
        except KeyboardInterrupt:
            with suppress(CommandError):  # It may just have ended.
                remote.call("POST", f"/v1/jobs/{submit(timeout=10)['id']}/cancel", timeout=10)
                terminal.say("The job is cancelled.")
            raise


def _upload(remote: Remote, path: str, file: Path, query: Mapping[str, str]) -> Any:
    with file.open("rb") as content:
        try:
            made = remote.call("POST", path, content=content, params=query)
        except CommandError as error:
            raise CommandError(f"{file.name}: {error}") from None
    terminal.warn(made["warnings"])
    return made


def _followed(remote: Remote, job: Job) -> Job:
    """Wait for a job's end, and outlast a restart of the service."""
    with terminal.progress_bar() as show:
        heard = time.monotonic()
        while job["finished_at"] is None:
            show(job["progress"])
            try:
                job = remote.call("GET", f"/v1/jobs/{job['id']}?wait=0.5", timeout=30)
                heard = time.monotonic()
            except UnreachableError as error:
                if time.monotonic() > heard + _PATIENCE_SECONDS:
                    raise CommandError(f"{error}. Job {job['id']} may still be running.") from None
                time.sleep(1)
    return job


def _save(remote: Remote, job: Job, folder: Path) -> int:
    url = f"/v1/jobs/{job['id']}"
    downloads = {
        **{f"{name}.csv": f"{path}.csv" for name, path in job["tables"].items()},
        **{f"{name}.svg": path for name, path in job["figures"].items()},
        **job["files"],
    }
    for output, made in job["outputs"].items():
        downloads |= {
            name: f"{_COLLECTIONS[output]}/{made}/{path}" for path, name in _OUTPUTS[output].items()
        }
    documents = {"job.json": job, "provenance.json": remote.call("GET", f"{url}/provenance")}
    for name, document in documents.items():
        (folder / name).write_text(json.dumps(document, indent=2) + "\n")
    for name, path in downloads.items():
        remote.download(path, folder / re.sub(r"[^\w.-]", "_", name))
    return len(documents) + len(downloads)
