"""A Postgres and a Redis of the tests' own, which they may stop, empty and start again."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psycopg
import redis

from tests.service.processes import Process, eventually, free_port


def postgres_program(name):
    """Find a program beside the server's; Debian keeps those off the PATH."""
    initdb = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return initdb and Path(initdb).resolve().with_name(name)


INSTALLED = bool(postgres_program("postgres") and shutil.which("redis-server"))


class Postgres:
    def __init__(self):
        self.port = free_port()
        # Postgres refuses to run as root, and another user cannot enter pytest's folders.
        self._folder = Path(tempfile.mkdtemp(prefix="flowatlas-postgres-"))
        self._as_user = {"cwd": self._folder}
        if os.geteuid() == 0:
            shutil.chown(self._folder, "nobody")
            self._as_user["user"] = "nobody"
        initdb = [postgres_program("initdb"), "-D", "data", "-U", "postgres", "-A", "trust"]
        initdb += ["--no-sync", "--no-locale", "--encoding=UTF8"]
        subprocess.run(initdb, check=True, capture_output=True, **self._as_user)
        rules = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"
        (self._folder / "data/pg_hba.conf").write_text(rules)
        self.start()

    def start(self):
        command = [postgres_program("postgres"), "-D", "data", "-p", str(self.port)]
        command += ["-c", "listen_addresses=127.0.0.1", "-c", "unix_socket_directories="]
        self._process = Process(command, self._folder / "log", **self._as_user)
        eventually(self._answers)

    def stop(self):
        self._process.stop(signal.SIGINT)

    def new_database(self):
        """Create an empty database and return its URL."""
        name = f"flowatlas_{secrets.token_hex(4)}"
        self.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def url(self, database):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{database}"

    def close(self):
        self.stop()
        shutil.rmtree(self._folder)

    def _answers(self):
        assert self._process.poll() is None, self._process.output()
        with suppress(psycopg.OperationalError), psycopg.connect(self.url("postgres")):
            return True
        return False


class Redis:
    def __init__(self, folder):
        self.port, self._folder = free_port(), folder
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url, retry=None)
        self.start()

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self._process = Process(command, self._folder / "redis.log", cwd=self._folder)
        eventually(self._answers)

    def close(self):
        self._process.kill_group()

    def _answers(self):
        with suppress(redis.ConnectionError):
            return self.client.ping()
        return False
