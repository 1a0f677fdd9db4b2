"""The plans that a hedge compares. Early decisions are those taken before the future is known.

- Each future's own best plan, made with perfect foresight.
- The unhedged plan: the early decisions made for the likeliest future, held in every other.
- The hedged plan: the early decisions that give the best weighted mean over all the futures.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from smelterplan.language.text import Text
from smelterplan.model.big_m import BigM
from smelterplan.model.data import Data
from smelterplan.planning.equilibrium.stated_plan import StatedPlan
from smelterplan.planning.robustness.hedge import Hedge
from smelterplan.planning.robustness.job import JobResult
from smelterplan.planning.robustness.setting import Setting
from smelterplan.records import Tables
from smelterplan.studies.hedge.futures import Future
from smelterplan.studies.jobs import Solve, origin_of
from smelterplan.studies.points import Result
from smelterplan.studies.sweep import Sweep


def same_early_decisions(one: Tables, other: Tables, learn_in: int) -> bool:
    """Whether two plans decide alike before `learn_in`. It reads only their tables, so it also serves as an audit."""

    def early(plan: Tables) -> tuple[list, np.ndarray]:
        paid = plan["investments"][plan["investments"].paid_year < learn_in].sort_values("project")
        furnaces, smelters = (plan[name][plan[name].year < learn_in] for name in ("furnace_years", "smelter_years"))
        tables = (
            paid[["project", "year"]],
            furnaces[["furnace", "year", "running"]],
            smelters[["smelter", "year", "open", "idle"]],
        )
        return [sorted(table.to_numpy().tolist()) for table in tables], paid["size"].to_numpy()

    choices, sizes = early(one)
    other_choices, other_sizes = early(other)
    return choices == other_choices and np.allclose(sizes, other_sizes, rtol=1e-7, atol=1e-2)


@dataclass(frozen=True)
class Hedging:
    sweep: Sweep
    futures: Sequence[Future]
    own: Sequence[Result]
    """Each future's own best plan."""
    learn_in: int
    solve: Solve

    @cached_property
    def weights(self) -> list[float]:
        return [future.weight for future in self.futures]

    @property
    def likeliest(self) -> int:
        """The index of the future with the greatest weight. Of several, it is the first."""
        return int(np.argmax(self.weights))

    @cached_property
    def settings(self) -> list[Setting]:
        """Each future's case with the objective to maximise."""
        case = self.futures[0].point.case
        options = self.sweep.options
        shape = len(case["smelters"]), len(case.periods)
        prices = None if self.sweep.national else np.full(shape, float(options.acid_price or 0))
        # A project paid for early has one size in all futures, so each must allow what any could use.
        sizes = [BigM(Data(future.point.case, options.independent)).size for future in self.futures]
        widest = {name: max(limits.get(name, 0.0) for limits in sizes) for projects in sizes for name in projects}
        settings = []
        for future, limits in zip(self.futures, sizes, strict=True):
            widened = tuple((name, widest[name]) for name in limits if widest[name] > limits[name])
            settings.append(Setting(future.point.case, options, prices, widened))
        return settings

    def values(self, plans: Sequence[StatedPlan]) -> list[float]:
        return [setting.value_of(plan) for setting, plan in zip(self.settings, plans, strict=True)]

    def mean(self, figures: Sequence[float]) -> float:
        return float(np.dot(self.weights, figures))

    def held(self, plan: Tables, origin: str | Hedge, known: Sequence[StatedPlan] = ()) -> list[JobResult]:
        """Plan each future with the early decisions of `plan` held.

        `origin` is the id of the run, or the job, that found `plan`. `known` may give each future a plan to start from,
        which has those decisions.
        """
        jobs = {
            n: replace(self._job([n], origin, [[known[n].tables if known else plan]]), held=plan)
            for n, result in enumerate(self.own)
            if not same_early_decisions(plan, result.run.plan, self.learn_in)
        }
        if jobs:
            line = Text("Futures to plan with the early decisions held: {n}")
            self.sweep.say(line(n=len(jobs)))
        found = dict(zip(jobs, self.solve(list(jobs.values())), strict=True))
        return [found.get(n) or JobResult(result.bound, [_stated(result)]) for n, result in enumerate(self.own)]

    def hedged(self, start: Sequence[StatedPlan]) -> JobResult:
        """Plan all the futures together. `start` is empty, or has a plan for each with the same early decisions."""
        first = self.own[0].run.plan
        if all(same_early_decisions(first, result.run.plan, self.learn_in) for result in self.own):
            return JobResult(self.mean([result.bound for result in self.own]), [_stated(result) for result in self.own])
        self.sweep.say(Text("Planning all the futures together"))
        starts = [[plan.tables for plan in start]] if start else []
        job = self._job(range(len(self.futures)), "", starts)
        (found,) = self.solve([job])
        if not found.plans:
            return found
        # The gap is that of the mean, so it could hide a poor plan for a future of little weight. Each future is
        # therefore planned by itself with these early decisions, unless `start` already holds such plans.
        if start and same_early_decisions(start[0].tables, found.plans[0].tables, self.learn_in):
            again: list[Sequence[StatedPlan]] = [[plan] for plan in start]
        else:
            again = [alone.plans for alone in self.held(found.plans[0].tables, job, found.plans)]
        plans = [
            max([plan, *others], key=setting.value_of)
            for setting, plan, others in zip(self.settings, found.plans, again, strict=True)
        ]
        return replace(found, plans=plans)

    def in_conflict(self) -> list[Future]:
        """When no early decisions suit all the futures, find a minimal set of them that conflict.

        This is a deletion filter: a future is dropped if the rest still conflict without it.
        """
        kept = list(range(len(self.futures)))
        for n in list(kept):
            others = [other for other in kept if other != n]
            if len(others) > 1:
                job = self._job(others, "", [])
                # With so wide a gap, the search stops at the first feasible plan.
                any_plan = [replace(future, options=replace(future.options, gap=1e3)) for future in job.futures]
                (found,) = self.solve([replace(job, futures=any_plan)])
                if found.infeasible:
                    kept = others
        return [self.futures[n] for n in kept]

    def _job(self, chosen: Sequence[int], origin: str | Hedge, starts: Sequence[Sequence[Tables]]) -> Hedge:
        """The job that plans the futures with these indices together, with their weights scaled to add up to 1."""
        runs = [self.own[n].run for n in chosen]
        total = sum(self.weights[n] for n in chosen)
        weights = [self.weights[n] / total for n in chosen]
        return Hedge(
            futures=[self.settings[n] for n in chosen],
            weights=weights,
            learn_in=self.learn_in,
            origin=origin_of(origin, *(run.manifest["run_id"] for run in runs)),
            states=[run.iteration(run.summary["iteration"]).state for run in runs],
            starts=starts,
            bound_usd=float(np.dot(weights, [self.own[n].bound for n in chosen])),
        )


def _stated(result: Result) -> StatedPlan:
    summary = result.run.summary
    tables = result.run.iteration(summary["iteration"]).plan
    return StatedPlan(tables, summary["value_added_usd"], summary["baseline_usd"], summary.get("national_value_usd"))
