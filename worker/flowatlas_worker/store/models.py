"""The schema. A change here needs a migration in `flowatlas_migrations`."""

import secrets
import time
from datetime import UTC, datetime
from typing import Any, ClassVar, Literal

from sqlalchemy import (
    JSON,
    BigInteger,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    MetaData,
    Text,
    TypeDecorator,
    UniqueConstraint,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED: tuple[Status, ...] = ("queued", "running")


def now() -> datetime:
    return datetime.now(UTC)


def new_id(prefix: str) -> str:
    """Return an id that sorts by the time of its making, so that lists need no other order."""
    return f"{prefix}_{time.time_ns() // 1000:014x}{secrets.token_hex(3)}"


class UtcDateTime(TypeDecorator[datetime]):
    """SQLite drops a time's zone, and Postgres answers in that of the session."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    # JSON and not JSONB, which reorders keys and refuses some text.
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        Status: Text,
        int: BigInteger,
        float: Double,
        datetime: UtcDateTime,
        dict[str, Any]: JSON,
        list[str]: JSON,
    }


def _belongs_to(column: str, **options: Any) -> ForeignKey:
    return ForeignKey(column, ondelete="CASCADE", **options)


class User(Base):
    """The holder of a token. The row outlives the token, so that a new one keeps the name."""

    __tablename__ = "users"

    name: Mapped[str] = mapped_column(primary_key=True)
    admin: Mapped[bool]
    token_sha256: Mapped[str | None] = mapped_column(unique=True)
    """None once it is revoked."""
    created_at: Mapped[datetime]
    served_at: Mapped[datetime | None]
    """When a worker last took up one of this user's tasks."""


class Resource(Base):
    """Something that has an owner, keeps blobs, and can be the input of a job."""

    __tablename__ = "resources"
    __table_args__ = (UniqueConstraint("parent_id", "name"),)
    __mapper_args__: Any = {"polymorphic_on": "type"}  # noqa: RUF012
    noun: ClassVar[str]

    id: Mapped[str] = mapped_column(primary_key=True)
    type: Mapped[str]
    parent_id: Mapped[str | None] = mapped_column(_belongs_to("resources.id"))
    name: Mapped[str | None]
    owner: Mapped[str | None] = mapped_column(ForeignKey("users.name"))
    sha256: Mapped[str | None]
    """Of the uploaded bytes, or else of the values. A job has one once it has succeeded."""
    warnings: Mapped[list[str]] = mapped_column(default=list)
    created_at: Mapped[datetime] = mapped_column(default=now)


class NetworkRow(Resource):
    __tablename__ = "networks"
    __mapper_args__ = {"polymorphic_identity": "network"}  # noqa: RUF012
    noun = "network"

    id: Mapped[str] = mapped_column(_belongs_to("resources.id"), primary_key=True)
    format: Mapped[str]
    nodes: Mapped[int]
    links: Mapped[int]
    directed: Mapped[bool]
    weighted: Mapped[bool]
    bipartite: Mapped[bool]
    components: Mapped[int]
    self_links: Mapped[int]
    merged_links: Mapped[int]


class AttributeRow(Resource):
    """A value for each node of the network that is its parent."""

    __mapper_args__ = {"polymorphic_identity": "attribute"}  # noqa: RUF012
    noun = "attribute"


class LogRow(Resource):
    __tablename__ = "membership_logs"
    __mapper_args__ = {"polymorphic_identity": "memberships"}  # noqa: RUF012
    noun = "membership log"

    id: Mapped[str] = mapped_column(_belongs_to("resources.id"), primary_key=True)
    members: Mapped[int]
    groups: Mapped[int]
    memberships: Mapped[int]
    dated: Mapped[bool]
    first_time: Mapped[int]
    """A step, or microseconds since 1970 where the log is dated."""
    last_time: Mapped[int]


class JobRow(Resource):
    __tablename__ = "jobs"
    __mapper_args__ = {"polymorphic_identity": "job"}  # noqa: RUF012
    noun = "job"

    id: Mapped[str] = mapped_column(_belongs_to("resources.id"), primary_key=True)
    kind: Mapped[str]
    network_id: Mapped[str | None] = mapped_column(index=True)
    log_id: Mapped[str | None]
    params: Mapped[dict[str, Any]]
    seed: Mapped[int]
    request_id: Mapped[str | None]
    idempotency_key: Mapped[str | None] = mapped_column(index=True)
    rerun_of: Mapped[str | None]
    rerun_of_sha256: Mapped[str | None]
    estimated_seconds: Mapped[float]

    status: Mapped[Status] = mapped_column(default="queued", index=True)
    fraction: Mapped[float] = mapped_column(default=0.0)
    stage: Mapped[str] = mapped_column(default="queued")
    turn: Mapped[float]
    """Its place in its owner's queue, in seconds since 1970."""
    attempts: Mapped[int] = mapped_column(default=0)
    seconds: Mapped[float] = mapped_column(default=0.0)
    """The time that workers have spent on it, added up."""
    peak_memory: Mapped[int | None]
    idle_memory: Mapped[int | None]
    workers: Mapped[list[str]] = mapped_column(default=list)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]

    error: Mapped[str | None]
    summary: Mapped[dict[str, Any] | None]
    results: Mapped[dict[str, Any]] = mapped_column(default=dict)
    """The name of each served table, with a sha256 of its values."""
    outputs: Mapped[dict[str, Any]] = mapped_column(default=dict)
    software: Mapped[dict[str, Any]] = mapped_column(default=dict)
    citations: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)


class JobInput(Base):
    __tablename__ = "job_inputs"

    job_id: Mapped[str] = mapped_column(_belongs_to("jobs.id"), primary_key=True)
    resource_id: Mapped[str] = mapped_column(
        _belongs_to("resources.id"), primary_key=True, index=True
    )


class Task(Base):
    """Work that is ready or under way: a job, or a batch of its pieces. It goes when it is done."""

    __tablename__ = "tasks"

    id: Mapped[str] = mapped_column(primary_key=True)
    job_id: Mapped[str] = mapped_column(_belongs_to("jobs.id"), index=True)
    step: Mapped[str | None]
    """The name of the call of `Run.pieces` that the batch is from. None for the job itself."""
    start: Mapped[int] = mapped_column(default=0)
    stop: Mapped[int] = mapped_column(default=0)
    losses: Mapped[int] = mapped_column(default=0)
    claim: Mapped[str | None] = mapped_column(index=True)
    """New each time that a worker takes the task. Only its holder may write."""
    worker: Mapped[str | None]
    lease_until: Mapped[float | None]


class Worker(Base):
    __tablename__ = "workers"

    id: Mapped[str] = mapped_column(primary_key=True)
    slots: Mapped[int]
    threads: Mapped[int]
    alive_until: Mapped[float]


class Tally(Base):
    """How many jobs have ended in one way, for metrics that deleting a job must not lower."""

    __tablename__ = "tallies"

    measure: Mapped[str] = mapped_column(primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    status: Mapped[str] = mapped_column(primary_key=True)
    bucket: Mapped[int] = mapped_column(primary_key=True)
    jobs: Mapped[int]
    seconds: Mapped[float]


class Blob(Base):
    __tablename__ = "blobs"
    __table_args__ = (UniqueConstraint("resource_id", "name"),)

    id: Mapped[str] = mapped_column(primary_key=True)
    resource_id: Mapped[str] = mapped_column(_belongs_to("resources.id"))
    name: Mapped[str]
    size: Mapped[int]


class Chunk(Base):
    __tablename__ = "chunks"

    # Deferred, so that the slow writing of chunks can come before the writers' lock is taken.
    blob_id: Mapped[str] = mapped_column(
        _belongs_to("blobs.id", deferrable=True, initially="DEFERRED"), primary_key=True
    )
    position: Mapped[int] = mapped_column(primary_key=True)
    data: Mapped[bytes]
