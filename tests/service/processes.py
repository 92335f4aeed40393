"""Child processes that are sure to be gone afterwards, and waiting for things to happen."""

import os
import signal
import socket
import subprocess
import time
from contextlib import suppress

import psutil

# Being terminated then unwinds like Ctrl-C, and so leaves no child behind.
signal.signal(signal.SIGTERM, signal.default_int_handler)


class Process(subprocess.Popen):
    """A process with a group of its own, whose output goes to a log file."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("ab") as output:
            streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
            super().__init__(command, start_new_session=True, **streams, **options)

    def family(self):
        """Return this process and its descendants."""
        process = psutil.Process(self.pid)
        return [process, *process.children(recursive=True)]

    def signal_group(self, number):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, number)

    def stop(self, number=signal.SIGTERM):
        """Ask it to stop, and return its exit status."""
        self.send_signal(number)
        return self.wait(30)

    def kill_group(self):
        if self.returncode is None:
            self.signal_group(signal.SIGKILL)
            self.wait()

    def output(self):
        return self.log.read_text()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, seconds=30):
    """Return the condition's value as soon as it is true."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.05)
    return value
