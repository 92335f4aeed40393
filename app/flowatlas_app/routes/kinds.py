"""The kinds of job."""

from typing import Any

from fastapi import APIRouter

from flowatlas_app.query import Page
from flowatlas_app.replies import Reply
from flowatlas_worker.registry import all_kinds

router = APIRouter(tags=["jobs"])


class JobKind(Reply):
    name: str
    description: str
    takes: str | None
    """The field of a spec that names its input: `network`, `memberships`, or none."""
    parameters: dict[str, Any]
    """A JSON Schema of `params`."""
    example: dict[str, Any]
    files: list[str]
    figures: list[str]


@router.get("/kinds")
def list_kinds() -> Page[JobKind]:
    kinds = [
        JobKind.from_row(
            kind,
            parameters=kind.parameters.model_json_schema(),
            files=[*kind.files],
            figures=[*kind.figures],
        )
        for kind in all_kinds().values()
    ]
    return Page(items=kinds, next=None)
