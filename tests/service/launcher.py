"""Starting the real service, for tests and benchmarks."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import httpx

from tests.service.client import Client
from tests.service.processes import Process, eventually, free_port
from tests.service.servers import Redis

FLOWATLAS = [sys.executable, "-m", "flowatlas_app"]
COLD_START_SECONDS = 600


class Service(Client):
    """A client that also starts and ends the processes it talks to.

    Keyword arguments are settings: `threads=1` stands for `FLOWATLAS_THREADS=1`.
    """

    def __init__(self, folder, **settings):
        self.folder, self.port = folder, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        super().__init__(self.url)
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith("FLOWATLAS_")
        }
        self.environment |= _as_variables({"data_dir": folder / "data", **settings})
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)  # which would slow every start
        self.processes = []
        self.redis = None

    def start(self, *arguments, **settings):
        """Start a `flowatlas` command in the background."""
        log = self.folder / f"{len(self.processes)}-{arguments[0]}.log"
        environment = self.environment | _as_variables(settings)
        self.processes.append(Process([*FLOWATLAS, *map(str, arguments)], log, env=environment))
        return self.processes[-1]

    def command(self, *arguments, **settings):
        """Run a `flowatlas` command to its end."""
        environment = self.environment | _as_variables(settings)
        command = [*FLOWATLAS, *map(str, arguments)]
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)

    def start_all(self):
        """Start `serve` on the embedded set-up, or else the API and one worker, and wait."""
        if self.redis is None:
            self.api = self.worker = self.start("serve", "--port", self.port)
        else:
            migration = self.command("migrate")
            assert migration.returncode == 0, migration.stderr
            self.api, self.worker = self.start("api", "--port", self.port), self.start("worker")
        self.await_ready()

    def await_ready(self, workers=1):
        def ready():
            ended = [each for each in self.processes if each.returncode is None and each.poll()]
            assert not ended, ended[0].output()
            assert "Traceback" not in self.processes[-1].output(), self.logs()
            with suppress(httpx.TransportError):
                return self.get("/readyz").json().get("workers", 0) >= workers
            return False

        eventually(ready, COLD_START_SECONDS)

    def client_of(self, name, *options):
        """Make a token, and return a client that sends it."""
        made = self.command("token", "create", name, *options)
        assert made.returncode == 0, made.stderr
        return Client(self.url, made.stdout.removesuffix("\n"))

    def kill_all(self):
        for process in self.processes:
            process.kill_group()

    def logs(self):
        return "".join(process.output() for process in self.processes)


@contextmanager
def prepared_service(postgres=None, **settings):
    """Yield a service that is not started: embedded, or on this Postgres and a new Redis."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="flowatlas-test-")))
        redis = None
        if postgres:
            redis = stack.enter_context(closing(Redis(folder)))
            settings = {"database_url": postgres.new_database(), "broker_url": redis.url} | settings
        service = stack.enter_context(Service(folder, **settings))
        service.redis = redis
        stack.callback(service.kill_all)
        yield service


@contextmanager
def running_service(postgres=None, **settings):
    with prepared_service(postgres, **settings) as service:
        service.start_all()
        yield service


def _as_variables(settings):
    return {f"FLOWATLAS_{name.upper()}": str(value) for name, value in settings.items()}
