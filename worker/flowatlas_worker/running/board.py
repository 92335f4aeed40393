"""The memory that a slot shares with its supervisor.

The slot only writes notes here, and the supervisor carries them to the database. So a lease is
renewed and a cancel is carried out even while a library call holds the slot's interpreter.
"""

import ctypes
import time

from flowatlas_worker.scheduling.claims import Claim, ClaimLostError

_STAGE_BYTES = 200


class Board(ctypes.Structure):
    _fields_ = (
        ("claim", ctypes.c_char * 32),
        ("in_batch", ctypes.c_bool),
        ("since", ctypes.c_double),
        ("deadline", ctypes.c_double),
        ("fraction", ctypes.c_double),
        ("stage", ctypes.c_char * _STAGE_BYTES),
        ("compiling", ctypes.c_int),
        ("revoked", ctypes.c_char * 32),  # the one field that the supervisor writes
    )
    claim: bytes
    in_batch: bool
    since: float
    deadline: float
    fraction: float
    stage: bytes
    compiling: int
    revoked: bytes

    def begin(self, claim: Claim, seconds_left: float) -> None:
        self.in_batch, self.since = claim.step is not None, time.monotonic()
        self.deadline = self.since + seconds_left
        self.claim = claim.id.encode()

    def seconds_held(self) -> float:
        return time.monotonic() - self.since if self.claim else 0.0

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
