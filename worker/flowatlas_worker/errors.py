"""Refusals that are not about the content of the input. The API gives each its HTTP status."""

from collections.abc import Sequence

from flowatlas_core.errors import did_you_mean, quoted, some_of


class RefusalError(Exception):
    """A request that the service declines. The message says why and what to do."""


class NotFoundError(RefusalError):
    pass


class ConflictError(RefusalError):
    pass


class ForbiddenError(RefusalError):
    pass


class QueueFullError(RefusalError):
    pass


def require_among(name: str, known: Sequence[str], holder: str, noun: str) -> None:
    if name not in known:
        raise NotFoundError(
            f"The {holder} has no {noun} {quoted(name)}.{did_you_mean(name, known)} "
            f"It has {some_of(known, len(known), shown=20) or 'none'}."
        )
