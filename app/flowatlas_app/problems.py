"""Every error as an RFC 9457 problem."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from flowatlas_core.errors import InputError
from flowatlas_worker.complaints import as_input_error
from flowatlas_worker.errors import (
    ConflictError,
    ForbiddenError,
    NotFoundError,
    QueueFullError,
    RefusalError,
)
from flowatlas_worker.store.database import OUTAGES

MEDIA_TYPE = "application/problem+json"
RETRY_SOON = {"Retry-After": "5"}

_STATUSES = {ForbiddenError: 403, NotFoundError: 404, ConflictError: 409, QueueFullError: 429}

_log = logging.getLogger(__name__)


class Problem(BaseModel, use_attribute_docstrings=True):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    """What is wrong, and what to do."""
    field: str | None = None
    """The field of the spec or the query that is at fault."""
    line: int | None = None
    """The line of the file that is at fault."""


def problem(
    status: int,
    detail: str,
    headers: Mapping[str, str] | None = None,
    *,
    field: str | None = None,
    line: int | None = None,
) -> Response:
    title = HTTPStatus(status).phrase
    body = Problem(title=title, status=status, detail=detail, field=field, line=line)
    # The standard library's encoder copes with half a surrogate pair in a user's text.
    return Response(json.dumps(body.model_dump(exclude_none=True)), status, headers, MEDIA_TYPE)


def problem_for(error: Exception) -> Response:
    match error:
        case InputError():
            return problem(422, str(error), field=error.field, line=error.line)
        case RequestValidationError():
            # A location starts with the part of the request, which is no part of a field's name.
            errors = [{**each, "loc": each["loc"][1:]} for each in error.errors()]
            names = dict.fromkeys(each["loc"][0] for each in errors if each["type"] != "missing")
            return problem_for(as_input_error(errors, names, {}))
        case RefusalError():
            headers = RETRY_SOON if isinstance(error, QueueFullError) else None
            return problem(_STATUSES[type(error)], str(error), headers)
        case HTTPException(status_code=404 | 405):
            detail = "There is no such route, or not for this method. /docs lists the routes."
            return problem(error.status_code, detail, error.headers)
        case HTTPException():
            return problem(error.status_code, error.detail, error.headers)
        case ClientDisconnect():
            return problem(400, "The connection closed before the whole body had come.")
        case _ if isinstance(error, OUTAGES):
            _log.warning("database unreachable", extra={"cause": type(error).__name__})
            return problem(503, "The database does not answer. Try again shortly.", RETRY_SOON)
    _log.error("request failed", exc_info=error)
    return problem(500, "This is a fault of flowatlas. Its log has more, under the X-Request-ID.")


def answer_with_problems(app: FastAPI) -> None:
    """Replace FastAPI's own handlers. All other errors reach `RequestMiddleware`."""

    async def handle(_request: Request, error: Exception) -> Response:
        return problem_for(error)

    app.add_exception_handler(HTTPException, handle)
    app.add_exception_handler(RequestValidationError, handle)
