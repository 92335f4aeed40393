"""Probes for whatever keeps the service running. They need no token."""

from typing import Literal

from fastapi import APIRouter, HTTPException

from flowatlas_app.context import Service
from flowatlas_app.problems import RETRY_SOON
from flowatlas_app.replies import Reply
from flowatlas_worker.broker import BrokerDownError
from flowatlas_worker.scheduling.workforce import live_slots
from flowatlas_worker.store.database import OUTAGES

router = APIRouter(tags=["operations"])


class Health(Reply):
    status: Literal["ok"]


class Readiness(Health):
    workers: int
    slots: int
    """How many jobs can run at a time."""


@router.get("/healthz")
async def get_health() -> Health:
    """The process lives."""
    return Health(status="ok")


@router.get("/readyz")
def get_readiness(service: Service) -> Readiness:
    """The database, the broker and at least one worker answer. A 503 names those that do not."""
    faults, slots = [], []
    try:
        if not (slots := live_slots(service.database)):
            faults.append("No worker is ready; one that has just started may be compiling.")
    except OUTAGES:
        faults.append("The database does not answer.")
    try:
        service.broker.unread()
    except BrokerDownError:
        faults.append("The broker does not answer.")
    if faults:
        raise HTTPException(503, " ".join(faults), RETRY_SOON)
    return Readiness(status="ok", workers=len(slots), slots=sum(slots))
