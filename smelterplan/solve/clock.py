"""The time that solving may take, where it went, and the threads that share it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

SPARE_SECONDS = 30.0
"""For the few LPs without which no plan could be delivered, if the time is up. They take a few seconds."""


class Clock:
    def __init__(self, seconds: float = float("inf"), threads: int = 1) -> None:
        self.threads = threads
        self.timings: dict[str, float] = defaultdict(float)
        self.ran_out = False
        """Whether a deadline has cut any work short. Until one does, no result depends on the time."""
        self.solver_error = ""
        """How HiGHS last failed, if it has. One failed solve proves nothing and stops nothing, but may explain much."""
        self._started = monotonic()
        self._deadline = self._started + seconds
        self._stage = "other"
        self._since = self._started

    @property
    def elapsed(self) -> float:
        return monotonic() - self._started

    @property
    def left(self) -> float:
        return max(0.0, self._deadline - monotonic())

    def is_up(self) -> bool:
        up = self.left <= 0
        self.ran_out |= up
        return up

    def spare(self) -> "Clock":
        """A clock for work that must be done even if this one has run out."""
        return Clock(max(self.left, SPARE_SECONDS), self.threads)

    def with_overtime(self, seconds: float) -> "Clock":
        """A clock that ends this long after this one."""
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
        """Count the block's time under this name, less that of stages inside it. For the main thread only."""
        outer = self._switch(name)
        try:
            yield
        finally:
            self._switch(outer)

    def _switch(self, name: str) -> str:
        now, before = monotonic(), self._stage
        self.timings[before] += now - self._since
        self._stage, self._since = name, now
        return before

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Independent solves, side by side. HiGHS releases the interpreter's lock, and each solve has one thread."""
        if self.threads == 1:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))
