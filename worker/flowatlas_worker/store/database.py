"""Connections to Postgres or SQLite, which behave alike behind this class."""

import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import IO, Any

from sqlalchemy import (
    URL,
    Connection,
    Double,
    QueuePool,
    create_engine,
    event,
    exc,
    insert,
    make_url,
    text,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.orm import Session
from sqlalchemy.pool import ConnectionPoolEntry
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from flowatlas_worker.settings import Settings
from flowatlas_worker.store.models import Blob, Chunk, new_id

CHUNK_BYTES = 2**20
"""Part of the stored format: readers find a byte's chunk by it."""
_IDLE_SECONDS = 0.5

OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)
"""What is raised while the database cannot be reached or cannot serve."""

# The timeout frees the lock from a writer that froze, or lost its network, while it held it.
_WRITERS_LOCK = text(
    "SELECT set_config('idle_in_transaction_session_timeout', '10s', true),"
    " pg_advisory_xact_lock(hashtext('flowatlas'))"
)


@dataclass(frozen=True)
class NewBlob:
    resource_id: str
    name: str
    content: IO[bytes]


class Database:
    def __init__(self, url: URL):
        self.embedded = url.get_backend_name() == "sqlite"
        if self.embedded:
            self.engine = create_engine(
                url, poolclass=QueuePool, pool_size=0, connect_args={"timeout": 60}
            )
            event.listen(self.engine, "connect", _configure_sqlite)
        else:
            timeouts = {"connect_timeout": "3", "tcp_user_timeout": "15000", "keepalives_idle": "5"}
            url = url.set(drivername="postgresql+psycopg", query={**timeouts, **url.query})
            self.engine = create_engine(url, pool_size=10, max_overflow=10)
            event.listen(self.engine, "checkout", self._ping_if_idle)
        self._without_transactions = self.engine.execution_options(isolation_level="AUTOCOMMIT")

    @classmethod
    def of(cls, settings: Settings) -> "Database":
        if settings.database_url:
            return cls(make_url(settings.database_url))
        return cls(URL.create("sqlite", database=str(settings.folder() / "flowatlas.sqlite")))

    def session(self) -> Session:
        """Open a session in which each statement stands alone: for reads and single updates."""
        return Session(self._without_transactions, expire_on_commit=False)

    def connection(self) -> Connection:
        """Like `session`, but cheaper, for a query that needs no rows as objects."""
        return self._without_transactions.connect()

    @contextmanager
    def transaction(self, blobs: Iterable[NewBlob] = ()) -> Iterator[Session]:
        """Run a block as the only writer, and store the blobs with it, all or nothing.

        SQLite has one writer anyway, and Postgres is made to: so what a block reads stays true
        until it ends, and no change of a job's state can race with another. Keep blocks short.
        """
        with Session(self.engine, expire_on_commit=False) as session, session.begin():
            if self.embedded:
                session.execute(text("BEGIN IMMEDIATE"))
            written = [_write_chunks(session, blob) for blob in blobs]
            if not self.embedded:
                session.execute(_WRITERS_LOCK)
            yield session
            session.flush()
            session.add_all(written)

    def _ping_if_idle(self, connection: Any, record: ConnectionPoolEntry, _proxy: object) -> None:
        """Replace a connection that a restart has killed, without a ping before every query."""
        last_use, record.info["used"] = record.info.get("used"), time.monotonic()
        if last_use is not None and time.monotonic() - last_use > _IDLE_SECONDS:
            try:
                self.engine.dialect.do_ping(connection)
            except self.engine.dialect.loaded_dbapi.Error as error:
                raise exc.InvalidatePoolError from error

    def close(self) -> None:
        """Close the idle connections. The next use opens new ones."""
        self.engine.dispose()


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for pragma in ("journal_mode=WAL", "foreign_keys=ON", f"journal_size_limit={64 * 2**20}"):
        connection.execute(f"PRAGMA {pragma}")


def _write_chunks(session: Session, blob: NewBlob) -> Blob:
    row = Blob(id=new_id("blob"), resource_id=blob.resource_id, name=blob.name, size=0)
    blob.content.seek(0)
    for position in count():
        if not (data := blob.content.read(CHUNK_BYTES)):
            break
        chunk = {"blob_id": row.id, "position": position, "data": data}
        session.connection().execute(insert(Chunk), chunk)
        row.size += len(data)
    return row


class Clock(FunctionElement[float]):
    """Seconds since 1970 by the database's clock, the one that all machines agree on."""

    type = Double()
    inherit_cache = True


@compiles(Clock)
def _compile_clock(_clock: Clock, compiler: SQLCompiler, **_: Any) -> str:
    if compiler.dialect.name == "sqlite":
        return "((julianday('now') - 2440587.5) * 86400)"
    return "date_part('epoch', clock_timestamp())"
