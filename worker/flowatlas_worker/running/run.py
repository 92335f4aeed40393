"""The `Run` that a kind is given, with the sharing of its pieces among workers.

When a step is large, its batches become tasks. A slot that claims one replays the kind up to that
step, where earlier steps give their stored tables, and computes batches for as long as it is this
job's turn. Whoever finishes the last batch carries on with the rest of the kind.
"""

import logging
import math

import pyarrow as pa

from flowatlas_core.progress import Progress
from flowatlas_core.threads import map_on_threads
from flowatlas_worker.inputs import SpecInputs
from flowatlas_worker.kind import Piece
from flowatlas_worker.running.shift import Shift
from flowatlas_worker.spec import Spec
from flowatlas_worker.store.pieces import batch_blob, stored_pieces

_BATCHES_PER_SPLIT_SECONDS = 10
_MOST_BATCHES = 10_000

_log = logging.getLogger(__name__)


class JobRun(SpecInputs):
    def __init__(self, shift: Shift, spec: Spec):
        station = shift.station
        super().__init__(station.database, station.settings, spec)
        self.seed, self.threads = spec.seed, station.settings.threads
        self.progress = Progress(station.board.report)
        self._shift, self._job_id = shift, shift.claim.job.id
        self._steps = 0
        self._unstored: dict[str, list[pa.Table]] = {}

    def pieces(
        self, name: str, count: int, compute: Piece, progress: Progress, *, seconds_each: float
    ) -> list[pa.Table]:
        self._steps += 1
        step = f"{self._steps}:{name[:100]!a}"
        if self._shift.claim.step != step:
            if stored := stored_pieces(self._database, self._job_id, step):
                return stored
            batches = self._batches(count, seconds_each)
            if len(batches) <= 1:
                self._unstored[step] = self._compute(range(count), compute, progress)
                return list(self._unstored[step])
            self._split(step, batches)
        self._shift.reach_pieces()
        while (claim := self._shift.claim).step == step:
            done = count - claim.pieces_left
            part = progress.part(done / count, (done + len(claim.pieces)) / count)
            tables = self._compute(claim.pieces, compute, part)
            part(1.0)
            self._shift.pass_on([batch_blob(self._job_id, step, claim.pieces.start, tables)])
        return stored_pieces(self._database, self._job_id, step)

    def _batches(self, count: int, seconds_each: float) -> list[range]:
        threshold = self._settings.split_seconds
        if count * seconds_each <= threshold:
            return [range(count)]
        rounds = max(
            threshold / _BATCHES_PER_SPLIT_SECONDS / seconds_each,
            count / _MOST_BATCHES / self.threads,
        )
        size = math.ceil(rounds) * self.threads
        return [range(start, min(start + size, count)) for start in range(0, count, size)]

    def _split(self, step: str, batches: list[range]) -> None:
        # The small steps so far are stored too, so that no replay computes them again.
        blobs = [batch_blob(self._job_id, name, 0, done) for name, done in self._unstored.items()]
        self._unstored.clear()
        _log.info("job split", extra={"step": step, "batches": len(batches)})
        self._shift.pass_on(blobs, step, batches)

    def _compute(self, indices: range, compute: Piece, progress: Progress) -> list[pa.Table]:
        threads_each = max(1, self.threads // max(len(indices), 1))

        def one(position: int, its_progress: Progress) -> pa.Table:
            return compute(indices[position], threads_each, its_progress)

        return list(map_on_threads(one, len(indices), self.threads, progress))
