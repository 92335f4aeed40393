"""What a job leaves behind: tables, figures, files and provenance."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Path, Response

from flowatlas_app.context import Service
from flowatlas_app.downloads import ANY_FILE, download
from flowatlas_app.replies import Reply
from flowatlas_app.tables.serving import ANY_TABLE, TableRequest
from flowatlas_worker.errors import require_among
from flowatlas_worker.kind import Citation
from flowatlas_worker.registry import all_kinds
from flowatlas_worker.spec import spec_document
from flowatlas_worker.store.jobs import inputs_of, open_job, served_table, succeeded_job
from flowatlas_worker.store.models import JobRow, Status
from flowatlas_worker.store.resources import fetch

router = APIRouter(prefix="/jobs/{id}", tags=["results"])

_IMAGE_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
_ANY_IMAGE: dict[int | str, dict[str, Any]] = {
    200: {"content": {media_type: {} for media_type in _IMAGE_TYPES.values()}}
}
_IMAGE_HEADERS = {
    "Cache-Control": "private, max-age=3600",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
}


class Input(Reply):
    type: str
    """`network`, `attribute`, `memberships` or `job`."""
    id: str
    name: str | None
    sha256: str | None
    """Null for a job that has not succeeded yet."""


class Provenance(Reply):
    job: str
    status: Status
    owner: str | None
    spec: dict[str, Any]
    """Ready to be submitted again."""
    inputs: list[Input]
    seed: int
    software: dict[str, str]
    worker: str | None
    """The last worker to join the job."""
    workers: list[str]
    attempts: int
    """One, and one more for each time that work was taken back from a worker."""
    seconds: float
    """The time that workers spent on it, added up."""
    peak_memory: int | None
    """The most bytes that a worker's process held during the job."""
    idle_memory: int | None
    """The part of that which it held before."""
    results: dict[str, str]
    """Each table's name, with a sha256 of its values."""
    citations: list[Citation]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


@router.get("/tables/{name}", responses=ANY_TABLE)
def get_job_table(id: str, service: Service, table: TableRequest) -> Response:
    job = succeeded_job(service.database, id)
    return table.reply(lambda name: served_table(service.database, job, name))


@router.get("/figures/{name}", response_class=Response, responses=_ANY_IMAGE)
def get_job_figure(
    id: str, name: Annotated[str, Path(description="With `.svg` or `.png`.")], service: Service
) -> Response:
    from flowatlas_worker.figures.rendering import render  # Matplotlib is slow to load

    job = succeeded_job(service.database, id)
    figures = all_kinds()[job.kind].figures_from(job.results)
    require_among(
        name, [f"{each}.{end}" for each in figures for end in _IMAGE_TYPES], "job", "figure"
    )
    stem, _, extension = name.rpartition(".")
    image = render(figures[stem], open_job(service.database, job), extension)
    return Response(image, media_type=_IMAGE_TYPES[extension], headers=_IMAGE_HEADERS)


@router.get("/files/{name}", response_class=Response, responses=ANY_FILE)
def get_job_file(id: str, name: str, service: Service) -> Response:
    job = succeeded_job(service.database, id)
    files = all_kinds()[job.kind].files
    require_among(name, list(files), "job", "file")
    content = files[name].write(open_job(service.database, job))
    return download(name, files[name].media_type, content)


@router.get("/provenance")
def get_provenance(id: str, service: Service) -> Provenance:
    job = fetch(service.database, JobRow, id)
    return Provenance.from_row(
        job,
        job=job.id,
        spec=spec_document(job),
        inputs=[Input.from_row(row) for row in inputs_of(service.database, job)],
        worker=job.workers[-1] if job.workers else None,
    )
