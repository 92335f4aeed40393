"""Reading the body of a request: a spec, or a file of any size."""

import hashlib
import json
import re
from collections.abc import AsyncGenerator, Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO, Any, TypeVar

from anyio import to_thread
from fastapi import HTTPException, Request
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from flowatlas_app.context import Context
from flowatlas_core.errors import InputError, quoted
from flowatlas_worker.machine import release_freed_memory
from flowatlas_worker.scheduling.submission import in_units

Value = TypeVar("Value")

_FILE = {"type": "string", "format": "binary"}
FILE_BODY = {
    "requestBody": {
        "required": True,
        "description": "The multipart field `file`, or the raw body under any content type.",
        "content": {
            "multipart/form-data": {
                "schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
            },
            "application/octet-stream": {"schema": _FILE},
        },
    }
}
_LARGE_FILE_BYTES = 2**23


@dataclass(frozen=True)
class Upload:
    file: IO[bytes]
    name: str | None

    @property
    def path(self) -> Path:
        return Path(self.file.name)

    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


async def with_upload(request: Request, service: Context, use: Callable[[Upload], Value]) -> Value:
    """Receive the request's file onto the disk, and then call `use` on a thread."""
    body = _limited(request, service.settings.max_upload_bytes, "FLOWATLAS_MAX_UPLOAD_BYTES")
    with NamedTemporaryFile(prefix="flowatlas-upload-") as file:
        name = None
        if _media_type(request) == "multipart/form-data":
            name = await _receive_multipart(request, body, file)
        else:
            async for chunk in body:
                file.write(chunk)
        file.flush()
        large = file.tell() > _LARGE_FILE_BYTES
        try:
            return await to_thread.run_sync(use, Upload(file, name), limiter=service.file_readers)
        finally:
            if large:
                await to_thread.run_sync(release_freed_memory)


async def json_body(request: Request, service: Context) -> Any:
    if not re.fullmatch(r"application/(.*\+)?json", _media_type(request)):
        raise InputError("Send the spec as JSON, with the header 'Content-Type: application/json'.")
    body = _limited(request, service.settings.max_spec_bytes, "FLOWATLAS_MAX_SPEC_BYTES")
    try:
        return json.loads(b"".join([chunk async for chunk in body]))
    except (ValueError, RecursionError) as error:
        raise InputError(f"The body is not valid JSON: {error}.") from None


def _media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def _limited(request: Request, most: int, setting: str) -> AsyncGenerator[bytes]:
    refusal = HTTPException(
        413, f"The body is larger than {in_units(most)}, the limit that {setting} sets."
    )
    if int(request.headers.get("content-length", 0)) > most:
        raise refusal
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > most:
            raise refusal
        yield chunk


async def _receive_multipart(
    request: Request, body: AsyncGenerator[bytes], file: IO[bytes]
) -> str | None:
    try:
        form = await MultiPartParser(request.headers, body, max_files=1, max_fields=20).parse()
    except (MultiPartException, ValueError) as error:
        reason = getattr(error, "message", error)
        raise InputError(f"The multipart body cannot be read: {reason}") from None
    try:
        if other := next((name for name in form if name != "file"), None):
            raise InputError(
                f"The form has the field {quoted(other)}. Send the file as 'file' and nothing "
                "else: options go in the query, as in ?directed=true.",
                field=other,
            )
        part = form.get("file")
        if not isinstance(part, UploadFile):
            raise InputError(
                "The form has no file. Send it as curl's -F file=@PATH does.", field="file"
            )
        while chunk := await part.read(2**20):
            file.write(chunk)
        return "".join(filter(str.isprintable, part.filename or ""))[:200] or None
    finally:
        await form.close()
