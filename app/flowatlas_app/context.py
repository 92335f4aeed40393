"""What every route works with."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Request

from flowatlas_app.waiting import Waiter
from flowatlas_worker.broker import Broker
from flowatlas_worker.settings import Settings
from flowatlas_worker.store.database import Database

Value = TypeVar("Value")

_FILES_READ_AT_ONCE = 2
# Threads share one interpreter, so more would submit no faster and would slow every read.
_SPECS_CHECKED_AT_ONCE = 2


class Context:
    def __init__(self, settings: Settings, database: Database, *, loopback: bool):
        self.settings, self.database = settings, database
        self.loopback = loopback
        """Whether only this machine can connect."""
        self.broker = Broker(settings)
        self.waiter = Waiter(database)
        self.file_readers = CapacityLimiter(_FILES_READ_AT_ONCE)
        self.spec_checkers = CapacityLimiter(_SPECS_CHECKED_AT_ONCE)
        self._messenger = ThreadPoolExecutor(1, thread_name_prefix="broker")

    async def look_up(self, read: Callable[..., Value], *arguments: object) -> Value:
        """Make a read of a row or two, which takes the database as its first argument.

        SQLite's readers never wait, and a hop to a thread would cost more than the read.
        """
        if self.database.embedded:
            return read(self.database, *arguments)
        return await to_thread.run_sync(read, self.database, *arguments)

    def wake_a_worker(self) -> None:
        """Send a message from another thread, so that a stalled broker holds up no reply."""
        self._messenger.submit(self.broker.wake)

    def close(self) -> None:
        self._messenger.shutdown(cancel_futures=True)
        self.database.close()


async def context_of(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Service = Annotated[Context, Depends(context_of)]
