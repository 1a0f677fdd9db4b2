"""The deadline for solving, a record of the time that each stage took, and the threads that share the work."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

SPARE_SECONDS = 30.0
"""Allowed even after the deadline, for the few LPs without which no plan could be delivered. They need far less."""


class Clock:
    """A deadline `seconds` from now, and the number of solves that may run at once."""

    def __init__(self, seconds: float = float("inf"), threads: int = 1) -> None:
        self.threads = threads
        self.timings: dict[str, float] = defaultdict(float)
        self.ran_out = False
        """Whether a deadline has cut any work short. Until one does, no result depends on the time."""
        self.solver_error = ""
        """How HiGHS last failed, if it has. A failed solve does not stop the work, but may explain a missing plan."""
        self._started = monotonic()
        self._deadline = self._started + seconds
        self._stage = "other"
        self._stage_started = self._started

    @property
    def elapsed(self) -> float:
        return monotonic() - self._started

    @property
    def left(self) -> float:
        return max(0.0, self._deadline - monotonic())

    def is_up(self) -> bool:
        """Return whether the deadline has passed. The caller is expected to stop, so this also sets `ran_out`."""
        up = self.left <= 0
        self.ran_out |= up
        return up

    def spare(self) -> "Clock":
        """Return a clock for work that must be done even if this one has run out."""
        return Clock(max(self.left, SPARE_SECONDS), self.threads)

    def with_overtime(self, seconds: float) -> "Clock":
        """Return a clock that ends this long after this one."""
        return Clock(self._deadline - monotonic() + seconds, self.threads)

    @contextmanager
    def reserving(self, seconds: float) -> Iterator[None]:
        """Bring the deadline forward inside the block, so that these seconds are left after it."""
        deadline = self._deadline
        self._deadline -= seconds
        try:
            yield
        finally:
            self._deadline = deadline

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Add the block's time to `timings[name]`, less that of stages inside it. Call it from the main thread only."""
        outer = self._switch(name)
        try:
            yield
        finally:
            self._switch(outer)

    def _switch(self, name: str) -> str:
        """End the current stage and start this one. Returns the name of the one that ended."""
        now = monotonic()
        ended = self._stage
        self.timings[ended] += now - self._stage_started
        self._stage = name
        self._stage_started = now
        return ended

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Run independent solves in threads, and keep their order. That is parallel because HiGHS releases the GIL."""
        if self.threads == 1:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))
