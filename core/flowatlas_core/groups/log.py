"""Reading a log of who joined which group when."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Counts
from flowatlas_core.formats import Limits, Table, TableOptions, read_table
from flowatlas_core.formats.faults import counted
from flowatlas_core.formats.strings import joined, numbered
from flowatlas_core.groups.columns import choose_columns, vocabulary
from flowatlas_core.groups.times import TimeFormat, read_times

_CHUNK_ROWS = 2**18


@dataclass(frozen=True, kw_only=True)
class LogOptions(TableOptions):
    """How to read a log. Columns go by name, or by number from 1."""

    member: str | None = None
    group: str | None = None
    time: str | None = None
    day_first: bool | None = None
    """Whether 03/04/2020 is in April. By default another date of the log must tell."""
    time_format: TimeFormat | None = None


@dataclass(frozen=True)
class LogFacts:
    members: int
    groups: int
    memberships: int
    first: datetime | int
    last: datetime | int


def read_log(path: Path | str, options: LogOptions, limits: Limits) -> tuple[pa.Table, list[str]]:
    """Return the log and the warnings about it.

    The log has the text columns `member` and `group`, and `time` as a UTC timestamp or a step
    number. It is in order of time, and each membership stands once, at its earliest.
    """
    choices = {"member": options.member, "group": options.group, "time": options.time}
    table = read_table(path, options, limits, vocabulary(choices))
    if options.header is None and _begins_with_header(table):
        table = read_table(path, replace(options, header=True), limits, vocabulary(choices))
        table.upload.warn("The first row was read as a header. If it is data, pass header=false.")
    columns = choose_columns(table, choices)

    advice = " Fill it in, or remove the row."
    member_ids, members = numbered(table.required(columns["member"], "member", advice))
    group_ids, groups = numbered(table.required(columns["group"], "group", advice))
    limits.check("nodes", len(member_ids) + len(group_ids))
    times = read_times(table, columns["time"], options.time_format, options.day_first)
    warnings = table.warnings
    del table  # its text takes most of the memory

    rows = _earliest(members * np.int64(len(group_ids)) + groups, times.to_numpy().view(np.int64))
    if repeats := len(times) - rows.size:
        warnings.append(
            f"Merged {counted(repeats, 'row')} repeating a member and a group; "
            "each membership keeps its earliest time."
        )
    chunks = np.split(rows, range(_CHUNK_ROWS, rows.size, _CHUNK_ROWS))
    log = {
        "member": joined(member_ids.take(members[chunk]) for chunk in chunks),
        "group": joined(group_ids.take(groups[chunk]) for chunk in chunks),
        "time": times.take(rows),
    }
    return pa.table(log), warnings


def describe_log(log: pa.Table) -> LogFacts:
    """Count a log's members, groups and memberships, and find its first and last time."""
    members, groups = (pc.count_distinct(log[name]).as_py() for name in ("member", "group"))
    first, last = pc.min_max(log["time"]).as_py().values()
    return LogFacts(members, groups, len(log), first, last)


def _earliest(pairs: Counts, times: Counts) -> Counts:
    """Return the earliest row of each distinct pair, in order of time."""
    by_time = np.argsort(times, kind="stable")
    pairs = pairs[by_time]
    by_pair = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[by_pair], prepend=-1))
    return np.asarray(by_time[np.sort(np.minimum.reduceat(by_pair, starts))])


def _begins_with_header(table: Table) -> bool:
    """Whether an unrecognised first row holds no time, and nothing that any other row holds."""
    if table.names is not None or len(table) < 2:
        return False
    first = [column[0].as_py() or "" for column in table.columns]
    return not any(map(str.isdigit, "".join(first))) and not any(
        pc.any(pc.equal(column[1:], cell)).as_py()
        for column, cell in zip(table.columns, first, strict=True)
    )
