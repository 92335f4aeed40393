"""The memory that a slot shares with its supervisor.

The slot only writes notes here, and the supervisor carries them to the database. So a lease is
renewed and a cancel is carried out even while a library call holds the slot's interpreter.
"""

import ctypes
import time

from flowatlas_worker.scheduling.claims import ClaimLostError

_STAGE_BYTES = 200


class Board(ctypes.Structure):
    _fields_ = (
        ("claim", ctypes.c_char * 32),
        ("deadline", ctypes.c_double),
        ("fraction", ctypes.c_double),
        ("stage", ctypes.c_char * _STAGE_BYTES),
        ("compiling", ctypes.c_int),
        ("revoked", ctypes.c_char * 32),  # the one field that the supervisor writes
    )
    claim: bytes
    deadline: float
    fraction: float
    stage: bytes
    compiling: int
    revoked: bytes

    def begin(self, claim_id: str, seconds_left: float) -> None:
        self.deadline = time.monotonic() + seconds_left
        self.claim = claim_id.encode()

    def clear(self) -> None:
        self.claim, self.fraction, self.stage = b"", 0.0, b""

    def report(self, fraction: float, stage: str) -> None:
        """Listen to a job's `Progress`, and stop the job once its claim is revoked."""
        if self.revoked == self.claim:
            raise ClaimLostError
        self.fraction, self.stage = fraction, stage.encode(errors="replace")[:_STAGE_BYTES]

    def stage_text(self) -> str:
        if self.compiling:
            return "compiling, on first use only"
        return self.stage.decode(errors="ignore") or "starting"
