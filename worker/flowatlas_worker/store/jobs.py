"""A job's results in the database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from pydantic_core import from_json, to_json
from sqlalchemy import select
from sqlalchemy.orm import Session

from flowatlas_core.errors import InputError
from flowatlas_worker.errors import ConflictError, require_among
from flowatlas_worker.kind import Result, StoredNetwork
from flowatlas_worker.store.database import Database, NewBlob
from flowatlas_worker.store.digests import json_sha256, table_sha256
from flowatlas_worker.store.memberships import draft_log
from flowatlas_worker.store.models import UNFINISHED, JobInput, JobRow, Resource
from flowatlas_worker.store.networks import draft_network, open_network
from flowatlas_worker.store.resources import Draft, fetch
from flowatlas_worker.store.tables import TableView, open_table, read_table, table_blob


class JobHandle:
    """A `StoredJob`."""

    def __init__(self, database: Database, row: JobRow, network: StoredNetwork | None):
        self.id, self.kind, self.name, self.seed = row.id, row.kind, row.name, row.seed
        self.params: Mapping[str, Any] = row.params
        self.succeeded = row.status == "succeeded"
        self.summary: Mapping[str, Any] = row.summary or {}
        self.warnings: Sequence[str] = row.warnings
        self.network = network
        self._database = database

    def table(self, name: str) -> pa.Table:
        if not self.succeeded:
            raise InputError(f"Job {self.id} has no results yet. Wait until it has succeeded.")
        return read_table(self._database, self.id, f"tables/{name}")


def succeeded_job(database: Database, job_id: str) -> JobRow:
    row = fetch(database, JobRow, job_id)
    if row.status in UNFINISHED:
        raise ConflictError(
            f"The job is {row.status}, so it has no results yet. "
            f"Wait for it with GET /v1/jobs/{row.id}?wait=60."
        )
    if row.status != "succeeded":
        raise ConflictError(f"The job has no results: its status is '{row.status}'.")
    return row


def open_job(database: Database, row: JobRow) -> JobHandle:
    return JobHandle(
        database, row, open_network(database, row.network_id) if row.network_id else None
    )


def served_table(database: Database, row: JobRow, name: str) -> TableView:
    require_among(name, list(row.results), "job", "table")
    return open_table(database, row.id, f"tables/{name}")


def inputs_of(database: Database, row: JobRow) -> Sequence[Resource]:
    query = select(Resource).join(JobInput, JobInput.resource_id == Resource.id)
    with database.session() as session:
        return session.scalars(query.filter_by(job_id=row.id).order_by(Resource.created_at)).all()


@dataclass(frozen=True)
class ResultDraft:
    """A result that is encoded and hashed, so that the transaction which stores it is short."""

    summary: dict[str, Any]
    warnings: list[str]
    hashes: dict[str, str]
    outputs: dict[str, Draft[Any]]
    blobs: list[NewBlob]

    @classmethod
    def of(cls, job: JobRow, result: Result) -> "ResultDraft":
        outputs: dict[str, Draft[Any]] = {}
        if result.network is not None:
            outputs["network"] = draft_network(result.network, name=job.name, owner=job.owner)
        if result.memberships is not None:
            outputs["memberships"] = draft_log(result.memberships, name=job.name, owner=job.owner)
        tables = {**result.tables, **result.internal_tables}
        return cls(
            summary=from_json(to_json(result.summary, inf_nan_mode="null", fallback=_plain)),
            warnings=list(dict.fromkeys(result.warnings)),
            hashes={name: table_sha256(table) for name, table in result.tables.items()},
            outputs=outputs,
            blobs=[table_blob(job.id, f"tables/{name}", table) for name, table in tables.items()]
            + [blob for draft in outputs.values() for blob in draft.blobs],
        )

    def add_to(self, session: Session, job: JobRow) -> None:
        made = {name: draft.add_to(session) for name, draft in self.outputs.items()}
        job.summary, job.warnings, job.results = self.summary, self.warnings, self.hashes
        job.outputs = {name: row.id for name, row in made.items()}
        job.sha256 = json_sha256([self.hashes, {name: row.sha256 for name, row in made.items()}])


def _plain(value: object) -> object:
    """Turn what a kind may leave in a summary into what JSON can hold."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"A summary cannot hold a {type(value).__name__}.")
