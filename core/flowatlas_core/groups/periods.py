"""Cutting a log's time into days, weeks, months or years in UTC, or into its own steps."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Counts, Indices, as_indices

Period = Literal["day", "week", "month", "year", "step"]

# The model's step is the paper's month, so twelve steps stand for a founding year.
STEPS_PER_COHORT = 12

_NUMPY_TYPES = {"day": "M8[D]", "week": "M8[W]", "month": "M8[M]", "year": "M8[Y]"}
# NumPy's weeks begin on a Thursday, and ours on the Monday before.
_MONDAY_TO_THURSDAY = np.timedelta64(3, "D")


@dataclass(frozen=True)
class Periods:
    """Consecutive periods of one length, of which the first has the number `first`."""

    length: Period
    first: int
    count: int

    @classmethod
    def between(cls, first: datetime | int, last: datetime | int, length: Period) -> "Periods":
        """Return the periods that reach from one time to another."""
        start, end = _numbers(pa.array([first, last]), length).tolist()
        return cls(length, start, end - start + 1)

    def index_of(self, times: pa.Array | pa.ChunkedArray) -> Indices:
        """Return the period of each time, counted from 0."""
        return as_indices(_numbers(times, self.length) - self.first)

    def labels(self) -> pa.Array:
        """Name the periods like `2020`, `2020-03`, `2020-03-02` (a day or a Monday) or 7."""
        if self.length == "step":
            return pa.array(self.first + np.arange(self.count))
        return pa.array(np.datetime_as_string(self._starts()).tolist())

    def cohorts(self) -> Counts:
        """Return the year in which each period begins, or the first step of its twelve."""
        if self.length == "step":
            return self.first + np.arange(self.count) // STEPS_PER_COHORT * STEPS_PER_COHORT
        return self._starts().astype("M8[Y]").astype(np.int64) + 1970

    def _starts(self) -> np.typing.NDArray[np.datetime64]:
        starts = (self.first + np.arange(self.count)).astype(_NUMPY_TYPES[self.length])
        return starts - _MONDAY_TO_THURSDAY if self.length == "week" else starts


def _numbers(times: pa.Array | pa.ChunkedArray, length: Period) -> Counts:
    values = times.to_numpy(zero_copy_only=False)
    if length == "week":
        values = values + _MONDAY_TO_THURSDAY
    if length != "step":
        values = values.astype(_NUMPY_TYPES[length])
    return np.asarray(values.view(np.int64))
