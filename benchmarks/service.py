"""A real service for benchmarks, started by the tests' launcher and used through their client.

with running_service(threads=2) as service:  # keywords are FLOWATLAS_ settings
    job = service.run("partition", service.upload(path), {"trials": 10})
"""

from contextlib import closing, contextmanager

from tests.service.launcher import running_service
from tests.service.servers import Postgres

__all__ = ["lab_service", "running_service"]


@contextmanager
def lab_service(**settings):
    """Run an API and a worker on a Postgres and a Redis of their own."""
    with closing(Postgres()) as postgres, running_service(postgres, **settings) as service:
        yield service
