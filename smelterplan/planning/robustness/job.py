"""A piece of solving that is no run of its own, and what it finds. Jobs travel to the solver's process."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from smelterplan.planning.equilibrium.stated_plan import StatedPlan
from smelterplan.records import Options, Tables
from smelterplan.solve.clock import Clock


@dataclass(frozen=True)
class Found:
    bound_usd: float
    """It is −inf if there is proven to be no plan."""
    plans: Sequence[StatedPlan] = ()
    """The best plan found, for each future. There are none if none was."""
    stop_reason: str = "gap_reached"
    """Empty if the job can go on from `state`."""
    state: Tables = field(default_factory=dict)
    seconds: float = 0.0
    """In all its stretches so far."""

    @property
    def impossible(self) -> bool:
        return self.bound_usd == -np.inf


class Job(Protocol):
    """Its repr is the same for two jobs exactly when either answers the other."""

    @property
    def options(self) -> Options: ...

    def run(self, clock: Clock, last: Found | None) -> Found: ...


def run_jobs(jobs: Sequence[tuple[Job, Found | None]], threads: int) -> list[Found]:
    """A stretch of each, side by side. No result depends on the others, nor on the number of threads."""

    def run(pair: tuple[Job, Found | None]) -> Found:
        job, last = pair
        spent = last.seconds if last else 0.0
        clock = Clock(job.options.time_limit - spent, max(threads // len(jobs), 1))
        return replace(job.run(clock, last), seconds=spent + clock.elapsed)

    return Clock(threads=threads).map(run, jobs)
