"""A slot's stretch of work on one job, and every write to the database that comes of it."""

import logging
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from flowatlas_worker.machine import MemoryWatch
from flowatlas_worker.running.board import Board
from flowatlas_worker.scheduling.claims import Claim, held, is_small, next_task, take, turn_for
from flowatlas_worker.scheduling.endings import end
from flowatlas_worker.settings import Settings
from flowatlas_worker.store.database import OUTAGES, Database, NewBlob
from flowatlas_worker.store.jobs import ResultDraft
from flowatlas_worker.store.models import JobRow, Task, new_id

Value = TypeVar("Value")

_PACKAGES = "flowatlas numpy scipy numba llvmlite pyarrow scikit-learn"

# Joining a job costs a replay, so a slot stays this many times as long before it turns to another
# large job. A small job may always come between.
_STAY_PER_REPLAY = 5

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Station:
    """What a slot works with."""

    worker_id: str
    settings: Settings
    database: Database
    board: Board
    wake_workers: Callable[[], None]


class TurnOverError(BaseException):
    """The job goes on elsewhere or later, and this slot is free. No kind should catch this."""


class Shift:
    def __init__(self, station: Station, claim: Claim, memory: MemoryWatch):
        self.station, self._memory = station, memory
        self._joined = time.monotonic()
        self._stay_until = 0.0
        self._hold(claim)

    def reach_pieces(self) -> None:
        """Note that the kind has run up to the step that this slot is to work on."""
        self._stay_until = self._joined + _STAY_PER_REPLAY * (time.monotonic() - self._joined)

    def succeed(self, result: ResultDraft) -> None:
        def finish(session: Session, job: JobRow) -> None:
            result.add_to(session, job)
            end(session, job, "succeeded")

        self._finish_task(finish, result.blobs)

    def fail(self, error: str) -> None:
        self._finish_task(lambda session, job: end(session, job, "failed", error))

    def pass_on(
        self, blobs: Sequence[NewBlob], step: str | None = None, batches: Sequence[range] = ()
    ) -> None:
        """Finish a task that is not the job's last, and add tasks for the batches of a new step.

        Then take the job's next task, or raise `TurnOverError` if it is another job's turn.
        """

        def finish(session: Session, job: JobRow) -> Claim | None:
            session.add_all(
                Task(id=new_id("task"), job_id=job.id, step=step, start=each.start, stop=each.stop)
                for each in batches
            )
            if not session.scalar(select(Task.id).where(Task.job_id == job.id).limit(1)):
                session.add(Task(id=new_id("task"), job_id=job.id))
            # A batch may be over before the supervisor has seen its progress.
            if (board := self.station.board).fraction > job.fraction:
                job.fraction, job.stage = board.fraction, board.stage_text()
            job.turn = turn_for(board.seconds_held())
            return self._take_next(session, job)

        claim = self._finish_task(finish, blobs)
        if claim is None:
            raise TurnOverError
        self._hold(claim)
        self.station.wake_workers()

    def _take_next(self, session: Session, job: JobRow) -> Claim | None:
        settings = self.station.settings
        rivals = []
        if time.monotonic() < self._stay_until:
            rivals.append(is_small(settings) | (Task.job_id == job.id))
        found = next_task(session, *rivals)
        if found is None or found[1] is not job:
            return None
        return take(session, *found, self.station.worker_id, settings.lease_seconds)

    def _hold(self, claim: Claim) -> None:
        self.claim = claim
        seconds_left = self.station.settings.max_job_seconds - claim.job.seconds
        self.station.board.begin(claim, seconds_left)

    def _finish_task(
        self, finish: Callable[[Session, JobRow], Value], blobs: Iterable[NewBlob] = ()
    ) -> Value:
        """Write what a task came to, if its claim still stands. Outlast a database outage."""
        while True:
            try:
                with self.station.database.transaction(blobs) as session:
                    task, job = held(session, self.claim.id)
                    session.delete(task)
                    self._account(job)
                    return finish(session, job)
            except OUTAGES as error:
                _log.warning("database unreachable", extra={"cause": type(error).__name__})
                time.sleep(1)

    def _account(self, job: JobRow) -> None:
        job.seconds += self.station.board.seconds_held()
        job.software = _software()
        if (peak := self._memory.peak) > (job.peak_memory or 0):
            job.peak_memory, job.idle_memory = peak, self._memory.idle


@cache
def _software() -> dict[str, str]:
    return {"python": platform.python_version()} | {
        name: version(name) for name in _PACKAGES.split()
    }
