"""Jobs: submitting, following, cancelling and deleting."""

import math
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Header, Query, Request, Response

from flowatlas_app.auth import User
from flowatlas_app.bodies import json_body
from flowatlas_app.context import Context, Service
from flowatlas_app.openapi import SPEC_BODY
from flowatlas_app.query import Cascade, Page, Paging
from flowatlas_app.replies import Job, Reply
from flowatlas_core.errors import InputError, did_you_mean, quoted
from flowatlas_worker.errors import ConflictError
from flowatlas_worker.registry import all_kinds
from flowatlas_worker.scheduling.endings import cancel
from flowatlas_worker.scheduling.submission import IDLE_MEMORY, plan, submit
from flowatlas_worker.spec import parse_spec, spec_document
from flowatlas_worker.store.models import UNFINISHED, JobRow, Status
from flowatlas_worker.store.resources import delete_resource, fetch
from flowatlas_worker.store.users import Caller

router = APIRouter(prefix="/jobs", tags=["jobs"])

Wait = Annotated[
    float, Query(ge=0, le=300, description="Reply when the job ends, or after so many seconds.")
]
IdempotencyKey = Annotated[
    str | None,
    Header(min_length=1, max_length=255, description="A repeat with this key gets the same job."),
]


class JobEstimate(Reply):
    peak_memory: int
    """The bytes that the worker's process comes to hold."""
    idle_memory: int
    """The part of that which it holds without any job."""
    seconds: float
    """A rough time on one thread."""
    fits: bool
    """Whether the memory is within the limit, so that the job would be accepted."""


@router.post("", status_code=202, openapi_extra=SPEC_BODY)
async def submit_job(
    request: Request,
    response: Response,
    service: Service,
    user: User,
    wait: Wait = 0,
    idempotency_key: IdempotencyKey = None,
) -> Job:
    document = await json_body(request, service)
    return await _accept(request, response, service, user, document, wait, idempotency_key)


@router.post("/estimate", openapi_extra=SPEC_BODY)
async def estimate_job(request: Request, service: Service) -> JobEstimate:
    """Check a spec and say what it would cost, without running it."""
    document = await json_body(request, service)
    checked = await to_thread.run_sync(
        lambda: plan(service.database, service.settings, parse_spec(document)),
        limiter=service.spec_checkers,
    )
    return JobEstimate(
        peak_memory=math.ceil(checked.estimate.peak_memory),
        idle_memory=IDLE_MEMORY,
        seconds=checked.estimate.seconds,
        fits=checked.estimate.peak_memory <= service.settings.max_job_memory,
    )


@router.get("")
def list_jobs(
    service: Service,
    paging: Paging,
    kind: str | None = None,
    status: Status | None = None,
    network: str | None = None,
    memberships: str | None = None,
    name: str | None = None,
    owner: str | None = None,
) -> Page[Job]:
    if kind is not None and kind not in all_kinds():
        hint = did_you_mean(kind, all_kinds())
        raise InputError(f"There is no kind {quoted(kind)}.{hint}", field="kind")
    filters = [
        (JobRow.kind, kind),
        (JobRow.status, status),
        (JobRow.network_id, network),
        (JobRow.log_id, memberships),
        (JobRow.name, name),
        (JobRow.owner, owner),
    ]
    conditions = [column == value for column, value in filters if value is not None]
    return paging.page(service.database, JobRow, lambda rows: list(map(Job.of, rows)), *conditions)


@router.get("/{id}")
async def get_job(id: str, service: Service, wait: Wait = 0) -> Job:
    row = await service.look_up(fetch, JobRow, id)
    return await _after_waiting(service, row, wait)


@router.post("/{id}/cancel")
def cancel_job(id: str, service: Service, user: User) -> Job:
    """Stop a queued or running job. Jobs that wait for it fail."""
    return Job.of(cancel(service.database, id, user))


@router.post("/{id}/rerun", status_code=202)
async def rerun_job(
    id: str,
    request: Request,
    response: Response,
    service: Service,
    user: User,
    wait: Wait = 0,
    idempotency_key: IdempotencyKey = None,
) -> Job:
    """Submit a job's spec again. The new job's `reproduces` says if the results are the same."""
    earlier = await service.look_up(fetch, JobRow, id)
    if earlier.status in UNFINISHED:
        raise ConflictError(f"The job is still {earlier.status}. Rerun it once it has ended.")
    document = spec_document(earlier)
    return await _accept(request, response, service, user, document, wait, idempotency_key, earlier)


@router.delete("/{id}", status_code=204)
def delete_job(id: str, service: Service, user: User, cascade: Cascade = False) -> None:
    """Delete a job with its results, stopping it if it runs."""
    delete_resource(service.database, JobRow, id, user, cascade=cascade)


async def _accept(
    request: Request,
    response: Response,
    service: Context,
    user: Caller,
    document: object,
    wait: float,
    idempotency_key: str | None,
    rerun_of: JobRow | None = None,
) -> Job:
    row = await to_thread.run_sync(
        lambda: submit(
            service.database,
            service.settings,
            parse_spec(document),
            owner=user.name,
            request_id=request.state.id,
            idempotency_key=idempotency_key,
            rerun_of=rerun_of,
        ),
        limiter=service.spec_checkers,
    )
    service.wake_a_worker()
    response.headers["Location"] = f"/v1/jobs/{row.id}"
    return await _after_waiting(service, row, wait)


async def _after_waiting(service: Context, row: JobRow, seconds: float) -> Job:
    if seconds and row.status in UNFINISHED:
        await service.waiter.until_ended(row.id, seconds)
        row = await service.look_up(fetch, JobRow, row.id)
    return Job.of(row)
