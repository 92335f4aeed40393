"""Hashes of values, which depend neither on a file format nor on how arrays lie in memory.

Reruns are compared with stored hashes, so the bytes that are hashed must not change.
"""

import hashlib
import json
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.formats.strings import text_of

_ROWS_AT_ONCE = 2**20


def table_sha256(table: pa.Table) -> str:
    digest = hashlib.sha256(json.dumps([table.column_names, table.num_rows]).encode())
    for column in table.columns:
        for start in range(0, len(column), _ROWS_AT_ONCE):
            for part in _canonical_bytes(column.slice(start, _ROWS_AT_ONCE).combine_chunks()):
                digest.update(part)
    return digest.hexdigest()


def json_sha256(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _canonical_bytes(values: pa.Array) -> Iterator[bytes]:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    yield np.packbits(values.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)).tobytes()
    values = values.drop_null()
    if pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
        yield from _canonical_bytes(pc.binary_length(values))
        yield text_of(values.cast(pa.string()))
    elif pa.types.is_floating(values.type):
        numbers = values.to_numpy()
        yield numbers[~np.isnan(numbers)].astype("<f8").tobytes()
    elif pa.types.is_primitive(values.type) and not pa.types.is_null(values.type):
        yield values.to_numpy(zero_copy_only=False).astype("<i8").tobytes()
    else:
        yield json.dumps(values.to_pylist(), default=str).encode()
