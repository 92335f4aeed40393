"""A worker's main process: it keeps its slots alive, their leases fresh and the queue swept."""

import logging
import multiprocessing
import signal
import sys
import time
from contextlib import suppress
from typing import Any

import psutil

from flowatlas_worker.broker import Broker
from flowatlas_worker.running.board import Board
from flowatlas_worker.running.slot import run_slot
from flowatlas_worker.running.warmup import warm_up
from flowatlas_worker.scheduling import claims, workforce
from flowatlas_worker.scheduling.endings import end
from flowatlas_worker.scheduling.submission import in_units
from flowatlas_worker.settings import Settings
from flowatlas_worker.store.database import OUTAGES, Clock, Database
from flowatlas_worker.store.models import Task

_TICK_SECONDS = 0.2
_SWEEP_SECONDS = 1
_LONG_BATCH_SECONDS = 2
_GRACE_SECONDS = 2
"""How long a slot may take to notice a revoked claim before it is killed and replaced."""

# A forked slot starts at once, with warm kernels. Only Linux forks safely.
_processes: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
_log = logging.getLogger(__name__)


class _Slot:
    def __init__(self, worker_id: str, settings: Settings, *, spare: bool):
        self.spare = spare
        self.board: Board = _processes.RawValue(Board)
        self.process = _processes.Process(
            target=run_slot, args=(worker_id, settings, self.board, spare)
        )
        self.process.start()
        self.revoked_at = 0.0

    def kill(self) -> None:
        self.process.kill()
        self.process.join()

    def fault(self) -> str | None:
        """Say how the process died, unless somebody merely asked it to stop."""
        code = self.process.exitcode
        if code == -signal.SIGTERM:
            return None
        if code == -signal.SIGKILL:
            return "its process was killed (SIGKILL), as happens when memory runs out"
        if code < 0:
            return f"its process crashed ({signal.Signals(-code).name})"
        return f"its process exited with status {code}"


class Supervisor:
    def __init__(self, settings: Settings, database: Database):
        self._id = workforce.new_worker_id()
        self._settings, self._database, self._broker = settings, database, Broker(settings)
        self._slots: list[_Slot] = []
        self._stopping = False
        self._next_sweep = self._leases_trusted_from = 0.0

    def run(self) -> None:
        """Work until SIGTERM or SIGINT, and then hand back what is unfinished."""
        _log.info("loading the kernels; the first time they are compiled, which takes a minute")
        warm_up()
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._stop)
        try:
            self._fill_slots()
            _log.info("worker ready", extra={"worker": self._id})
            while not self._stopping:
                self._tick()
                time.sleep(_TICK_SECONDS)
        finally:
            self._hand_back()

    def _stop(self, *_: object) -> None:
        self._stopping = True

    def _tick(self) -> None:
        try:
            for slot in list(self._slots):
                self._tend(slot)
            if time.monotonic() >= self._next_sweep:
                self._next_sweep = time.monotonic() + _SWEEP_SECONDS
                self._fill_slots()
                self._sweep()
        except OUTAGES as error:
            _log.warning("database unreachable", extra={"cause": type(error).__name__})
            time.sleep(1)
            # Nobody could renew a lease meanwhile, so give the other workers time to.
            self._leases_trusted_from = time.monotonic() + self._settings.lease_seconds / 2

    def _fill_slots(self) -> None:
        while sum(not slot.spare for slot in self._slots) < self._settings.workers:
            self._add_slot(spare=False)

    def _add_slot(self, *, spare: bool) -> None:
        self._database.close()  # No connection may cross a fork.
        self._slots.append(_Slot(self._id, self._settings, spare=spare))

    def _long_batch_holds_up_small_job(self) -> bool:
        """Small jobs pass between a large job's batches, but one piece may take hours."""
        boards = [slot.board for slot in self._slots]
        stuck = all(board.seconds_held() > _LONG_BATCH_SECONDS for board in boards)
        if not stuck or len(boards) > self._settings.workers:
            return False
        with self._database.session() as session:
            waiting = claims.next_task(session, claims.is_small(self._settings))
        return waiting is not None and any(board.in_batch for board in boards)

    def _sweep(self) -> None:
        workforce.report_alive(self._database, self._id, self._settings)
        if time.monotonic() >= self._leases_trusted_from:
            fault = "it fell silent, having been killed, frozen or cut off"
            claims.requeue(self._database, Task.lease_until < Clock(), fault)
        workforce.wake_workers(self._database, self._broker)
        if self._long_batch_holds_up_small_job():
            self._add_slot(spare=True)

    def _tend(self, slot: _Slot) -> None:
        claim = slot.board.claim
        if slot.spare and slot.process.exitcode == 0 and not claim:
            self._slots.remove(slot)
        elif not slot.process.is_alive():
            self._slots.remove(slot)
            _log.warning("slot died", extra={"fault": slot.fault()})
            claims.requeue(self._database, Task.claim == claim.decode(), slot.fault())
        elif claim and claim == slot.board.revoked:
            if time.monotonic() > slot.revoked_at + _GRACE_SECONDS:
                _log.warning("slot replaced, as its job did not stop")
                slot.kill()
                self._slots.remove(slot)
                self._next_sweep = 0.0
        elif claim and not self._may_go_on(slot, claim.decode()):
            slot.board.revoked, slot.revoked_at = claim, time.monotonic()

    def _may_go_on(self, slot: _Slot, claim_id: str) -> bool:
        """Renew a slot's lease, unless its claim is lost or its job is past a limit."""
        settings, board = self._settings, slot.board
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(slot.process.pid)
            if process.status() == psutil.STATUS_STOPPED:
                return claims.stands(self._database, claim_id)
            if error := self._past_limit(board, process.memory_info().rss):
                with suppress(claims.ClaimLostError), self._database.transaction() as session:
                    end(session, claims.held(session, claim_id)[1], "failed", error)
        return claims.renew(
            self._database, claim_id, settings.lease_seconds, board.fraction, board.stage_text()
        )

    def _past_limit(self, board: Board, memory: int) -> str | None:
        if time.monotonic() > board.deadline:
            return (
                f"The job ran past its time limit of {self._settings.max_job_seconds:g} s. "
                "Make it smaller, or raise FLOWATLAS_MAX_JOB_SECONDS."
            )
        if memory > self._settings.max_job_memory:
            return (
                f"The job grew past its memory limit of {in_units(self._settings.max_job_memory)}. "
                "Make it smaller, or raise FLOWATLAS_MAX_JOB_MEMORY."
            )
        return None

    def _hand_back(self) -> None:
        # A slot writes in transactions only, so killing it leaves nothing half done.
        for slot in self._slots:
            slot.kill()
        with suppress(*OUTAGES):
            claims.requeue(self._database, Task.worker == self._id)
            workforce.sign_off(self._database, self._id)
            workforce.wake_workers(self._database, self._broker)
        _log.info("worker stopped", extra={"worker": self._id})
