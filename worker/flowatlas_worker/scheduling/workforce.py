"""Which workers are alive, and waking as many of their slots as there is work for."""

import os
import secrets
import socket

from sqlalchemy import delete, func, or_, select

from flowatlas_worker.broker import Broker
from flowatlas_worker.settings import Settings
from flowatlas_worker.store.database import Clock, Database
from flowatlas_worker.store.models import Task, Worker

_SILENCE_SECONDS = 8


def new_worker_id() -> str:
    return f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(2)}"


def alive_on_this_host(database: Database) -> bool:
    here = Worker.id.startswith(f"{socket.gethostname()}:", autoescape=True)
    with database.session() as session:
        return bool(session.scalar(select(Worker.id).where(here, Worker.alive_until > Clock())))


def report_alive(database: Database, worker_id: str, settings: Settings) -> None:
    worker = Worker(
        id=worker_id,
        slots=settings.workers,
        threads=settings.threads,
        alive_until=Clock() + min(_SILENCE_SECONDS, settings.lease_seconds),
    )
    with database.session() as session:
        session.merge(worker)
        session.commit()


def sign_off(database: Database, worker_id: str) -> None:
    """Remove a worker from the list, and with it those that died long ago."""
    gone = or_(Worker.id == worker_id, Worker.alive_until < Clock() - 3600)
    with database.session() as session:
        session.connection().execute(delete(Worker).where(gone))


def live_slots(database: Database) -> list[int]:
    """Return the number of slots of each worker that is alive."""
    with database.session() as session:
        return list(session.scalars(select(Worker.slots).where(Worker.alive_until > Clock())))


def wake_workers(database: Database, broker: Broker) -> None:
    """See that the broker holds a message for each ready task, up to one for each slot."""
    with database.session() as session:
        ready = session.scalar(select(func.count(Task.id)).where(Task.claim.is_(None)))
    if ready:
        broker.wake(min(ready, sum(live_slots(database))), counting_unread=True)
