"""Ordered pairs of nodes as two arrays, and work on them in slices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from flowatlas_core.arrays import Counts, Floats, Indices, Mask, as_indices, rows_of
from flowatlas_core.progress import SILENT, Progress

_PAIRS_PER_SLICE = 2**20


@dataclass(frozen=True, eq=False)
class Pairs:
    sources: Indices
    targets: Indices

    def __len__(self) -> int:
        return self.sources.size

    def __getitem__(self, which: slice | Mask | Counts) -> "Pairs":
        return Pairs(self.sources[which], self.targets[which])

    def reversed(self) -> "Pairs":
        return Pairs(self.targets, self.sources)

    def distinct(self) -> "Pairs":
        keys = np.sort(self.sources.astype(np.int64) << 32 | self.targets)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        return Pairs(as_indices(keys >> 32), as_indices(keys & (2**32 - 1)))

    def slices(self, progress: Progress) -> Iterator[tuple[slice, Progress]]:
        starts = range(0, len(self), _PAIRS_PER_SLICE)
        for index, start in enumerate(starts):
            yield slice(start, start + _PAIRS_PER_SLICE), progress.step(index, len(starts))

    @staticmethod
    def joined(parts: Sequence["Pairs"]) -> "Pairs":
        return Pairs(
            np.concatenate([part.sources for part in parts]),
            np.concatenate([part.targets for part in parts]),
        )


@dataclass(frozen=True, eq=False)
class Scored:
    """Pairs, each with minus the logarithm of its similarity."""

    pairs: Pairs
    bits: Floats

    @property
    def similarity(self) -> Floats:
        return np.exp2(-self.bits)

    @staticmethod
    def joined(parts: Sequence["Scored"]) -> "Scored":
        bits = np.concatenate([part.bits for part in parts])
        return Scored(Pairs.joined([part.pairs for part in parts]), bits)


def some_rows(matrix: csr_array | None, rows: Indices) -> tuple[Indices, Indices]:
    """Return the starts and the columns of some rows for a kernel. No matrix has empty rows."""
    return rows_of(csr_array((rows.size, 1)) if matrix is None else matrix[rows])


def slices(
    costs: Floats, budget: float, progress: Progress = SILENT
) -> Iterator[tuple[slice, Progress]]:
    """Cut items into runs that cost about `budget` each, and give each its part of the progress."""
    spent = np.append(0, np.cumsum(costs))
    starts = np.flatnonzero(np.diff(spent[:-1] // budget, prepend=-1))
    for start, end in pairwise([*starts.tolist(), costs.size]):
        yield slice(start, end), progress.part(spent[start] / spent[-1], spent[end] / spent[-1])
