"""Signing in, which keeps a token in a cookie that scripts cannot read."""

import re
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response
from fastapi.responses import RedirectResponse

from flowatlas_app.auth import TOKEN_COOKIE, require_own_page
from flowatlas_app.context import Service
from flowatlas_app.pages.rendering import page
from flowatlas_worker.store.users import holder_of

router = APIRouter(dependencies=[Depends(require_own_page)])

_COOKIE_SECONDS = 30 * 24 * 3600


@router.post("/sign-in")
def sign_in(
    request: Request,
    service: Service,
    token: Annotated[str, Form()] = "",
    next: Annotated[str, Form()] = "/",
) -> Response:
    if not re.fullmatch(r"/(jobs/\w+)?(\?[\w=&%.-]*)?", next, re.ASCII):
        next = "/"  # Only our own pages, so that a link cannot send a visitor elsewhere.
    if holder_of(service.database, token.strip()) is None:
        return page(
            request, "sign_in.html", 401, next=next, fault="That token is unknown or revoked."
        )
    reply = RedirectResponse(next, 303)
    # The browser knows its own scheme, also behind a proxy that ends TLS.
    secure = request.headers.get("origin", "").startswith("https:")
    # Lax, so that a colleague's link opens signed in. Every write checks where it comes from.
    reply.set_cookie(
        TOKEN_COOKIE, token.strip(), _COOKIE_SECONDS, secure=secure, httponly=True, samesite="lax"
    )
    return reply


@router.post("/sign-out")
def sign_out() -> Response:
    reply = RedirectResponse("/", 303)
    reply.delete_cookie(TOKEN_COOKIE)
    return reply
