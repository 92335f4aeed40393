"""The cores and memory that this process may use, and the memory that it does use."""

import ctypes
import gc
import math
import os
import resource
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from typing import Self

import psutil
import pyarrow as pa

_SAMPLING_SECONDS = 0.02
_WORTH_RELEASING = 32 * 2**20


def cores() -> int:
    """Count the cores, heeding the affinity and a container's quota."""
    count = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    quota = _container_limit("cpu.max")
    return min(count, math.ceil(quota[0] / quota[1])) if quota else count


def memory() -> int:
    """Return the machine's bytes of memory, or a container's limit."""
    return min([psutil.virtual_memory().total, *_container_limit("memory.max")])


def _container_limit(name: str) -> list[int]:
    try:
        return [int(word) for word in Path("/sys/fs/cgroup", name).read_text().split()]
    except (OSError, ValueError):  # no such file, or the word "max"
        return []


def resident_memory() -> int:
    return int(psutil.Process().memory_info().rss)


class MemoryWatch:
    """Measures the peak resident bytes of this process during a block, and tidies up after it."""

    def __enter__(self) -> Self:
        self.idle = self._sampled = resident_memory()
        self._record = _lifetime_peak()
        self._over = Event()
        Thread(target=self._sample, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        if resident_memory() - self.idle > _WORTH_RELEASING:
            release_freed_memory()

    @property
    def peak(self) -> int:
        # The kernel's figure is exact, but it speaks of this block only if the block raised it.
        record = _lifetime_peak()
        return max(self._sampled, resident_memory(), record if record > self._record else 0)

    def _sample(self) -> None:
        while not self._over.wait(_SAMPLING_SECONDS):
            self._sampled = max(self._sampled, resident_memory())


def _lifetime_peak() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def release_freed_memory() -> None:
    """Give the system what the allocators keep after large work."""
    gc.collect()
    pa.default_memory_pool().release_unused()
    with suppress(AttributeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
