"""Asking the API on a visitor's behalf, and turning the answers into HTML."""

from collections.abc import AsyncIterator
from typing import Annotated, Any
from urllib.parse import urlencode

import httpx
from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from flowatlas_app.auth import TOKEN_COOKIE
from flowatlas_app.display import cell

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
}
_FORWARDED = ("host", "authorization", "cookie")

_templates = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters["cell"] = cell
_templates.filters["without"] = lambda values, *names: {
    name: value for name, value in values.items() if name not in names
}


class PageError(Exception):
    def __init__(self, problem: dict[str, Any]):
        self.problem = problem


class Api:
    def __init__(self, client: httpx.AsyncClient):
        self._client = client

    async def get(self, path: str, **query: str | int | None) -> Any:
        given = {name: value for name, value in query.items() if value is not None}
        reply = await self._client.get(f"{path}?{urlencode(given)}")
        if reply.is_error:
            raise PageError(reply.json())
        return reply.json()


async def _api_of(request: Request) -> AsyncIterator[Api]:
    raw = [(name, value) for name, value in request.headers.raw if name.decode() in _FORWARDED]
    headers = [*raw, (b"x-request-id", request.state.id.encode())]
    transport = httpx.ASGITransport(request.app)  # calls the application, with no socket
    async with httpx.AsyncClient(
        transport=transport, base_url="http://api", headers=headers
    ) as client:
        yield Api(client)


VisitorApi = Annotated[Api, Depends(_api_of)]


def page(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    signed_in = TOKEN_COOKIE in request.cookies and status != 401
    html = _templates.get_template(template).render(signed_in=signed_in, **values)
    challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    return HTMLResponse(html.encode(errors="replace"), status, _HEADERS | challenge)


async def error_page(request: Request, error: Exception) -> Response:
    assert isinstance(error, PageError)
    if error.problem["status"] == 401:
        here = request.url.path + f"?{request.url.query}" * bool(request.url.query)
        return page(request, "sign_in.html", 401, next=here, fault=None)
    return page(request, "problem.html", error.problem["status"], problem=error.problem)
