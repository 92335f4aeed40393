"""Networks, logs and jobs as the API shows them."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from flowatlas_worker.registry import all_kinds
from flowatlas_worker.store.memberships import time_span
from flowatlas_worker.store.models import UNFINISHED, JobRow, LogRow, NetworkRow, Status, now
from flowatlas_worker.wording import in_words


class Reply(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    @classmethod
    def from_row(cls, row: object, **given: object) -> Self:
        """Fill the fields that are not given from the row's attributes of the same names."""
        copied = {name: getattr(row, name) for name in cls.model_fields if name not in given}
        return cls(**copied, **given)


class _Resource(Reply):
    id: str
    name: str | None
    owner: str | None
    """The name of the token that made it; null on an open service."""
    created_at: datetime
    warnings: list[str]


class Network(_Resource):
    format: str
    nodes: int
    links: int
    """After merging, self-links included."""
    directed: bool
    weighted: bool
    bipartite: bool
    components: int
    self_links: int
    merged_links: int
    attributes: Sequence[str]
    sha256: str
    """Of the uploaded bytes."""

    @classmethod
    def of(cls, row: NetworkRow, attributes: Sequence[str]) -> Self:
        return cls.from_row(row, attributes=attributes)


class MembershipLog(_Resource):
    members: int
    groups: int
    memberships: int
    first: int | datetime
    last: int | datetime
    sha256: str

    @classmethod
    def of(cls, row: LogRow) -> Self:
        first, last = time_span(row)
        return cls.from_row(row, first=first, last=last)


class JobProgress(Reply):
    fraction: float
    stage: str
    eta_seconds: float | None
    """The time left, if the job goes on as it has."""


class Reproduction(Reply):
    job: str
    identical: bool


class Job(_Resource):
    kind: str
    network: str | None
    memberships: str | None
    params: dict[str, Any]
    """With every default that applies."""
    seed: int
    status: Status
    progress: JobProgress
    summary: dict[str, Any] | None
    summary_text: str | None
    """The summary in a few sentences, for people. Its wording may change."""
    tables: dict[str, str]
    figures: dict[str, str]
    """The URL of each as SVG. With `.png` in place of `.svg` it is a PNG."""
    files: dict[str, str]
    outputs: dict[str, str]
    """The ids of the network or the membership log that it made."""
    error: str | None
    reproduces: Reproduction | None
    """For a rerun that has ended: whether its results are those of the earlier job."""
    started_at: datetime | None
    finished_at: datetime | None

    @classmethod
    def of(cls, row: JobRow) -> Self:
        url = f"/v1/jobs/{row.id}"
        kind = all_kinds().get(row.kind) if row.status == "succeeded" else None
        files, figures = (kind.files, kind.figures_from(row.results)) if kind else ({}, {})
        return cls.from_row(
            row,
            network=row.network_id,
            memberships=row.log_id,
            progress=JobProgress.from_row(row, eta_seconds=_seconds_left(row)),
            tables={name: f"{url}/tables/{name}" for name in row.results},
            summary_text=kind and in_words(kind.in_words, row.summary or {}),
            figures={name: f"{url}/figures/{name}.svg" for name in figures},
            files={name: f"{url}/files/{name}" for name in files},
            reproduces=_reproduction(row),
        )


def _seconds_left(row: JobRow) -> float | None:
    if row.status != "running" or row.started_at is None or row.fraction <= 0:
        return None
    elapsed = max((now() - row.started_at).total_seconds(), 0.0)
    return round(elapsed * (1 - row.fraction) / row.fraction, 1)


def _reproduction(row: JobRow) -> Reproduction | None:
    if row.rerun_of is None or row.status in UNFINISHED:
        return None
    identical = row.sha256 is not None and row.sha256 == row.rerun_of_sha256
    return Reproduction(job=row.rerun_of, identical=identical)
