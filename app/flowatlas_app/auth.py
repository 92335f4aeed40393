"""Who may use the service: anyone on this machine until a token is made, then token holders."""

from ipaddress import ip_address
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from flowatlas_app.context import Context, Service
from flowatlas_worker.errors import ForbiddenError
from flowatlas_worker.store.users import ANYONE, Caller, any_token_made, holder_of

TOKEN_COOKIE = "flowatlas_token"

_bearer = HTTPBearer(auto_error=False, description="Made by `flowatlas token create NAME`.")


async def _identify(
    request: Request,
    service: Service,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> Caller:
    token = credentials.credentials if credentials else request.cookies.get(TOKEN_COOKIE)
    if token and (caller := await service.look_up(holder_of, token)):
        if not credentials and request.method not in ("GET", "HEAD"):
            require_own_page(request)
        request.state.user = caller.name
        return caller
    if await _is_open(service):
        return ANYONE
    fault = "The token is unknown or revoked." if token else "This service needs a token."
    raise HTTPException(
        401,
        f"{fault} Send a valid one as 'Authorization: Bearer TOKEN'; "
        "`flowatlas token create NAME` on the server makes one.",
        headers={"WWW-Authenticate": "Bearer"},
    )


require_caller = Depends(_identify)
User = Annotated[Caller, require_caller]


def require_own_page(request: Request) -> None:
    """Refuse a write that another site may have made a signed-in browser send."""
    # Browsers send the first header to TLS and loopback addresses, and the second everywhere.
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if not (site == "same-origin" if site else origin and _is_own_origin(request, origin)):
        raise ForbiddenError(
            "Only this service's own pages may sign in, or write with its cookie. "
            "From a program, send the token as 'Authorization: Bearer TOKEN'."
        )


def _is_own_origin(request: Request, origin: str) -> bool:
    return origin.partition("://")[2].lower() == request.headers.get("host", "").lower()


async def refuse_other_sites(request: Request, service: Context) -> None:
    """Keep web pages away from an open service, also by a name that they point at this machine."""
    host, origin = request.headers.get("host", ""), request.headers.get("origin")
    if not is_loopback(_host_name(host)):
        header = "Host"
    elif origin is not None and not _is_own_origin(request, origin):
        header = "Origin"
    else:
        return
    if await _is_open(service):
        raise ForbiddenError(
            f"The {header} header names another site, and this service has no tokens, so it "
            "answers to localhost alone. To share it, run `flowatlas token create NAME`."
        )


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def _host_name(header: str) -> str:
    try:
        return "" if "@" in header else urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


async def _is_open(service: Context) -> bool:
    return service.loopback and not await service.look_up(any_token_made)
