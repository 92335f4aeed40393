"""How a job ends, and what that means for the jobs that wait for it."""

import logging
from bisect import bisect_left
from collections import deque

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flowatlas_worker.errors import ConflictError
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.models import (
    UNFINISHED,
    Blob,
    JobInput,
    JobRow,
    Status,
    Tally,
    Task,
    new_id,
    now,
)
from flowatlas_worker.store.pieces import PIECES
from flowatlas_worker.store.resources import find, require_control
from flowatlas_worker.store.users import Caller

TALLY_SECONDS = (0.1, 0.5, 1, 5, 30, 120, 600, 3600, 21_600, 86_400)
"""The upper ends of the tallies' buckets. Their rows hold positions in this list."""

_log = logging.getLogger(__name__)


def queue_when_ready(session: Session, job: JobRow) -> None:
    """Give a new or waiting job its task, if every job that it names has succeeded."""
    named = select(JobRow.id, JobRow.status).join(JobInput, JobInput.resource_id == JobRow.id)
    unready = session.execute(
        named.where(JobInput.job_id == job.id, JobRow.status != "succeeded")
    ).all()
    if lost := [other_id for other_id, status in unready if status not in UNFINISHED]:
        end(session, job, "failed", _needs(lost[0]))
    elif unready:
        job.stage = f"waiting for job {unready[0].id}"
    else:
        job.stage = "queued"
        session.add(Task(id=new_id("task"), job_id=job.id))


def end(session: Session, job: JobRow, status: Status, error: str | None = None) -> None:
    """Record a job's final status. Its tasks go, so whoever still works on one is told to stop."""
    _close(session, job, status, error)
    # A loop, as a chain of waiting jobs may be longer than the stack is deep.
    ended = deque([job])
    while ended:
        cause = ended.popleft()
        waiting = select(JobRow).join(JobInput, JobInput.job_id == JobRow.id)
        query = waiting.where(JobInput.resource_id == cause.id, JobRow.status == "queued")
        for other in session.scalars(query).all():
            if cause.status == "succeeded":
                queue_when_ready(session, other)
            else:
                _close(session, other, "failed", _needs(cause.id))
                ended.append(other)


def cancel(database: Database, job_id: str, caller: Caller) -> JobRow:
    with database.transaction() as session:
        job = find(session, JobRow, job_id)
        require_control(job, caller, "cancel")
        if job.status in UNFINISHED:
            end(session, job, "cancelled")
        elif job.status != "cancelled":
            raise ConflictError(f"The job has already {job.status}, so there is nothing to cancel.")
    return job


def _needs(job_id: str) -> str:
    return f"It needs the results of job {job_id}, which failed or was cancelled."


def _close(session: Session, job: JobRow, status: Status, error: str | None) -> None:
    job.status, job.stage, job.finished_at = status, status, now()
    job.error = error and error.replace("\0", "").encode(errors="replace").decode()
    if status == "succeeded":
        job.fraction = 1.0
    session.execute(delete(Task).where(Task.job_id == job.id))
    session.execute(delete(Blob).where(Blob.resource_id == job.id, Blob.name.startswith(PIECES)))
    started_at = job.started_at or job.finished_at
    _tally(session, "waiting", job, (started_at - job.created_at).total_seconds())
    if job.started_at:
        _tally(session, "running", job, (job.finished_at - started_at).total_seconds())
    _log.info("job ended", extra={"job_id": job.id, "status": status, "error": job.error})


def _tally(session: Session, measure: str, job: JobRow, seconds: float) -> None:
    bucket = bisect_left(TALLY_SECONDS, seconds)
    key = {"measure": measure, "kind": job.kind, "status": job.status, "bucket": bucket}
    tally = session.get(Tally, key) or Tally(**key, jobs=0, seconds=0.0)
    tally.jobs += 1
    tally.seconds += max(seconds, 0.0)
    session.add(tally)
