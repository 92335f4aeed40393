"""What networks, attributes, logs and jobs have in common: finding, listing and deleting."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlalchemy import ColumnElement, delete, or_, select
from sqlalchemy.orm import Session

from flowatlas_core.errors import quoted, some_of
from flowatlas_worker.errors import ConflictError, ForbiddenError, NotFoundError
from flowatlas_worker.store.database import Database, NewBlob
from flowatlas_worker.store.models import JobInput, Resource
from flowatlas_worker.store.users import Caller

Row = TypeVar("Row", bound=Resource)


@dataclass(frozen=True)
class Draft(Generic[Row]):
    """A row with its children and their blobs, ready for one transaction."""

    row: Row
    blobs: Sequence[NewBlob]
    children: Sequence[Resource] = ()

    def add_to(self, session: Session) -> Row:
        session.add(self.row)
        session.flush()
        session.add_all(self.children)
        return self.row

    def store(self, database: Database) -> Row:
        with database.transaction(self.blobs) as session:
            return self.add_to(session)


def find(session: Session, model: type[Row], resource_id: str) -> Row:
    row = session.get(model, resource_id) if resource_id.isprintable() else None
    if row is None:
        raise NotFoundError(f"There is no {model.noun} with the id {quoted(resource_id)}.")
    return row


def fetch(database: Database, model: type[Row], resource_id: str) -> Row:
    with database.session() as session:
        return find(session, model, resource_id)


def newest(
    database: Database,
    model: type[Row],
    limit: int,
    before: str | None,
    *conditions: ColumnElement[bool],
) -> Sequence[Row]:
    query = select(model).where(*conditions).order_by(model.id.desc()).limit(limit)
    with database.session() as session:
        return session.scalars(query.where(model.id < before) if before else query).all()


def require_control(row: Resource, caller: Caller, verb: str) -> None:
    if not caller.controls(row.owner):
        who = f"{quoted(row.owner)} or an admin" if row.owner else "an admin"
        raise ForbiddenError(f"Only {who} may {verb} this {row.noun}.")


def delete_resource(
    database: Database, model: type[Row], resource_id: str, caller: Caller, *, cascade: bool
) -> None:
    with database.transaction() as session:
        remove(session, find(session, model, resource_id), caller, cascade=cascade)


def remove(session: Session, row: Resource, caller: Caller, *, cascade: bool) -> None:
    """Delete a resource and, with `cascade`, the jobs that stand on it, however indirectly."""
    require_control(row, caller, "delete")
    # A job that uses an attribute uses its network too, so children need no search of their own.
    direct = select(JobInput.job_id).where(JobInput.resource_id == row.id).cte(recursive=True)
    users = direct.union(select(JobInput.job_id).join(direct, JobInput.resource_id == direct.c[0]))
    uses_it = Resource.id.in_(select(users))
    owners = dict(session.execute(select(Resource.id, Resource.owner).where(uses_it)).all())
    if owners and not cascade:
        raise ConflictError(
            f"Jobs refer to this {row.noun}: {some_of(sorted(owners), len(owners))}. "
            "Delete them first, or add ?cascade=true to delete them with it."
        )
    if not all(map(caller.controls, owners.values())):
        raise ForbiddenError(
            f"Other people's jobs refer to this {row.noun}, and only an admin may delete those."
        )
    statement = delete(Resource).where(or_(Resource.id == row.id, uses_it))
    session.execute(statement, execution_options={"synchronize_session": False})
