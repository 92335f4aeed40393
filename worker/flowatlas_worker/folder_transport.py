"""Kombu's filesystem transport, made safe for several readers and writers.

The original lets a reader take a message that is half written, and moves each message through
the system's temporary folder.
"""

import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps, loads


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **_: Any) -> None:  # type: ignore[override]
        draft = Path(self.data_folder_out, f"{time.time_ns()}_{uuid.uuid4()}.draft")
        draft.write_text(dumps(payload))
        draft.rename(draft.with_suffix(f".{queue}.msg"))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in Path(self.data_folder_in).glob(f"*.{queue}.msg"):
            try:
                content = path.read_text()
                path.unlink()
                return loads(content)
            except (FileNotFoundError, ValueError):  # another reader's, or cut by a power failure
                continue
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
