"""How long work says how far it has come, and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """A callback for one stretch of a larger piece of work.

    Call it with the fraction of the stretch that is done, at least about once a second. The
    listener gets the fraction of the whole and the stage. It cancels the work by raising, so let
    its exception pass. A call is cheap, and may come from any thread.
    """

    listener: Callable[[float, str], None] | None = None
    stage: str = ""
    start: float = 0.0
    end: float = 1.0

    def __call__(self, fraction: float) -> None:
        if self.listener is not None:
            self.listener(self._overall(fraction), self.stage)

    def part(self, start: float, end: float, stage: str | None = None) -> "Progress":
        """Report that a part of this stretch begins, and return the callback for that part."""
        if self.listener is None:
            return self
        part = Progress(
            self.listener, stage or self.stage, self._overall(start), self._overall(end)
        )
        part(0.0)
        return part

    def step(self, index: int, count: int, stage: str | None = None) -> "Progress":
        """Begin step `index` of `count` equal ones."""
        return self.part(index / count, (index + 1) / count, stage)

    def _overall(self, fraction: float) -> float:
        return self.start + (self.end - self.start) * min(max(fraction, 0.0), 1.0)


SILENT = Progress()
