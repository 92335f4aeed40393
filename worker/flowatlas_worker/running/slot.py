"""A slot: a process that is a Celery worker for one job at a time.

Celery's solo pool runs the task in the consumer's own thread. So a busy slot takes no message
that an idle one could use, and the same code serves on macOS, where the prefork pool does not.
"""

import multiprocessing
import os
import signal
from functools import partial
from threading import Thread
from typing import Any

from numba.core import event

from flowatlas_worker.broker import TASK, Broker
from flowatlas_worker.logs import configure_logging
from flowatlas_worker.running.board import Board
from flowatlas_worker.running.runner import work
from flowatlas_worker.running.shift import Station
from flowatlas_worker.running.warmup import warm_up
from flowatlas_worker.scheduling.claims import is_small
from flowatlas_worker.scheduling.workforce import wake_workers
from flowatlas_worker.settings import Settings
from flowatlas_worker.store.database import Database


def run_slot(worker_id: str, settings: Settings, board: Board, spare: bool) -> None:
    """Take tasks as the broker announces them. A spare slot does the small jobs, and ends."""
    # Ctrl-C reaches every process of the terminal, and is the supervisor's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    Thread(target=_end_with_supervisor, daemon=True).start()
    configure_logging(settings.log_level)
    os.nice(5)  # On a machine that it shares with the API, requests come before jobs.
    warm_up()
    event.register("numba:compile", _CompileNotice(board))

    database, broker = Database.of(settings), Broker(settings)
    station = Station(worker_id, settings, database, board, partial(wake_workers, database, broker))
    if spare:
        while work(station, is_small(settings)):
            pass
        return

    @broker.celery.task(name=TASK)
    def take_a_turn() -> None:
        work(station)

    controller: Any = broker.celery.WorkController
    controller(
        hostname=f"{os.getpid()}@{worker_id}",
        pool_cls="solo",
        concurrency=1,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def _end_with_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os._exit(1)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    def __init__(self, board: Board):
        self._board = board

    def on_start(self, _event: object) -> None:
        self._board.compiling += 1

    def on_end(self, _event: object) -> None:
        self._board.compiling -= 1
