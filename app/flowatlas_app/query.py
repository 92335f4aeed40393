"""Query parameters that routes share, and the refusal of those that a route does not know."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar
from urllib.parse import quote

from fastapi import Depends, Query, Request
from fastapi.dependencies.models import Dependant
from pydantic import BaseModel
from sqlalchemy import ColumnElement

from flowatlas_core.errors import InputError, quoted
from flowatlas_worker.complaints import unknown_name
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.resources import Row, newest

Item = TypeVar("Item")

Cascade = Annotated[bool, Query(description="Also delete the jobs that refer to it.")]
UploadName = Annotated[
    str | None, Query(max_length=200, description="By default the name of a multipart file.")
]


async def check_query(request: Request) -> None:
    if not request.query_params:
        return
    known = _query_names(request.scope["route"].dependant)
    for name in request.query_params:
        values = request.query_params.getlist(name)
        if name not in known:
            raise InputError(unknown_name(name, known, "query parameter"), field=name)
        if len(values) > 1:
            raise InputError(f"{quoted(name)} is given more than once.", field=name)
        if "\0" in values[0]:
            raise InputError(f"{quoted(name)} holds a NUL character. Take it out.", field=name)


def _query_names(dependant: Dependant) -> list[str]:
    inherited = [name for inner in dependant.dependencies for name in _query_names(inner)]
    return [*(field.alias for field in dependant.query_params), *inherited]


def same_request(request: Request, **changes: object) -> str:
    """Return the request's own URL, from its path on, with some query parameters changed."""
    return f"{quote(request.scope['path'])}?{request.url.include_query_params(**changes).query}"


class Page(BaseModel, Generic[Item], use_attribute_docstrings=True):
    items: Sequence[Item]
    """Newest first."""
    next: str | None
    """The URL of the next page."""


@dataclass
class _Paging:
    request: Request
    limit: Annotated[int, Query(ge=1, le=1000)] = 100
    before: Annotated[str | None, Query(description="List what is older than this id.")] = None

    def page(
        self,
        database: Database,
        model: type[Row],
        describe: Callable[[Sequence[Row]], Sequence[Item]],
        *conditions: ColumnElement[bool],
    ) -> Page[Item]:
        rows = newest(database, model, self.limit + 1, self.before, *conditions)
        shown = rows[: self.limit]
        more = same_request(self.request, before=shown[-1].id) if len(rows) > len(shown) else None
        return Page(items=describe(shown), next=more)


Paging = Annotated[_Paging, Depends()]
