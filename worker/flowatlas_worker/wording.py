"""A job's summary as a few sentences."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from string import Formatter
from typing import Any

from flowatlas_worker.figures.style import short


class _Words(Formatter):
    """Adds `{count:noun}`, which reads "1 link" or "2,000 links", and lists and maps."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if value is None:
            raise LookupError
        if isinstance(value, list):
            return ", ".join(short(item, 40) for item in value[:5])
        if isinstance(value, dict):
            return ", ".join(
                f"{'none' if item is None else item} for {name}" for name, item in value.items()
            )
        if len(format_spec) > 1 and format_spec[:1].isalpha():
            singular, _, plural = format_spec.partition("/")
            number = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
            return f"{number} {singular if number == '1' else plural or singular + 's'}"
        return format(value, format_spec)


def in_words(sentences: Iterable[str], summary: Mapping[str, Any]) -> str:
    """Fill sentences from a summary, leaving out those whose values it lacks."""
    filled = []
    for sentence in sentences:
        with suppress(LookupError):
            filled.append(_Words().vformat(sentence, (), summary))
    return " ".join(filled)
