"""The wording that the readers' errors and warnings share."""

from collections.abc import Iterator
from contextlib import contextmanager

from flowatlas_core.errors import InputError


def fault_at(line: int, message: str, field: str | None = None) -> InputError:
    """Return an error that blames one line of the file."""
    return InputError(f"Line {line}: {message}", line=int(line), field=field)


def counted(count: int, noun: str) -> str:
    """Return words like "1 link" or "2,000 links"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def damaged_on(errors: tuple[type[BaseException], ...], what: str) -> Iterator[None]:
    """Report a library's failure to open a container as the file's fault."""
    try:
        yield
    except InputError:
        raise
    except errors as error:
        raise InputError(
            f"The {what} is damaged or cut off, or uses a feature that cannot be read. "
            "Save it again, or send its content as plain text."
        ) from error
