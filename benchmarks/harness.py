"""What the benchmarks share: timing, peak memory, tables and the research data."""

import multiprocessing
import platform
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import psutil

from tests.shared_data import DATA

Value = TypeVar("Value")


@dataclass(frozen=True)
class Measured(Generic[Value]):
    value: Value
    seconds: float
    cpu_seconds: float
    peak_memory: int
    """The most bytes that the process has held so far. Use `in_fresh_process` to isolate it."""


def measure(work: Callable[..., Value], *arguments: Any, **options: Any) -> Measured[Value]:
    started, cpu_started = time.perf_counter(), time.process_time()
    value = work(*arguments, **options)
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    return Measured(value, seconds, cpu_seconds, peak_memory())


def in_fresh_process(work: Callable[..., Value], *arguments: Any, **options: Any) -> Value:
    """Run a module-level function in a new interpreter, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments, **options).result()


def peak_memory(process: int | str = "self") -> int:
    """Return the most bytes that a process has held. Linux only."""
    status = Path(f"/proc/{process}/status").read_text()
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


def data_file(name: str) -> Path:
    """Return a file of the research data, such as `networks/power.gml`."""
    if not (DATA / name).exists():
        sys.exit(f"{name} is missing. Set FLOWATLAS_RESEARCH_DATA: see docs/performance.md.")
    return DATA / name


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def print_machine() -> None:
    memory = psutil.virtual_memory().total / 2**30
    python = platform.python_version()
    print(f"{psutil.cpu_count()} cores, {memory:.0f} GiB, {platform.machine()}, Python {python}\n")
