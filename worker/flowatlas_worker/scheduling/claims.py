"""Who works on what: a worker claims a task, holds it by a lease, and may lose it."""

import logging
import secrets
import time
from dataclasses import dataclass

from sqlalchemy import ColumnElement, func, select, update
from sqlalchemy.orm import Session

from flowatlas_worker.scheduling.endings import end
from flowatlas_worker.settings import Settings
from flowatlas_worker.store.database import Clock, Database
from flowatlas_worker.store.models import JobRow, Task, User, now

_MOST_LOSSES = 3
_LONGEST_DELAY_SECONDS = 30

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Claim:
    id: str
    job: JobRow
    step: str | None
    pieces: range
    pieces_left: int
    """Of the whole step, these included."""


class ClaimLostError(BaseException):
    """The job was cancelled, deleted or given to another worker. No kind should catch this."""


def turn_for(seconds: float) -> float:
    """Line work up as if it had come when it could have ended, so that short work passes long."""
    return time.time() + min(seconds, _LONGEST_DELAY_SECONDS)


def is_small(settings: Settings) -> ColumnElement[bool]:
    return JobRow.estimated_seconds <= settings.split_seconds


def next_task(session: Session, *conditions: ColumnElement[bool]) -> tuple[Task, JobRow] | None:
    """Find whose turn it is: the user who was served longest ago, and that user's first in line."""
    query = (
        select(Task)
        .join(JobRow, Task.job_id == JobRow.id)
        .outerjoin(User, User.name == JobRow.owner)
        .where(Task.claim.is_(None), *conditions)
        .order_by(User.served_at.nulls_first(), JobRow.turn, Task.start)
    )
    task = session.scalar(query.limit(1))
    return (task, session.get_one(JobRow, task.job_id)) if task else None


def take(session: Session, task: Task, job: JobRow, worker: str, lease_seconds: float) -> Claim:
    claim_id = secrets.token_hex(12)
    task.claim, task.worker, task.lease_until = claim_id, worker, Clock() + lease_seconds
    if job.status == "queued":
        job.status, job.stage = "running", "starting"
    job.started_at, job.attempts = job.started_at or now(), job.attempts or 1
    job.workers = list(dict.fromkeys([*job.workers, worker]))
    if job.owner:
        session.get_one(User, job.owner).served_at = now()
    left = select(func.sum(Task.stop - Task.start)).where(Task.job_id == job.id)
    pieces_left = int(session.scalar(left) or 0) if task.step else 0
    return Claim(claim_id, job, task.step, range(task.start, task.stop), pieces_left)


def held(session: Session, claim_id: str) -> tuple[Task, JobRow]:
    """Return the task of a claim that still stands, with its job."""
    task = session.scalar(select(Task).where(Task.claim == claim_id))
    if task is None:
        raise ClaimLostError
    return task, session.get_one(JobRow, task.job_id)


def stands(database: Database, claim_id: str) -> bool:
    with database.session() as session:
        return session.scalar(select(Task.id).where(Task.claim == claim_id)) is not None


def renew(
    database: Database, claim_id: str, lease_seconds: float, fraction: float, stage: str
) -> bool:
    """Extend a lease and record the progress. Return whether the claim still stands."""
    renewal = update(Task).filter_by(claim=claim_id).values(lease_until=Clock() + lease_seconds)
    with database.session() as session:
        job_id = session.connection().scalar(renewal.returning(Task.job_id))
        if job_id is not None:
            # Of the workers that share a job, the one that is furthest speaks for it.
            ahead = (JobRow.id == job_id, JobRow.status == "running", JobRow.fraction <= fraction)
            progress = update(JobRow).where(*ahead).values(fraction=fraction, stage=stage)
            session.connection().execute(progress)
    return job_id is not None


def requeue(database: Database, which: ColumnElement[bool], fault: str | None = None) -> None:
    """Take tasks back from their workers. A `fault` counts towards the job's failure."""
    query = select(Task).where(Task.claim.is_not(None), which).limit(1)
    with database.session() as session:
        if session.scalar(query) is None:
            return
    with database.transaction() as session:
        while task := session.scalar(query):
            _requeue(session, task, fault)


def _requeue(session: Session, task: Task, fault: str | None) -> None:
    job = session.get_one(JobRow, task.job_id)
    _log.warning("task taken back", extra={"job_id": job.id, "fault": fault})
    task.claim = task.worker = task.lease_until = None
    task.losses += fault is not None
    if task.losses >= _MOST_LOSSES:
        error = f"The job lost its worker {_MOST_LOSSES} times. The last time, {fault}."
        end(session, job, "failed", error)
        return
    job.attempts += 1
    if task.step is None:
        job.fraction = 0.0
    if not session.scalar(select(Task).where(Task.job_id == job.id, Task.claim.is_not(None))):
        job.status = job.stage = "queued"
