"""Services that also have the kind `probe`, whose jobs do what a test tells them."""

from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.service.launcher import prepared_service
from tests.service.processes import eventually


def _with_probe(stack, postgres, settings):
    service = stack.enter_context(prepared_service(postgres, **{"threads": 1, **settings}))
    service.environment["PYTHONPATH"] = str(Path(__file__).with_name("probes"))
    return service


@pytest.fixture(scope="session", params=["embedded", "postgres"])
def probed(request):
    """A running service of each set-up in turn, which tests share and must leave idle."""
    postgres = request.getfixturevalue("postgres") if request.param == "postgres" else None
    with ExitStack() as stack:
        service = _with_probe(stack, postgres, {"lease_seconds": 4})
        service.start_all()
        yield service


@pytest.fixture
def own_service(request):
    """A function that prepares a service for this test alone, and does not start it."""
    with ExitStack() as stack:

        def prepare(set_up, **settings):
            postgres = request.getfixturevalue("postgres") if set_up == "postgres" else None
            request.node.funcargs["own service"] = service = _with_probe(stack, postgres, settings)
            return service

        yield prepare


class Gate:
    """Where a probe waits, and notes what it has begun."""

    def __init__(self, folder):
        self._folder = folder
        self.params = {"gate": str(folder)}
        (folder / "begun").touch()

    def open(self, pid="all"):
        (self._folder / f"open-{pid}").touch()

    def visitors(self, what="job"):
        """Return the process id of each start of the job, or of a piece."""
        notes = map(str.split, (self._folder / "begun").read_text().splitlines())
        return [int(pid) for name, pid in notes if name == str(what)]

    def reached(self, what="job", times=1):
        """Wait until it has been begun so many times, and return the latest process id."""
        return eventually(lambda: self.visitors(what)[times - 1 :], 60)[-1]


@pytest.fixture
def gate(tmp_path):
    made = Gate(tmp_path)
    yield made
    made.open()
