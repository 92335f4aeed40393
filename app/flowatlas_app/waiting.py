"""Long polls. However many there are, they share one query and hold no thread or connection."""

import asyncio
import time
from contextlib import suppress

from anyio import to_thread
from sqlalchemy import select

from flowatlas_worker.store.database import OUTAGES, Database
from flowatlas_worker.store.models import UNFINISHED, JobRow

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.015, 0.25


class Waiter:
    def __init__(self, database: Database):
        self._database = database
        self._waiting: dict[asyncio.Event, str] = {}
        self._latest_arrival = 0.0
        self._watcher: asyncio.Task[None] | None = None
        self._closed = False

    async def until_ended(self, job_id: str, seconds: float) -> None:
        """Return when the job has ended or is gone, when the time is up, or on `close`."""
        ended = asyncio.Event()
        self._waiting[ended], self._latest_arrival = job_id, time.monotonic()
        if self._watcher is None or self._watcher.done():
            self._watcher = asyncio.create_task(self._watch())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), seconds)
        finally:
            del self._waiting[ended]

    def close(self) -> None:
        self._closed = True

    async def _watch(self) -> None:
        while self._waiting:
            await self._pause()
            waiting = dict(self._waiting)
            with suppress(*OUTAGES):
                unfinished = await to_thread.run_sync(self._unfinished, set(waiting.values()))
                for ended, job_id in waiting.items():
                    if job_id not in unfinished:
                        ended.set()

    async def _pause(self) -> None:
        """Sleep the longer the longer everyone has waited, so that a short job is seen at once."""
        since = time.monotonic()
        await asyncio.sleep(_SHORTEST_PAUSE)
        while time.monotonic() - since < min((since - self._latest_arrival) / 20, _LONGEST_PAUSE):
            await asyncio.sleep(_SHORTEST_PAUSE)

    def _unfinished(self, job_ids: set[str]) -> set[str]:
        if self._closed:
            return set()
        jobs = JobRow.__table__.c
        query = select(jobs.id).where(jobs.id.in_(job_ids), jobs.status.in_(UNFINISHED))
        with self._database.session() as session:
            return set(session.scalars(query))
