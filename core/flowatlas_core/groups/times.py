"""A log's column of times: written dates, numbers that stand for dates, or steps."""

from datetime import date
from typing import Literal

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Counts, Floats, Mask
from flowatlas_core.errors import quoted
from flowatlas_core.formats import Table
from flowatlas_core.formats.numbers import is_number
from flowatlas_core.formats.strings import first_marked, matching
from flowatlas_core.groups.dates import COMPACT, parse_dates

TimeFormat = Literal[
    "date",
    "step",
    "spreadsheet",
    "unix_seconds",
    "unix_milliseconds",
    "unix_microseconds",
    "unix_nanoseconds",
]

_UNIX_UNITS: tuple[TimeFormat, ...] = (
    "unix_seconds",
    "unix_milliseconds",
    "unix_microseconds",
    "unix_nanoseconds",
)
# March 1973 in each unit. Smaller numbers are steps.
_UNIX_STARTS = (1e8, 1e11, 1e14, 1e17)
# A spreadsheet counts days from the end of 1899. These reach from 1954 to 2119.
_SPREADSHEET_DAYS = (20_000, 80_000)
_SPREADSHEET_1970 = (date(1970, 1, 1) - date(1899, 12, 30)).days
_CALENDAR = np.array(["1000", "9999"], "M8[us]").astype(np.int64)
# Doubles, and so JSON, hold whole numbers exactly up to here.
_LARGEST_STEP = 2**53 - 1
_SAMPLE_ROWS = 200


def read_times(
    table: Table, column: int, time_format: TimeFormat | None, day_first: bool | None
) -> pa.Array:
    """Return a column as UTC timestamps or as steps, telling the format unless it is given."""
    cells = table.required(column, "time", " Fill it in, or remove the row.")

    def refuse(bad: Mask, problem: str) -> None:
        if (row := first_marked(bad)) is not None:
            raise table.fault(row, f"the time {quoted(cells[row])} {problem}")

    if time_format == "date" or (time_format is None and _are_written(cells)):
        microseconds = parse_dates(table, cells, day_first)
    else:
        numbers = table.numbers(column)
        refuse(~np.isfinite(numbers), "is no number, unlike the others. Write all times alike.")
        if time_format is None:
            units = np.digitize(numbers, _UNIX_STARTS)
            refuse(
                units != np.bincount(units).argmax(),
                "is of another magnitude than the others. Correct it, or pass 'time_format'.",
            )
            time_format = _UNIX_UNITS[units[0] - 1] if units[0] else _days_or_steps(table, numbers)
        if time_format == "step":
            refuse(
                (numbers % 1 != 0) | (np.abs(numbers) > _LARGEST_STEP),
                "is neither a date nor a whole step number. Correct it, or pass 'time_format'.",
            )
            return pa.array(numbers.astype(np.int64))
        microseconds = _microseconds(numbers, time_format)
    refuse(
        (microseconds < _CALENDAR[0]) | (microseconds >= _CALENDAR[1]),
        "is outside the years 1000 to 9998. Correct it, or pass another 'time_format'.",
    )
    return pa.array(microseconds, pa.timestamp("us", "UTC"))


def _are_written(cells: pa.ChunkedArray) -> bool:
    sample = cells[:_SAMPLE_ROWS]
    if 2 * sum(map(is_number, sample.to_pylist())) < len(sample):
        return True
    return bool(matching(sample, COMPACT).all() and matching(cells, COMPACT).all())


def _days_or_steps(table: Table, numbers: Floats) -> TimeFormat:
    if not _SPREADSHEET_DAYS[0] <= numbers.min() <= numbers.max() <= _SPREADSHEET_DAYS[1]:
        return "step"
    table.upload.warn(
        "The times were read as a spreadsheet's dates. If they are steps, pass time_format=step."
    )
    return "spreadsheet"


def _microseconds(numbers: Floats, time_format: TimeFormat) -> Counts:
    # Clipping keeps an absurd number from overflowing; it is refused afterwards.
    numbers = numbers.clip(-1e21, 1e21)
    if time_format == "spreadsheet":
        exact = np.rint((numbers - _SPREADSHEET_1970) * 86_400) * 1e6
    else:
        exact = np.rint(numbers * (1e6 / 1000 ** _UNIX_UNITS.index(time_format)))
    return np.asarray(exact.clip(-1e18, 1e18).astype(np.int64))
