"""Files as streamed replies."""

from collections.abc import Iterable
from itertools import chain
from typing import Any
from urllib.parse import quote

from fastapi.responses import StreamingResponse

ANY_FILE: dict[int | str, dict[str, Any]] = {
    200: {"description": "The file.", "content": {"*/*": {}}}
}


def download(name: str, media_type: str, content: Iterable[bytes]) -> StreamingResponse:
    chunks = iter(content)
    # A writer that refuses does so at its start, while the reply can still be a problem.
    first = next(chunks, b"")
    plain = quote(name, safe="")
    disposition = f'filename="{name}"' if plain == name else f"filename*=UTF-8''{plain}"
    headers = {"Content-Disposition": f"attachment; {disposition}"}
    return StreamingResponse(chain([first], chunks), media_type=media_type, headers=headers)
