"""A service of its own for one run, in a folder that is then removed."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from flowatlas_app.cli.startup import CommandError

_COMMAND = (sys.executable, "-P", "-m", "flowatlas_app", "serve", "--port", "0", "--under-run")
_SHARED = ("FLOWATLAS_DATABASE_URL", "FLOWATLAS_BROKER_URL")


@contextmanager
def embedded_service() -> Iterator[str]:
    """Yield its URL. It ends when its standard input closes, however this process ends."""
    environment = {name: value for name, value in os.environ.items() if name not in _SHARED}
    with TemporaryDirectory(prefix="flowatlas-run-") as folder:
        log = Path(folder, "log")
        environment |= {"FLOWATLAS_DATA_DIR": folder, "FLOWATLAS_WORKERS": "1"}
        # A session of its own, so that Ctrl-C reaches the client alone, which cancels the job.
        with (
            log.open("w") as errors,
            subprocess.Popen(
                _COMMAND,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=environment,
                text=True,
                start_new_session=True,
            ) as service,
        ):
            assert service.stdout is not None
            try:
                if not (url := re.search(r"http://[\d.:]+", service.stdout.readline())):
                    reason = log.read_text().strip().rpartition("\n")[2].removeprefix("flowatlas: ")
                    raise CommandError(f"The service did not start: {reason}")
                yield url[0]
            finally:
                service.communicate()  # Popen alone would not wait after a Ctrl-C
