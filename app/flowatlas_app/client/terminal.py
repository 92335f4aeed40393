"""What the client prints. A user's text is never read as markup or as a control sequence."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Table

from flowatlas_app.display import cell, printable

_WIDEST_CELL = 32

_results = Console(markup=False, highlight=False, emoji=False)
_messages = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(text: str) -> None:
    _messages.print(printable(text), soft_wrap=True)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        _messages.print(f"warning: {printable(message)}", style="yellow", soft_wrap=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[Mapping[str, Any]], None]]:
    """Yield the function that shows a job's `progress`: as a bar, or else a line for each stage."""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    left = TextColumn("{task.fields[left]}")
    with Progress(
        *columns, left, console=_messages, transient=True, disable=not _messages.is_terminal
    ) as bar:
        task, said = bar.add_task("", total=1, left=""), set()

        def show(progress: Mapping[str, Any]) -> None:
            stage, seconds = printable(progress["stage"]), progress["eta_seconds"]
            left = "" if seconds is None else f"{timedelta(seconds=round(seconds))} left"
            bar.update(task, description=stage, completed=progress["fraction"], left=left)
            if bar.disable and (line := (stage, int(10 * progress["fraction"]))) not in said:
                said.add(line)
                say(f"{progress['fraction']:4.0%} {stage}{f', {left}' * bool(left)}")

        yield show


def print_summary(job: Mapping[str, Any]) -> None:
    _results.print(printable(job["summary_text"]), end="\n\n", soft_wrap=True)
    width = max(map(len, job["summary"]), default=0)
    for name, value in job["summary"].items():
        _results.print(f"  {name:<{width}}  {_clipped(value, 200)}", soft_wrap=True)


def print_head(name: str, head: Mapping[str, Any]) -> None:
    _results.print(f"\n{name}, {len(head['rows'])} of {head['total']:,} rows:")
    table = Table(box=None)
    for column in head["columns"]:
        numeric = any(isinstance(row[column], int | float) for row in head["rows"])
        table.add_column(printable(column), justify="right" if numeric else "left", no_wrap=True)
    for row in head["rows"]:
        table.add_row(*(_clipped(row[column], _WIDEST_CELL) for column in head["columns"]))
    # At its full width, as a number that is cut short would mislead.
    Console(markup=False, highlight=False, emoji=False, width=10_000).print(table)


def _clipped(value: object, most: int) -> str:
    text = printable(cell(value))
    return text if len(text) <= most else text[: most - 1] + "…"
