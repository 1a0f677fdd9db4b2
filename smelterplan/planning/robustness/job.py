"""Jobs, which are pieces of solving that are not stored as runs, and their results.

Jobs are pickled and sent to the solver's process. A long one is done in stretches, each of which can be stored.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from smelterplan.planning.equilibrium.stated_plan import StatedPlan
from smelterplan.records import Options, Tables
from smelterplan.solve.clock import Clock


@dataclass(frozen=True)
class JobResult:
    """The result of a job, or of its stretches so far."""

    bound_usd: float
    """No plan is worth more. It is −inf if there is proven to be no plan."""
    plans: Sequence[StatedPlan] = ()
    """The best plan found, with one entry for each future of a hedge. It is empty if no plan was found."""
    stop_reason: str = "gap_reached"
    """Empty if the job can go on from `state`."""
    state: Tables = field(default_factory=dict)
    seconds: float = 0.0
    """The time spent in all the job's stretches so far."""

    @property
    def infeasible(self) -> bool:
        """Whether the job's problem is proven to have no plan."""
        return self.bound_usd == -np.inf


class Job(Protocol):
    """A piece of solving. `studies/keys.py` lists the values that identify each kind, so that its result is kept."""

    @property
    def options(self) -> Options: ...

    def run(self, clock: Clock, last: JobResult | None) -> JobResult:
        """Run one stretch. `last` is the result of the stretch before, if there was one."""


def run_jobs(jobs: Sequence[tuple[Job, JobResult | None]], threads: int) -> list[JobResult]:
    """Run one stretch of each job, in parallel. No result depends on the other jobs, or on the number of threads."""

    def run(pair: tuple[Job, JobResult | None]) -> JobResult:
        job, last = pair
        spent = last.seconds if last else 0.0
        clock = Clock(job.options.time_limit - spent, max(threads // len(jobs), 1))
        return replace(job.run(clock, last), seconds=spent + clock.elapsed)

    return Clock(threads=threads).map(run, jobs)
