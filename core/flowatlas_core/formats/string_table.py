"""Numbers for distinct strings.

With millions of ids, Arrow's `dictionary_encode` waits for memory at every look-up, and takes twice
as long as this table, which fetches the entries of many strings at once and can be fed in parts.
"""

import secrets

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from flowatlas_core.arrays import Indices
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.errors import InputError
from flowatlas_core.formats.buffers import (
    Bytes,
    offsets_of,
    packed_strings,
    read_only_bytes,
)
from flowatlas_core.memory import prefetch

Words = NDArray[np.uint64]

_STRINGS_PER_CALL = 2**17
_BATCH = 128
# Unknown to whoever wrote the file, so that no choice of ids makes them all collide.
_MULTIPLIER = np.uint64(secrets.randbits(64) | 1)


class StringTable:
    """Gives each new string the next number."""

    def __init__(self) -> None:
        self.count = 0
        self.slots = np.zeros(2, np.uint64)
        self.offsets = np.zeros(2, np.int32)
        self.data = np.empty(0, np.uint8)

    def strings(self) -> pa.StringArray:
        return packed_strings(self.data, self.offsets[: self.count + 1])

    def numbers_of(self, values: pa.ChunkedArray) -> Indices:
        numbers = np.empty(len(values), np.int32)
        done = 0
        for chunk in values.chunks:
            for start in range(0, len(chunk), _STRINGS_PER_CALL):
                part = chunk.slice(start, _STRINGS_PER_CALL)
                self._reserve(part)
                self._insert(part, numbers[done : done + len(part)])
                done += len(part)
        return numbers

    def _reserve(self, coming: pa.StringArray) -> None:
        """Make room for these strings, should they all be new."""
        bounds = offsets_of(coming)
        size = int(self.offsets[self.count]) + int(bounds[-1] - bounds[0])
        if size >= 2**31:
            raise InputError("The ids take more than 2 GB together. Use shorter ones.")
        if size > self.data.size:
            self.data = np.concatenate([self.data, np.empty(size, np.uint8)])
        needed = 2 * (self.count + len(coming))
        if needed > self.slots.size:
            known, self.count = self.strings(), 0
            self.slots = np.zeros(1 << needed.bit_length(), np.uint64)
            self.offsets = np.zeros(self.slots.size, np.int32)
            self._insert(known, np.empty(len(known), np.int32))

    def _insert(self, strings: pa.StringArray, numbers: Indices) -> None:
        text, bounds = read_only_bytes(strings.buffers()[2] or b""), offsets_of(strings).copy()
        hashes = np.empty(_BATCH, np.uint64)
        self.count = _add(
            text,
            bounds,
            numbers,
            hashes,
            _MULTIPLIER,
            self.slots,
            self.offsets,
            self.data,
            self.count,
        )


@lean_kernel
def _add(
    text: Bytes,
    bounds: Indices,
    numbers: Indices,
    hashes: Words,
    multiplier: np.uint64,
    slots: Words,
    offsets: Indices,
    data: Bytes,
    count: int,
) -> int:
    """Number the strings by linear probing. A slot holds half a hash, and a number plus 1."""
    half, low, mask = np.uint64(32), np.uint64(2**32 - 1), np.uint64(slots.size - 1)
    for first in range(0, numbers.size, _BATCH):
        size = min(_BATCH, numbers.size - first)
        for item in range(size):
            code = multiplier
            for at in range(bounds[first + item], bounds[first + item + 1]):
                code = (code ^ (code >> half) ^ np.uint64(text[at])) * multiplier
            hashes[item] = (code ^ (code >> half)) * multiplier >> half
            prefetch(slots, hashes[item] & mask)
        # These two loops only bring the likely entries into the cache.
        for item in range(size):
            numbers[first + item] = max(int(np.int64(slots[hashes[item] & mask] & low)) - 1, 0)
            prefetch(offsets, numbers[first + item])
        for item in range(first, first + size):
            prefetch(data, offsets[numbers[item]])

        for item in range(size):
            start = bounds[first + item]
            length = bounds[first + item + 1] - start
            slot = hashes[item] & mask
            number = -1
            while number < 0:
                if slots[slot] == 0:
                    number = count
                    count += 1
                    slots[slot] = hashes[item] << half | np.uint64(count)
                    offsets[count] = offsets[number] + length
                    for at in range(length):
                        data[offsets[number] + at] = text[start + at]
                elif slots[slot] >> half == hashes[item]:
                    other = int(np.int64(slots[slot] & low)) - 1
                    same = offsets[other + 1] - offsets[other] == length
                    for at in range(length if same else 0):
                        same &= data[offsets[other] + at] == text[start + at]
                    number = other if same else -1
                slot = (slot + np.uint64(1)) & mask
            numbers[first + item] = number
    return count
