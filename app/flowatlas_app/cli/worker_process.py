"""The worker that `flowatlas serve` keeps beside the API, and that never outlives it."""

import logging
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

_COMMAND = (sys.executable, "-P", "-m", "flowatlas_app", "worker", "--under-serve")
_PATIENCE_SECONDS = 10

_log = logging.getLogger(__name__)


@contextmanager
def worker_process() -> Iterator[None]:
    stopping = Event()
    keeper = Thread(target=_keep_running, args=(stopping,))
    keeper.start()
    try:
        yield
    finally:
        stopping.set()
        keeper.join()


def end_with_parent() -> None:
    """Stop when the pipe from the parent closes, as it does however the parent ends."""

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        os.kill(os.getpid(), signal.SIGTERM)

    # Ctrl-C reaches this process too, perhaps in the midst of its imports.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    Thread(target=watch, daemon=True).start()


def _keep_running(stopping: Event) -> None:
    while not stopping.is_set():
        with subprocess.Popen(_COMMAND, stdin=subprocess.PIPE) as process:
            while process.poll() is None and not stopping.wait(0.5):
                pass
            try:
                process.communicate(timeout=_PATIENCE_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
        if not stopping.wait(1):
            _log.warning("the worker ended and is restarted", extra={"code": process.returncode})
