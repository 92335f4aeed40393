"""What surrounds every request: its id, its line in the log, and a problem if it fails."""

import logging
import re
import secrets
import time

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flowatlas_app.auth import refuse_other_sites
from flowatlas_app.context import Context
from flowatlas_app.problems import problem_for
from flowatlas_worker.logs import log_context

_PROBES = ("/healthz", "/readyz", "/metrics")

_log = logging.getLogger(__name__)


class RequestMiddleware:
    def __init__(self, app: ASGIApp, context: Context):
        self._app, self._context = app, context

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request, started, status = Request(scope), time.perf_counter(), None
        offered = request.headers.get("x-request-id", "")
        request_id = offered if re.fullmatch(r"[\w.-]{1,64}", offered) else secrets.token_hex(8)
        request.state.id, request.state.user = request_id, None

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                marks = {"X-Request-ID": request_id, "X-Content-Type-Options": "nosniff"}
                MutableHeaders(scope=message).update(marks)
            await send(message)

        with log_context(request_id=request_id):
            try:
                await refuse_other_sites(request, self._context)
                await self._app(scope, receive, send_marked)
            except Exception as error:
                if status is not None:
                    raise  # The server then cuts the connection, so the reply cannot seem whole.
                await problem_for(error)(scope, receive, send_marked)
            finally:
                # Neither headers nor the query are logged, as a token may be in them.
                facts = {
                    "method": request.method,
                    "path": scope["path"],
                    "status": status,
                    "user": request.state.user,
                    "seconds": round(time.perf_counter() - started, 4),
                }
                level = logging.DEBUG if scope["path"] in _PROBES else logging.INFO
                _log.log(level, "request", extra=facts)
