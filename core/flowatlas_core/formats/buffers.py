"""The bytes behind Arrow's strings, as kernels read and write them."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from flowatlas_core.arrays import Indices

Bytes = NDArray[np.uint8]


def read_only_bytes(data: bytes | pa.Buffer) -> Bytes:
    """View bytes as the one array type for which the kernels of this package compile."""
    view = np.frombuffer(data, np.uint8)
    view.flags.writeable = False
    return view


def packed_strings(data: Bytes, offsets: Indices) -> pa.StringArray:
    """Copy the used part of a kernel's output into an array of strings."""
    used = data[: offsets[-1]].copy()
    return pa.StringArray.from_buffers(
        offsets.size - 1, pa.py_buffer(offsets.copy()), pa.py_buffer(used)
    )


class Scratch:
    """Room for a kernel's output, used again for each block so that the heap stays compact."""

    def __init__(self, columns: int):
        self._data = np.empty(0, np.uint8)
        self._numbers = np.empty((columns, 0), np.int32)

    def for_text(self, size: int) -> tuple[Bytes, Indices]:
        """Return bytes for the cells of a text, and rows with a number for each possible cell."""
        if size + 2 > self._data.size:
            self._data = np.empty(2 * size + 2, np.uint8)
            self._numbers = np.empty((len(self._numbers), self._data.size), np.int32)
        return self._data, self._numbers


def offsets_of(values: pa.StringArray) -> Indices:
    """Return where each string begins in the array's data, and where the last one ends."""
    return np.frombuffer(values.buffers()[1], np.int32, len(values) + 1, 4 * values.offset)
