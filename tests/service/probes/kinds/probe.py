"""A job kind that waits, fails and misbehaves on request, so that tests need no timing."""

import ctypes
import os
import signal
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

import numba
import numpy as np
import pyarrow as pa
from numba.core import event

from flowatlas_core.errors import InputError
from flowatlas_core.randomness import stream
from flowatlas_worker.kind import Estimate, Kind, Result
from flowatlas_worker.parameters import Parameters


class ProbeParameters(Parameters):
    gate: str | None = None
    """A folder. The job notes there what it begins, and waits until it is opened."""
    gated_piece: int | None = None
    """Wait in this piece, and not at the start."""
    pieces: int = 0
    piece_seconds: float = 0.0
    fault: Literal["raise", "refuse", "die", "hang", "grow", "compile", "drift"] | None = None
    after: str | None = None
    rows: int = 3
    memory: float = 0.0


def _check(params, inputs):
    if params.after:
        inputs.job(params.after, "after")


def _pass_gate(params, what, progress, *, wait):
    if params.gate is None:
        return
    with Path(params.gate, "begun").open("a") as notes:
        notes.write(f"{what} {os.getpid()}\n")
    keys = [Path(params.gate, f"open-{whom}") for whom in ("all", os.getpid())]
    while wait and not any(key.exists() for key in keys):
        progress(0.5)
        time.sleep(0.02)


class _SlowCompiler(event.Listener):
    def on_start(self, _event):
        time.sleep(3600)

    def on_end(self, _event):
        pass


def _misbehave(fault):
    if fault == "raise":
        raise ZeroDivisionError("a made-up bug")
    if fault == "refuse":
        raise InputError("The network is too small for this.")
    if fault == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if fault == "hang":
        ctypes.PyDLL(None).sleep(3600)  # holds the interpreter, as some libraries do
    if fault == "grow":
        ballast = np.ones(2**26)
        time.sleep(ballast.size)
    if fault == "compile":
        with event.install_listener("numba:compile", _SlowCompiler()):
            numba.njit(lambda: 0)()


def _run(params, run):
    waiting = run.progress.part(0, 0.5, "at the gate")
    _pass_gate(params, "job", waiting, wait=params.gated_piece is None and params.fault is None)
    _misbehave(params.fault)

    def first(index, _threads, progress):
        _pass_gate(params, "prelude", progress, wait=False)
        return pa.table({"offset": [index]})

    def piece(index, _threads, progress):
        _pass_gate(params, index, progress, wait=index == params.gated_piece)
        time.sleep(params.piece_seconds)
        return pa.table({"piece": [index], "draw": [stream(run.seed, index).random()]})

    tables = {"odd": _ODD, "long": pa.table({"number": np.arange(params.rows)})}
    if params.pieces:
        run.pieces("prelude", 1, first, run.progress, seconds_each=0)
        progress = run.progress.part(0.5, 1, "pieces")
        drawn = run.pieces("draws", params.pieces, piece, progress, seconds_each=60)
        tables["draws"] = pa.concat_tables(drawn)
    if params.fault == "drift":
        tables["drift"] = pa.table({"time": [time.time()]})
    summary = {"pid": os.getpid(), "undefined": np.float64("nan"), "count": np.int32(7)}
    if params.after:
        summary["earlier_rows"] = run.job(params.after, "after").table("long").num_rows
    return Result(summary, tables, internal_tables={"hidden": _ODD})


_ODD = pa.table(
    {
        "=text": ["=1+1", '5" disk, old', "-7", "", None, "Åsa\tb\nc"],
        "number": [0.1, np.nan, np.inf, -2.5, None, 1e-300],
        "flag": [True, False, None, True, False, True],
        "list": [["a", "b"], [], None, ["c"], [], []],
        "time": [datetime(2024, 2, 29, 12, second=second, tzinfo=UTC) for second in range(6)],
    }
)

KIND = Kind(
    name="probe",
    description="For tests.",
    takes=None,
    parameters=ProbeParameters,
    example={},
    check=_check,
    estimate=lambda params, *_: Estimate(params.memory, 60.0 * params.pieces),
    run=_run,
    citations=lambda *_: [],
)
