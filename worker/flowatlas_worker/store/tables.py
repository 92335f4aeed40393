"""Tables as Parquet blobs."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.parquet as pq

from flowatlas_worker.store.blobs import BlobReader
from flowatlas_worker.store.database import Database, NewBlob

_GROUP_ROWS = 2**17
"""Part of the stored format: readers find a row's group by it."""


@dataclass(frozen=True)
class TableView:
    """A table of which only the rows that are asked for are read."""

    rows: int
    read: Callable[[int, int], pa.Table]
    """Takes an offset and the most rows to return."""

    @classmethod
    def of(cls, table: pa.Table) -> "TableView":
        return cls(table.num_rows, table.slice)

    def whole(self) -> pa.Table:
        return self.read(0, self.rows)

    def batches(self) -> Iterator[pa.Table]:
        """Yield all the rows in order; an empty table as one batch, for the sake of its columns."""
        return (self.read(offset, _GROUP_ROWS) for offset in range(0, self.rows or 1, _GROUP_ROWS))


def table_blob(resource_id: str, name: str, table: pa.Table) -> NewBlob:
    content = io.BytesIO()
    # A dictionary of numbers takes longer to build than all the rest, and saves little.
    texts = [field.name for field in table.schema if not pa.types.is_primitive(field.type)]
    pq.write_table(table, content, _GROUP_ROWS, compression="zstd", use_dictionary=texts)
    return NewBlob(resource_id, name, content)


def open_table(database: Database, resource_id: str, name: str) -> TableView:
    file = pq.ParquetFile(BlobReader(database, resource_id, name), pre_buffer=False)
    rows = file.metadata.num_rows

    def read(offset: int, limit: int) -> pa.Table:
        if offset >= rows:
            return file.schema_arrow.empty_table()
        first, last = offset // _GROUP_ROWS, (min(offset + limit, rows) - 1) // _GROUP_ROWS
        table = file.read_row_groups(range(first, last + 1), use_threads=False)
        return table.slice(offset - first * _GROUP_ROWS, limit)

    return TableView(rows, read)


def read_table(database: Database, resource_id: str, name: str) -> pa.Table:
    """Read a whole table, with each column in one piece."""
    return open_table(database, resource_id, name).whole().combine_chunks()


def read_column(database: Database, resource_id: str, name: str) -> pa.Array:
    """Read a table that has one column."""
    return open_table(database, resource_id, name).whole().column(0).combine_chunks()
