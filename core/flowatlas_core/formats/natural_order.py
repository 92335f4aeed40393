"""The order of node ids: 2 before 10, and n2 before n10."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Counts, Indices, as_indices
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.formats.buffers import Bytes, offsets_of, read_only_bytes

_ZERO, _NINE = b"09"
_TOO_MANY_DIGITS = 19


def natural_order(ids: pa.StringArray) -> Indices:
    """Return the positions of the ids in natural order.

    Runs of digits compare as numbers of any length, and all else by code point. Ids that differ
    in leading zeros alone compare as text.
    """
    if (order := _by_value(ids)) is not None:
        return order
    offsets = offsets_of(ids).copy()
    data = np.empty(3 * int(offsets[-1] - offsets[0]), np.uint8)
    key_offsets = np.zeros(len(ids) + 1, np.int64)
    _write_keys(read_only_bytes(ids.buffers()[2] or b""), offsets, data, key_offsets)
    buffers = [None, pa.py_buffer(key_offsets), pa.py_buffer(data)]
    keys = pa.Array.from_buffers(pa.large_binary(), len(ids), buffers)
    if pc.all(pc.less(keys[:-1], keys[1:]), min_count=0).as_py():
        return as_indices(np.arange(len(ids)))
    by = [("key", "ascending"), ("id", "ascending")]
    return as_indices(pc.sort_indices(pa.table({"key": keys, "id": ids}), by).to_numpy())


def _by_value(ids: pa.StringArray) -> Indices | None:
    """Sort ids that are distinct whole numbers, which is ten times as fast as comparing text."""
    numeric = pc.and_(pc.ascii_is_decimal(ids), pc.less(pc.binary_length(ids), _TOO_MANY_DIGITS))
    if not pc.all(numeric).as_py():
        return None
    values = ids.cast(pa.int64()).to_numpy()
    order = np.argsort(values)
    return as_indices(order) if np.diff(values[order]).all() else None


@lean_kernel
def _write_keys(text: Bytes, offsets: Indices, out: Bytes, out_offsets: Counts) -> None:
    """Write each run of digits as a 0, its length in bytes that sum to it, and the digits."""
    size = 0
    for index in range(offsets.size - 1):
        at, end = offsets[index], offsets[index + 1]
        while at < end:
            stop = at + 1
            if _ZERO <= text[at] <= _NINE:
                while stop < end and _ZERO <= text[stop] <= _NINE:
                    stop += 1
                while at < stop and text[at] == _ZERO:
                    at += 1
                out[size] = _ZERO
                size += 1
                for length in range(stop - at, -1, -255):
                    out[size] = min(length, 255)
                    size += 1
            while at < stop:
                out[size] = text[at]
                size += 1
                at += 1
        out_offsets[index + 1] = size
