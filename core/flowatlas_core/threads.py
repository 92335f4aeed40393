"""Independent pieces of work on a pool of threads."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from functools import partial
from itertools import islice
from threading import Lock
from typing import TypeVar

import numpy as np

from flowatlas_core.progress import SILENT, Progress

Value = TypeVar("Value")

# Enough pieces in hand to keep every thread busy, and few enough to bound their results' memory.
_PIECES_AHEAD_PER_THREAD = 4


def map_on_threads(
    compute: Callable[[int, Progress], Value],
    count: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Iterator[Value]:
    """Yield `compute(i, its_progress)` for each `i` below `count`, in order.

    When one piece fails or the work is cancelled, the others stop at their next report.
    """
    if min(threads, count) <= 1:
        for index in range(count):
            yield compute(index, progress.step(index, count))
        return

    fractions = [0.0] * count
    done = 0.0
    failures: list[BaseException] = []
    lock = Lock()

    def report(index: int, fraction: float, _stage: str) -> None:
        nonlocal done
        if failures:
            raise failures[0]
        with lock:
            done += fraction - fractions[index]
            fractions[index] = fraction
            progress(done / count)

    def run(index: int) -> Value:
        piece_progress = Progress(partial(report, index))
        try:
            piece_progress(0.0)
            value = compute(index, piece_progress)
            piece_progress(1.0)
        except BaseException as failure:
            failures.append(failure)
            raise
        return value

    _keep_freed_memory()
    with ThreadPoolExecutor(threads, thread_name_prefix="flowatlas") as pool:
        submissions = (pool.submit(run, index) for index in range(count))
        ahead: deque[Future[Value]] = deque(islice(submissions, threads * _PIECES_AHEAD_PER_THREAD))
        try:
            while ahead:
                value = ahead.popleft().result()
                ahead.extend(islice(submissions, 1))
                yield value
        finally:
            failures.append(CancelledError())  # stops the pieces of a caller who has left


def _keep_freed_memory() -> None:
    """Stop glibc from handing a thread's arrays back to the system, to fault them in again.

    It keeps up to twice the largest block that was ever freed. This one is never touched.
    """
    np.empty(24 * 2**20, np.uint8)
