"""A Parquet file's columns as text, so that they are read like those of any other table."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from flowatlas_core.arrays import as_indices
from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats.faults import damaged_on
from flowatlas_core.formats.strings import joined, text_of
from flowatlas_core.formats.tables.table import Table
from flowatlas_core.formats.upload import Upload

_UNNAMED_INDEX = "__index_level_0__"


def read_parquet(upload: Upload) -> Iterator[Table]:
    """Yield the table in parts, with rows numbered from 1. Lists and structures are left out."""
    limits = upload.limits
    with damaged_on((pa.ArrowException, OSError, ValueError, KeyError), "Parquet file"):
        file = pq.ParquetFile(upload.file)
        metadata = file.metadata
        limits.check("links", metadata.num_rows)
        groups = (metadata.row_group(index) for index in range(metadata.num_row_groups))
        limits.check("unpacked_bytes", sum(group.total_byte_size for group in groups))
        names = []
        for field in file.schema_arrow:
            if pa.types.is_nested(field.type):
                upload.warn(f"Left out column {quoted(field.name)}, whose values are nested.")
            else:
                names.append(field.name)
        if not names or len(set(names)) < len(names):
            raise InputError("The Parquet file needs plain columns, each with a name of its own.")

        # Text is read as a dictionary, so that its size is known before it is spelled out.
        file = pq.ParquetFile(upload.file, metadata=metadata, read_dictionary=names)
        # pandas stores an index without a name as the last column.
        names.sort(key=lambda name: name != _UNNAMED_INDEX)
        header = ["" if name == _UNNAMED_INDEX else name.strip() for name in names]
        size = count = 0
        for batch in file.iter_batches(2**18, columns=names, use_threads=False):
            size += sum(map(_text_bytes, batch.columns))
            limits.check("unpacked_bytes", size)
            lines = as_indices(np.arange(len(batch)) + count + 1)
            yield Table([_as_text(batch[name]) for name in names], header, lines, upload)
            count += len(batch)


def _as_text(values: pa.Array) -> pa.ChunkedArray:
    text = values.cast(pa.string())
    text.validate(full=True)
    if b"\x00" in text_of(text):
        raise InputError("The Parquet file has text with a NUL character. Remove it.")
    return joined([pc.if_else(pc.equal(text, ""), None, text)])


def _text_bytes(values: pa.Array) -> int:
    if not pa.types.is_dictionary(values.type):
        return int(values.nbytes)
    values.validate(full=True)
    lengths = pc.binary_length(values.dictionary.cast(pa.string())).take(values.indices)
    return int(pc.sum(lengths, min_count=0).as_py()) + 4 * len(values)
