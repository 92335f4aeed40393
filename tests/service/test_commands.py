"""The command line: `serve` from start to stop, and what the commands say when they cannot run."""

import re
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.service.client import url_of
from tests.service.launcher import COLD_START_SECONDS
from tests.service.processes import eventually, free_port


def assert_all_end(processes):
    def alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    eventually(lambda: not any(map(alive, processes)))


def test_the_example_is_printed_and_ctrl_c_leaves_nothing(own_service, gate):
    service = own_service("embedded")
    serve = service.start("serve", "--port", service.port, "--example")
    eventually(lambda: "Ctrl-C" in serve.output(), COLD_START_SECONDS)

    assert "Its 5 modules" in serve.output()
    assert re.search(r"^ +1 +farmer ", serve.output(), re.MULTILINE)
    upload, submit, table = (
        subprocess.check_output(f"{line} -sf --noproxy '*'", shell=True, text=True)
        for line in re.findall(r"^  (curl .*)", serve.output(), re.MULTILINE)
    )
    assert '"nodes":38' in upload
    assert '"status":"succeeded"' in submit
    assert table.splitlines()[1].startswith("farmer,")

    job = service.submit("probe", params={**gate.params, "fault": "hang"})
    with ThreadPoolExecutor() as pool:
        poll = pool.submit(service.get, f"{url_of(job)}?wait=300")
        gate.reached()
        service.run("probe")
        family = serve.family()
        serve.signal_group(signal.SIGINT)
        assert serve.wait(30) == 0
        assert poll.result().status_code == 200
    assert not any(process.is_running() for process in family)
    assert "Traceback" not in serve.output()


def test_killing_serve_alone_leaves_nothing(own_service):
    service = own_service("embedded")
    service.start_all()
    family = service.api.family()
    service.api.stop(signal.SIGKILL)

    assert len(family) >= 4
    assert_all_end(family)


def test_a_busy_port_is_one_line(own_service):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = own_service("embedded").command("serve", "--port", taken.getsockname()[1])

    assert outcome.returncode == 1
    assert re.fullmatch(r"flowatlas: Cannot listen on .* --port .*\n", outcome.stderr)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"threads": "many"}, "FLOWATLAS_THREADS"),
        ({"database_url": "mysql://me:secret@127.0.0.1/db"}, "FLOWATLAS_DATABASE_URL"),
        ({"database_url": "postgresql://me:secret@127.0.0.1:{port}/db"}, "does not answer"),
        ({"data_dir": "/dev/null/data"}, "data folder"),
    ],
)
def test_a_bad_setting_is_one_line_without_secrets(own_service, settings, words):
    settings = {name: value.format(port=free_port()) for name, value in settings.items()}
    outcome = own_service("embedded").command("migrate", **settings)

    assert (outcome.returncode, outcome.stderr.count("\n")) == (1, 1)
    assert words in outcome.stderr
    assert "secret" not in outcome.stderr


def test_a_worker_asks_for_a_migration_that_is_due(own_service):
    outcome = own_service("postgres").command("worker")

    assert outcome.returncode == 1
    assert "flowatlas migrate" in outcome.stderr
