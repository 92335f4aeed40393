"""Serving the API on a socket."""

import gc
import signal
import socket
import sys
from threading import Thread
from types import FrameType

import uvicorn

from flowatlas_app.application import create_app
from flowatlas_app.auth import is_loopback
from flowatlas_app.context import Context
from flowatlas_core import formats
from flowatlas_worker.registry import all_kinds
from flowatlas_worker.settings import Settings
from flowatlas_worker.store.database import Database


def serve_api(
    settings: Settings, database: Database, listener: socket.socket, *, example: bool = False
) -> None:
    """Serve until SIGINT or SIGTERM."""
    all_kinds()  # Import them now, and not during the first request.
    host, port = listener.getsockname()[:2]
    context = Context(settings, database, loopback=is_loopback(host))
    server = _Server(context)
    sys.setswitchinterval(0.001)  # A read then waits less behind a thread that checks a spec.
    gc.freeze()  # Or each full collection would pause all requests to walk the libraries.
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    print(f"flowatlas is at {url}, with its API described at {url}/docs", flush=True)
    Thread(target=formats.warm_up, daemon=True).start()
    if example:
        from flowatlas_app.cli.example import show_example

        Thread(target=show_example, args=(url,), daemon=True).start()
    try:
        server.run([listener])
    finally:
        context.close()


class _Server(uvicorn.Server):
    def __init__(self, context: Context):
        config = uvicorn.Config(
            create_app(context),
            log_config=None,
            access_log=False,
            lifespan="off",
            timeout_keep_alive=75,
            timeout_graceful_shutdown=5,
        )
        super().__init__(config)
        self._context = context
        # Uvicorn raises the signal again once it has stopped, which would skip the tidying up.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self.handle_exit)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._context.waiter.close()
        super().handle_exit(sig, frame)
