"""Reading the named bytes of a resource, which are kept in chunks."""

import io
from collections.abc import Iterator

from sqlalchemy import select

from flowatlas_worker.errors import NotFoundError
from flowatlas_worker.store.database import CHUNK_BYTES, Database
from flowatlas_worker.store.models import Blob, Chunk


class BlobReader(io.RawIOBase):
    """A blob as a file that can seek. It holds no connection between reads."""

    def __init__(self, database: Database, resource_id: str, name: str):
        query = select(Blob).where(Blob.resource_id == resource_id, Blob.name == name)
        with database.session() as session:
            blob = session.scalar(query)
        if blob is None:
            raise NotFoundError(f"{resource_id} has no '{name}'. It may just have been deleted.")
        self.size = blob.size
        self._database, self._blob = database, blob
        self._offset = 0
        self._latest = (-1, b"")

    def chunks(self) -> Iterator[bytes]:
        return map(self._chunk, range(-(-self.size // CHUNK_BYTES)))

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._offset = offset + (0, self._offset, self.size)[whence]
        return self._offset

    def read(self, size: int = -1) -> bytes:
        stop = self.size if size < 0 else min(self._offset + size, self.size)
        parts = []
        while self._offset < stop:
            position, skipped = divmod(self._offset, CHUNK_BYTES)
            parts.append(self._chunk(position)[skipped : skipped + stop - self._offset])
            self._offset += len(parts[-1])
        return b"".join(parts)

    def _chunk(self, position: int) -> bytes:
        if self._latest[0] != position:
            query = select(Chunk.data).filter_by(blob_id=self._blob.id, position=position)
            with self._database.session() as session:
                data = session.scalar(query)
            if data is None:
                raise NotFoundError(f"{self._blob.resource_id} was deleted while it was read.")
            self._latest = (position, data)
        return self._latest[1]
