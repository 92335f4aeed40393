"""A Parquet file's columns as text, so that they are read like those of any other table."""

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats.faults import damaged_on
from flowatlas_core.formats.strings import joined
from flowatlas_core.formats.upload import Upload


def read_parquet(upload: Upload) -> tuple[list[str], list[pa.ChunkedArray]]:
    """Return the names and columns. Lists and structures are left out."""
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
        columns: list[list[pa.StringArray]] = [[] for _ in names]
        size = 0
        for batch in file.iter_batches(2**18, columns=names, use_threads=False):
            for column, values in zip(columns, batch.columns, strict=True):
                size += _text_bytes(values)
                limits.check("unpacked_bytes", size)
                text = values.cast(pa.string())
                text.validate(full=True)
                if pc.any(pc.match_substring(text, "\x00")).as_py():
                    raise InputError("The Parquet file has text with a NUL character. Remove it.")
                column.append(pc.if_else(pc.equal(text, ""), None, text))
    # pandas stores an index without a name as the last column.
    if names[-1] == "__index_level_0__":
        names, columns = ["", *names[:-1]], [columns[-1], *columns[:-1]]
    return [name.strip() for name in names], [joined(column) for column in columns]


def _text_bytes(values: pa.Array) -> int:
    if not pa.types.is_dictionary(values.type):
        return int(values.nbytes)
    values.validate(full=True)
    lengths = pc.binary_length(values.dictionary.cast(pa.string())).take(values.indices)
    return int(pc.sum(lengths, min_count=0).as_py()) + 4 * len(values)
