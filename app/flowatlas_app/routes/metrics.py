"""Prometheus metrics. They are read from the database, so every API process gives the same."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from sqlalchemy import func, select

from flowatlas_app.context import Service
from flowatlas_worker.registry import all_kinds
from flowatlas_worker.scheduling.endings import TALLY_SECONDS
from flowatlas_worker.scheduling.workforce import live_slots
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.models import JobRow, Tally, Task, now

router = APIRouter(tags=["operations"])


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(service: Service) -> Response:
    return Response(generate_latest(_Collector(service.database)), media_type=CONTENT_TYPE_LATEST)


class _Collector:
    def __init__(self, database: Database):
        self._database = database

    def collect(self) -> Iterator[Metric]:
        for name, meaning, value in self._gauges():
            yield GaugeMetricFamily(f"flowatlas_{name}", meaning, value)
        with self._database.session() as session:
            tallies = session.scalars(select(Tally)).all()
        waiting = [tally for tally in tallies if tally.measure == "waiting"]
        running = [tally for tally in tallies if tally.measure == "running"]
        for status in ("succeeded", "failed", "cancelled"):
            yield _counter(status, [tally for tally in waiting if tally.status == status])
        yield _histogram("waiting", "From a job's submission to its start.", waiting)
        yield _histogram("running", "From a job's start to its end.", running)

    def _gauges(self) -> list[tuple[str, str, float]]:
        slots = live_slots(self._database)
        with self._database.session() as session:
            jobs = select(func.count(JobRow.id), func.min(JobRow.created_at))
            queued, oldest = session.execute(jobs.where(JobRow.status == "queued")).one()
            running, _ = session.execute(jobs.where(JobRow.status == "running")).one()
            tasks, claimed = session.execute(select(func.count(), func.count(Task.claim))).one()
        waited = (now() - oldest).total_seconds() if oldest else 0
        return [
            ("queue_length", "Jobs that are queued.", queued),
            ("queue_oldest_seconds", "The age of the oldest queued job.", waited),
            (
                "queue_tasks",
                "Jobs and batches of pieces that a free slot could take.",
                tasks - claimed,
            ),
            ("jobs_running", "Jobs that are running.", running),
            ("workers", "Workers that are alive.", len(slots)),
            ("worker_slots", "Jobs that the workers can run at a time.", sum(slots)),
            ("worker_slots_busy", "Slots that hold a task.", claimed),
        ]


def _counter(status: str, tallies: Sequence[Tally]) -> Metric:
    jobs = Counter(dict.fromkeys(all_kinds(), 0))
    for tally in tallies:
        jobs[tally.kind] += tally.jobs
    family = CounterMetricFamily(f"flowatlas_jobs_{status}", f"Jobs {status}.", labels=["kind"])
    for kind, count in jobs.items():
        family.add_metric([kind], count)
    return family


def _histogram(measure: str, meaning: str, tallies: Sequence[Tally]) -> Metric:
    bounds = [*(str(float(bound)) for bound in TALLY_SECONDS), "+Inf"]
    jobs: dict[str, list[int]] = defaultdict(lambda: [0] * len(bounds))
    seconds: dict[str, float] = defaultdict(float)
    for tally in tallies:
        jobs[tally.kind][tally.bucket] += tally.jobs
        seconds[tally.kind] += tally.seconds
    family = HistogramMetricFamily(f"flowatlas_job_{measure}_seconds", meaning, labels=["kind"])
    for kind, counts in jobs.items():
        family.add_metric([kind], list(zip(bounds, accumulate(counts), strict=True)), seconds[kind])
    return family
