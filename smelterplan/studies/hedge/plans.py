"""The plans that a hedge compares: each future's own, the weightiest's early decisions held, and the hedged one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from smelterplan.language.text import Text
from smelterplan.model.big_m import BigM
from smelterplan.model.data import Data
from smelterplan.planning.equilibrium.stated_plan import StatedPlan
from smelterplan.planning.robustness.hedge import Hedge
from smelterplan.planning.robustness.job import Found
from smelterplan.planning.robustness.setting import Setting
from smelterplan.records import Tables
from smelterplan.studies.hedge.futures import Future
from smelterplan.studies.jobs import Solve, origin_of
from smelterplan.studies.points import Result
from smelterplan.studies.sweep import Sweep


def same_early_decisions(one: Tables, other: Tables, learn_in: int) -> bool:
    """From the plans' tables alone, so it also audits a hedge."""

    def early(plan: Tables) -> tuple[list, np.ndarray]:
        paid = plan["investments"][plan["investments"].paid_year < learn_in].sort_values("project")
        furnaces, smelters = (plan[name][plan[name].year < learn_in] for name in ("furnace_years", "smelter_years"))
        tables = (
            paid[["project", "year"]],
            furnaces[["furnace", "year", "running"]],
            smelters[["smelter", "year", "open", "idle"]],
        )
        return [sorted(table.to_numpy().tolist()) for table in tables], paid["size"].to_numpy()

    (choices, sizes), (others, other_sizes) = early(one), early(other)
    return choices == others and np.allclose(sizes, other_sizes, rtol=1e-7, atol=1e-2)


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
    def weightiest(self) -> int:
        """Of equal weights, the first."""
        return int(np.argmax(self.weights))

    @cached_property
    def settings(self) -> list[Setting]:
        case, options = self.futures[0].point.case, self.sweep.options
        shape = len(case["smelters"]), len(case.periods)
        prices = None if self.sweep.national else np.full(shape, float(options.acid_price or 0))
        # A project paid for early has one size in all futures, so each must allow what any could use.
        sizes = [BigM(Data(future.point.case, options.independent)).size for future in self.futures]
        widest = {name: max(each.get(name, 0.0) for each in sizes) for own in sizes for name in own}
        return [
            Setting(future.point.case, options, prices, tuple((p, widest[p]) for p in own if widest[p] > own[p]))
            for future, own in zip(self.futures, sizes, strict=True)
        ]

    def values(self, plans: Sequence[StatedPlan]) -> list[float]:
        return [setting.value_of(plan) for setting, plan in zip(self.settings, plans, strict=True)]

    def mean(self, figures: Sequence[float]) -> float:
        return float(np.dot(self.weights, figures))

    def held(self, plan: Tables, origin: str | Hedge, known: Sequence[StatedPlan] = ()) -> list[Found]:
        """Each future with the early decisions of this plan. `known` has a plan with them for each."""
        jobs = {
            n: replace(self._job([n], origin, [[known[n].tables if known else plan]]), held=plan)
            for n, result in enumerate(self.own)
            if not same_early_decisions(plan, result.run.plan, self.learn_in)
        }
        if jobs:
            line = Text(
                "Futures to plan with the early decisions held: {n}",
                "Futuros por planificar con las primeras decisiones fijas: {n}",
            )
            self.sweep.say(line(n=len(jobs)))
        found = dict(zip(jobs, self.solve(list(jobs.values())), strict=True))
        return [found.get(n) or Found(result.bound, [_stated(result)]) for n, result in enumerate(self.own)]

    def hedged(self, start: Sequence[StatedPlan]) -> Found:
        """`start` is a plan for every future with the same early decisions, if one is known."""
        everyone, first = range(len(self.futures)), self.own[0].run.plan
        if all(same_early_decisions(first, result.run.plan, self.learn_in) for result in self.own):
            return Found(self.mean([result.bound for result in self.own]), [_stated(result) for result in self.own])
        self.sweep.say(Text("Planning all the futures together", "Planificando todos los futuros a la vez"))
        (found,) = self.solve([job := self._job(everyone, "", [[plan.tables for plan in start]] if start else [])])
        if not found.plans:
            return found
        # The gap is the mean's, so it could hide a poor plan for a future of little weight.
        known = start and same_early_decisions(start[0].tables, found.plans[0].tables, self.learn_in)
        again = (
            [[plan] for plan in start]
            if known
            else [f.plans for f in self.held(found.plans[0].tables, job, found.plans)]
        )
        plans = [
            max([plan, *others], key=setting.value_of)
            for setting, plan, others in zip(self.settings, found.plans, again, strict=True)
        ]
        return replace(found, plans=plans)

    def in_conflict(self) -> list[Future]:
        """Of futures that no early decisions can meet together: some that cannot either, with none to spare."""
        kept = list(range(len(self.futures)))
        for n in list(kept):
            if len(others := [each for each in kept if each != n]) > 1:
                job = self._job(others, "", [])
                any_plan = [replace(future, options=replace(future.options, gap=1e3)) for future in job.futures]
                kept = others if self.solve([replace(job, futures=any_plan)])[0].impossible else kept
        return [self.futures[n] for n in kept]

    def _job(self, chosen: Sequence[int], origin: str | Hedge, starts: Sequence[Sequence[Tables]]) -> Hedge:
        runs, total = [self.own[n].run for n in chosen], sum(self.weights[n] for n in chosen)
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
    run, summary = result.run, result.run.summary
    tables = run.iteration(summary["iteration"]).plan
    return StatedPlan(tables, summary["value_added_usd"], summary["baseline_usd"], summary.get("national_value_usd"))
