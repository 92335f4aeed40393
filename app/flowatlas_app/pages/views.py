"""The home page, and a job's page."""

import json
import shlex
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter

from flowatlas_app.auth import TOKEN_COOKIE
from flowatlas_app.pages.forms import form_fields
from flowatlas_app.pages.rendering import Api, VisitorApi, page
from flowatlas_core.formats import ReadOptions
from flowatlas_core.groups.log import LogOptions
from flowatlas_worker.registry import all_kinds

router = APIRouter()

_LISTED = 15
_HEAD_ROWS = 8
_LONGEST_SPEC_SHOWN = 4000
_UPLOAD_OPTIONS = {"networks": ReadOptions, "memberships": LogOptions}
_FIRST_KINDS = ("partition", "centrality", "group_statistics")


@router.get("/")
async def home(
    request: Request,
    api: VisitorApi,
    network: str | None = None,
    memberships: str | None = None,
    kind: str | None = None,
) -> Response:
    takes = "network" if network else "memberships" if memberships else None
    chosen = await _input(api, network, memberships)
    kinds = [each for each in (await api.get("/v1/kinds"))["items"] if each["takes"] == takes]
    kinds.sort(key=lambda each: (*_FIRST_KINDS, each["name"]).index(each["name"]))
    selected = next((each for each in kinds if each["name"] == kind), kinds[0])
    head = None
    if chosen:
        table = "links" if network else "memberships"
        head = await api.get(f"{chosen['url']}/tables/{table}", limit=5)
    return page(
        request,
        "home.html",
        upload_fields={
            collection: form_fields(TypeAdapter(options).json_schema(), {})
            for collection, options in _UPLOAD_OPTIONS.items()
        },
        takes=takes,
        chosen=chosen,
        head=head,
        kinds=kinds,
        kind=selected,
        asked=kind is not None,
        fields=form_fields(selected["parameters"], selected["example"]),
        networks=await _listing(request, api, "networks"),
        logs=await _listing(request, api, "memberships"),
        jobs=await _listing(request, api, "jobs", network=network, memberships=memberships),
    )


@router.get("/jobs/{id}")
async def job_page(request: Request, id: str, api: VisitorApi) -> Response:
    url = f"/v1/jobs/{quote(id, safe='')}"
    job, provenance = await api.get(url), await api.get(f"{url}/provenance")
    figures = all_kinds()[job["kind"]].figures
    return page(
        request,
        "job.html",
        job=job,
        source=await _input(api, job["network"], job["memberships"]),
        provenance=provenance,
        captions={name: figure.caption for name, figure in figures.items()},
        heads={
            name: await api.get(table, limit=_HEAD_ROWS) for name, table in job["tables"].items()
        },
        curl=_curl_line(request, url, provenance["spec"]),
    )


async def _input(api: Api, network: str | None, memberships: str | None) -> dict[str, Any] | None:
    for collection, resource in (("networks", network), ("memberships", memberships)):
        if resource:
            url = f"/v1/{collection}/{quote(resource, safe='')}"
            return {**await api.get(url), "url": url}
    return None


async def _listing(
    request: Request, api: Api, collection: str, **filters: str | None
) -> dict[str, Any]:
    """Return a page of a list, with the address of this page that shows the older ones."""
    cursor = f"{collection}_before"
    listing = await api.get(
        f"/v1/{collection}", limit=_LISTED, before=request.query_params.get(cursor), **filters
    )
    older = None
    if listing["next"]:
        query = request.url.include_query_params(**{cursor: listing["items"][-1]["id"]}).query
        older = f"/?{query}#{collection}"
    return {"rows": listing["items"], "older": older}


def _curl_line(request: Request, job_url: str, spec: dict[str, Any]) -> str:
    base, text = str(request.base_url).rstrip("/"), json.dumps(spec)
    has_token = "authorization" in request.headers or TOKEN_COOKIE in request.cookies
    curl = "curl" + ' -H "Authorization: Bearer $FLOWATLAS_TOKEN"' * has_token
    if len(text) > _LONGEST_SPEC_SHOWN:
        return f"{curl} -X POST {shlex.quote(f'{base}{job_url}/rerun?wait=60')}"
    target = shlex.quote(f"{base}/v1/jobs?wait=60")
    return f"{curl} {target} -H 'Content-Type: application/json' -d {shlex.quote(text)}"
