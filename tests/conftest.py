"""Real services for the tests. `tests/service/client.py` has the helpers that they offer."""

import os
from contextlib import closing

import pytest

pytest.register_assert_rewrite("tests.service.client")

from tests.service import servers  # noqa: E402
from tests.service.launcher import running_service  # noqa: E402


@pytest.fixture(scope="session")
def service():
    """The embedded set-up: `flowatlas serve` with its workers."""
    with running_service() as started:
        yield started


@pytest.fixture(scope="session")
def postgres():
    if not servers.INSTALLED:
        required = os.environ.get("CI") == "true"
        (pytest.fail if required else pytest.skip)("Postgres and Redis are not both installed")
    with closing(servers.Postgres()) as server:
        yield server


@pytest.fixture(scope="session")
def lab_service(postgres):
    """The shared set-up: an API and a worker on Postgres and Redis.

    It has one thread, and makes a task of every piece, where `service` keeps small jobs whole.
    """
    with running_service(postgres, threads=1, split_seconds=0) as started:
        yield started


@pytest.fixture(params=["service", "lab_service"], ids=["embedded", "postgres"])
def any_service(request):
    """Each of the two set-ups in turn."""
    return request.getfixturevalue(request.param)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Show the end of the services' logs with a test that fails."""
    report = yield
    if report.failed:
        for name, value in getattr(item, "funcargs", {}).items():
            if hasattr(value, "logs"):
                report.sections.append((f"log of {name}", value.logs()[-6000:]))
    return report
