"""Membership logs in the database."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import pyarrow as pa

from flowatlas_core.groups.log import describe_log
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.digests import table_sha256
from flowatlas_worker.store.models import LogRow, new_id
from flowatlas_worker.store.resources import Draft
from flowatlas_worker.store.tables import TableView, open_table, read_table, table_blob

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)


class LogHandle:
    """A `StoredLog`."""

    def __init__(self, database: Database, row: LogRow):
        self.id, self.dated = row.id, row.dated
        self.members, self.groups, self.memberships = row.members, row.groups, row.memberships
        self.first, self.last = time_span(row)
        self._database = database

    def load(self) -> pa.Table:
        return read_table(self._database, self.id, "memberships")

    def table(self) -> TableView:
        return open_table(self._database, self.id, "memberships")


def time_span(row: LogRow) -> tuple[datetime | int, datetime | int]:
    if row.dated:
        return _EPOCH + row.first_time * _TICK, _EPOCH + row.last_time * _TICK
    return row.first_time, row.last_time


def draft_log(
    log: pa.Table,
    *,
    name: str | None,
    owner: str | None,
    sha256: str | None = None,
    warnings: Sequence[str] = (),
) -> Draft[LogRow]:
    """Prepare a log for storing, with the sha256 of the uploaded file if there is one."""
    facts = describe_log(log)
    row = LogRow(
        id=new_id("log"),
        name=name,
        owner=owner,
        sha256=sha256 or table_sha256(log),
        warnings=list(warnings),
        members=facts.members,
        groups=facts.groups,
        memberships=facts.memberships,
        dated=isinstance(facts.first, datetime),
        first_time=_as_number(facts.first),
        last_time=_as_number(facts.last),
    )
    return Draft(row, [table_blob(row.id, "memberships", log)])


def _as_number(time: datetime | int) -> int:
    return (time - _EPOCH) // _TICK if isinstance(time, datetime) else time
