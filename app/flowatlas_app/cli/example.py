"""`flowatlas serve --example`: a bundled network goes through the real API."""

import json
import os
import shlex
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import httpx

NETWORK = Path(__file__).parents[1] / "example.csv"
_NAMES_SHOWN = 4
_TOP_NODES = 8


def show_example(url: str) -> None:
    token = os.environ.get("FLOWATLAS_TOKEN")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    with httpx.Client(base_url=url, headers=headers, timeout=None, trust_env=False) as client:
        try:
            print(_report(client, url), flush=True)
        except httpx.HTTPStatusError as error:
            hint = " The example takes its token from FLOWATLAS_TOKEN."
            detail = error.response.json()["detail"] + hint * (error.response.status_code == 401)
            print(f"The example was refused: {detail}", file=sys.stderr)
        except httpx.TransportError:
            pass  # The service was stopped.


def _report(client: httpx.Client, url: str) -> str:
    def call(method: str, path: str, **options: Any) -> Any:
        return client.request(method, path, **options).raise_for_status().json()

    network = call("POST", "/v1/networks", files={"file": (NETWORK.name, NETWORK.read_bytes())})
    spec = {"kind": "centrality", "network": network["id"]}
    job = call("POST", "/v1/jobs?wait=4", json=spec)
    if job["finished_at"] is None:
        print("The kernels are being compiled, which only the first start has to do.", flush=True)
    while job["finished_at"] is None:
        job = call("GET", f"/v1/jobs/{job['id']}?wait=60")
    if job["status"] != "succeeded":
        return f"The example ended as {job['status']}: {job['error']}"
    nodes, summary = call("GET", job["tables"]["nodes"])["rows"], job["summary"]
    lines = [
        "",
        f"The example is a made-up town: {network['nodes']} people, {network['links']} ties.",
        f"Its {summary['modules']} modules shorten the code of a random walk from "
        f"{summary['one_level_codelength']:.3f} to {summary['codelength']:.3f} bits a step.",
        "",
        *_module_lines(nodes),
        "",
        "  rank  node        module  map equation centrality",
        *(
            f"  {rank:>4}  {row['node']:<12}{row['module']:>6}  {row['map_equation']:.4f}"
            for rank, row in enumerate(nodes[:_TOP_NODES], 1)
        ),
        "",
        "The same with curl; put your own file in the first line, and each id in the next:",
        "",
        f"  curl -F file=@{shlex.quote(str(NETWORK))} {url}/v1/networks",
        f"  curl -H 'Content-Type: application/json' -d '{json.dumps(spec)}' "
        f"'{url}/v1/jobs?wait=60'",
        f"  curl {url}{job['tables']['nodes']}.csv",
        "",
        "The service keeps running. Ctrl-C stops it.",
    ]
    return "\n".join(lines)


def _module_lines(nodes: list[dict[str, Any]]) -> list[str]:
    modules = defaultdict(list)
    for row in nodes:
        modules[row["module"]].append(row)
    lines = ["  module  nodes  flow  most central"]
    for module, rows in sorted(modules.items()):
        names = ", ".join(row["node"] for row in rows[:_NAMES_SHOWN])
        flow = sum(row["flow"] for row in rows)
        lines.append(f"  {module:>6}  {len(rows):>5}  {flow:>4.0%}  {names}")
    return lines
