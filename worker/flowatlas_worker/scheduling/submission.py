"""Checking a spec and making a job of it."""

import logging
from dataclasses import asdict, dataclass
from typing import Any

from pydantic import ByteSize
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flowatlas_core.errors import InputError, LimitError
from flowatlas_worker.errors import ConflictError, QueueFullError
from flowatlas_worker.inputs import SpecInputs
from flowatlas_worker.kind import Estimate
from flowatlas_worker.registry import all_kinds
from flowatlas_worker.scheduling.claims import turn_for
from flowatlas_worker.scheduling.endings import queue_when_ready
from flowatlas_worker.settings import Settings
from flowatlas_worker.spec import Spec, spec_document
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.models import JobInput, JobRow, Resource, new_id

IDLE_MEMORY = 250 * 2**20
"""About what a slot holds before it takes a job: Python, the libraries and the kernels."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Plan:
    """What is known of a valid spec before it runs."""

    estimate: Estimate
    """With the whole memory of the slot, and the time on one thread."""
    inputs: list[str]
    citations: list[dict[str, Any]]


def plan(database: Database, settings: Settings, spec: Spec) -> Plan:
    kind, inputs = all_kinds()[spec.kind], SpecInputs(database, settings, spec)
    if spec.takes:
        getattr(inputs, spec.takes)  # It must exist, and is an input even if no check asks for it.
    try:
        kind.check(spec.params, inputs)
        estimate = kind.estimate(spec.params, inputs, settings.threads)
        citations = dict.fromkeys(kind.citations(spec.params, inputs))
    except InputError as error:
        if error.field and error.field.split(".")[0] in kind.parameters.model_fields:
            error.field = f"params.{error.field}"
        raise
    return Plan(
        Estimate(IDLE_MEMORY + float(estimate.peak_memory), float(estimate.seconds)),
        list(inputs.used),
        [asdict(citation) for citation in citations],
    )


def submit(
    database: Database,
    settings: Settings,
    spec: Spec,
    *,
    owner: str | None = None,
    request_id: str | None = None,
    idempotency_key: str | None = None,
    rerun_of: JobRow | None = None,
) -> JobRow:
    """Store a job, or return the one that its idempotency key has made before."""
    job = JobRow(
        id=new_id("job"),
        name=spec.name,
        owner=owner,
        kind=spec.kind,
        network_id=spec.network,
        log_id=spec.memberships,
        params=spec.params.model_dump(mode="json"),
        seed=spec.seed,
        request_id=request_id,
        idempotency_key=idempotency_key,
        rerun_of=rerun_of and rerun_of.id,
        rerun_of_sha256=rerun_of and rerun_of.sha256,
    )
    with database.session() as session:
        if earlier := _made_before(session, job):
            return earlier
    checked = plan(database, settings, spec)
    _require_memory(checked.estimate, settings)
    job.estimated_seconds, job.citations = checked.estimate.seconds, checked.citations
    job.turn = turn_for(job.estimated_seconds)
    with database.transaction() as session:
        if earlier := _made_before(session, job):  # by a request that raced with this one
            return earlier
        _require_room(session, owner, settings)
        still_there = select(func.count()).where(Resource.id.in_(checked.inputs))
        if session.scalar(still_there) != len(checked.inputs):
            raise ConflictError("Something that the spec refers to has just been deleted.")
        session.add(job)
        session.flush()
        session.add_all(JobInput(job_id=job.id, resource_id=id_) for id_ in checked.inputs)
        queue_when_ready(session, job)
    _log.info("job submitted", extra={"job_id": job.id, "kind": job.kind, "owner": owner})
    return job


def in_units(size: float) -> str:
    return ByteSize(size).human_readable(separator=" ")


def _require_memory(estimate: Estimate, settings: Settings) -> None:
    if estimate.peak_memory > settings.max_job_memory:
        raise LimitError(
            f"The job would need about {in_units(estimate.peak_memory)} of memory, and the limit "
            f"is {in_units(settings.max_job_memory)}. Make it smaller, or raise "
            "FLOWATLAS_MAX_JOB_MEMORY."
        )


def _made_before(session: Session, job: JobRow) -> JobRow | None:
    if job.idempotency_key is None:
        return None
    query = select(JobRow).filter_by(owner=job.owner, idempotency_key=job.idempotency_key)
    earlier = session.scalar(query)
    if earlier and spec_document(earlier) != spec_document(job):
        raise ConflictError(
            f"This Idempotency-Key made job {earlier.id}, which has another spec. Use a new key."
        )
    return earlier


def _require_room(session: Session, owner: str | None, settings: Settings) -> None:
    theirs = (JobRow.owner == owner, JobRow.status == "queued")
    queued = session.scalar(select(func.count()).select_from(JobRow).where(*theirs)) or 0
    if queued >= settings.max_queued_jobs:
        raise QueueFullError(
            f"You have {queued:,} jobs queued, which is the limit FLOWATLAS_MAX_QUEUED_JOBS. "
            "Wait for some to start, or cancel some."
        )
