"""Errors that name their cause in words meant for the user."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

_LONGEST_QUOTE = 60


class InputError(ValueError):
    """A file, parameter or network that cannot be used. The message says why and what to do.

    `line` is the line of a file that is at fault, and `field` the parameter.
    """

    def __init__(self, message: str, *, line: int | None = None, field: str | None = None):
        super().__init__(message)
        self.line = line
        self.field = field


class LimitError(InputError):
    """Input that is past a limit. The message names the setting that raises it."""


def quoted(value: object) -> str:
    """Quote a user's value for a message, cut short and with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def some_of(values: Iterable[object], total: int, shown: int = 5) -> str:
    """List the first few of `total` values, as in "'a', 'b' and 7 more"."""
    first = ", ".join(quoted(value) for value in islice(values, shown))
    return first if total <= shown else f"{first} and {total - shown:,} more"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, with a space before it, or ''."""
    nearest = get_close_matches(name, list(known), n=1)
    return f" Did you mean {quoted(nearest[0])}?" if nearest else ""
