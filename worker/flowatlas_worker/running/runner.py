"""What a slot does when it is woken: claim the next task and see it through."""

import logging

from sqlalchemy import ColumnElement

from flowatlas_core.errors import InputError
from flowatlas_worker.errors import NotFoundError
from flowatlas_worker.logs import log_context
from flowatlas_worker.machine import MemoryWatch
from flowatlas_worker.registry import all_kinds
from flowatlas_worker.running.run import JobRun
from flowatlas_worker.running.shift import Shift, Station, TurnOverError
from flowatlas_worker.scheduling.claims import Claim, ClaimLostError, next_task, take
from flowatlas_worker.spec import parse_spec, spec_document
from flowatlas_worker.store.database import OUTAGES
from flowatlas_worker.store.jobs import ResultDraft

_log = logging.getLogger(__name__)


def work(station: Station, *conditions: ColumnElement[bool]) -> bool:
    """Do the next task that meets the conditions, and return whether there was one."""
    try:
        with station.database.transaction() as session:
            found = next_task(session, *conditions)
            if found is None:
                return False
            claim = take(session, *found, station.worker_id, station.settings.lease_seconds)
        with log_context(job_id=claim.job.id, request_id=claim.job.request_id):
            _work_on(station, claim)
        station.wake_workers()
    except OUTAGES as error:
        # A task that was claimed is queued again when its lease runs out.
        _log.warning("database unreachable", extra={"cause": type(error).__name__})
        return False
    return True


def _work_on(station: Station, claim: Claim) -> None:
    _log.info("task claimed", extra={"kind": claim.job.kind, "worker": station.worker_id})
    with MemoryWatch() as memory:
        try:
            _run(Shift(station, claim, memory))
        except ClaimLostError:
            _log.info("claim lost, so its work is dropped")
        except TurnOverError:
            _log.debug("turn over")
        finally:
            station.board.clear()


def _run(shift: Shift) -> None:
    job = shift.claim.job
    try:
        spec = parse_spec(spec_document(job))
        run = JobRun(shift, spec)
        result = all_kinds()[job.kind].run(spec.params, run)
        if shift.claim.step is not None:
            raise RuntimeError("A replay of the job did not reach the pieces that it was for.")
        run.progress.part(1, 1, "storing the results")
        shift.succeed(ResultDraft.of(job, result))
    except OUTAGES:
        raise
    except (InputError, NotFoundError) as error:
        shift.fail(str(error))
    except MemoryError:
        shift.fail("The job ran out of memory. Make it smaller, or give the workers more.")
    except Exception as error:
        _log.exception("job raised")
        shift.fail(f"{type(error).__name__}: {str(error)[:1000]} (the worker's log has the trace)")
