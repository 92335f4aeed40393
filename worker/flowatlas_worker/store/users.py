"""Access tokens, which are stored as hashes. A token's name is the owner of what it makes."""

import hashlib
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select

from flowatlas_core.errors import InputError, quoted
from flowatlas_worker.errors import ConflictError, NotFoundError
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.models import User, now

_ANY_USER = select(User.__table__.c.name).limit(1)  # Built once, as every open request asks it.


@dataclass(frozen=True)
class Caller:
    name: str | None
    admin: bool

    def controls(self, owner: str | None) -> bool:
        return self.admin or owner == self.name


ANYONE = Caller(name=None, admin=True)
"""The caller of an open service."""


def create_token(database: Database, name: str, *, admin: bool) -> str:
    if not re.fullmatch(r"\w[\w.@ -]{0,63}", name):
        raise InputError("A token's name has 1 to 64 letters, digits, spaces and signs of _.@-")
    token = f"flowatlas_{secrets.token_hex(24)}"
    with database.transaction() as session:
        user = session.get(User, name)
        if user and user.token_sha256:
            raise ConflictError(f"{quoted(name)} has a token. Revoke it to make a new one.")
        session.merge(User(name=name, admin=admin, token_sha256=_hashed(token), created_at=now()))
    return token


def revoke_token(database: Database, name: str) -> None:
    with database.transaction() as session:
        user = session.get(User, name)
        if user is None:
            raise NotFoundError(f"There is no token named {quoted(name)}.")
        user.token_sha256 = None


def all_users(database: Database) -> Sequence[User]:
    with database.session() as session:
        return session.scalars(select(User).order_by(User.name)).all()


def any_token_made(database: Database) -> bool:
    with database.connection() as connection:
        return connection.scalar(_ANY_USER) is not None


def holder_of(database: Database, token: str) -> Caller | None:
    with database.session() as session:
        user = session.scalar(select(User).where(User.token_sha256 == _hashed(token)))
    return Caller(user.name, user.admin) if user else None


def _hashed(token: str) -> str:
    # A token has 192 random bits, so a salt or a slow hash would add nothing.
    return hashlib.sha256(token.encode()).hexdigest()
