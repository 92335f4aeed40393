"""The tables of a job's finished pieces, which are kept until the job ends.

A batch is Arrow streams end to end. Parquet would change some types, and a piece must come back
exactly as it would without being stored.
"""

import io
from collections.abc import Sequence

import pyarrow as pa
from sqlalchemy import select

from flowatlas_worker.store.blobs import BlobReader
from flowatlas_worker.store.database import Database, NewBlob
from flowatlas_worker.store.models import Blob

PIECES = "pieces/"


def batch_blob(job_id: str, step: str, start: int, tables: Sequence[pa.Table]) -> NewBlob:
    content = io.BytesIO()
    for table in tables:
        with pa.ipc.new_stream(content, table.schema) as stream:
            stream.write_table(table)
    return NewBlob(job_id, f"{PIECES}{step}/{start}", content)


def stored_pieces(database: Database, job_id: str, step: str) -> list[pa.Table]:
    """Return the tables that a step has stored, in order."""
    of_step = Blob.name.startswith(f"{PIECES}{step}/", autoescape=True)
    with database.session() as session:
        names = session.scalars(select(Blob.name).where(Blob.resource_id == job_id, of_step)).all()
    tables = []
    for name in sorted(names, key=lambda name: int(name.rpartition("/")[2])):
        content = pa.BufferReader(BlobReader(database, job_id, name).read())
        while content.tell() < content.size():
            tables.append(pa.ipc.open_stream(content).read_all())
    return tables
