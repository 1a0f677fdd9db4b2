"""A decision's margin: the value of the best plan that takes it, less that of the best plan that does not.

It is worked out from all the plans found, and its range from the bounds on its two sides.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from smelterplan.inputs.case.case import Case
from smelterplan.planning.equilibrium.stated_plan import StatedPlan
from smelterplan.planning.robustness.job import JobResult
from smelterplan.planning.robustness.margins import BestPlan, Decision, sides_of
from smelterplan.planning.robustness.setting import Setting
from smelterplan.records import Tables, scale_of
from smelterplan.report.decisions import Decisions, decisions_of
from smelterplan.solve.gap import ROUNDING, sound_bound_usd
from smelterplan.studies.jobs import Solve
from smelterplan.studies.points import Difference

FIRM_YES, CLOSE_CALL, FIRM_NO = VERDICTS = ("firm_yes", "close_call", "firm_no")


@dataclass(frozen=True, eq=False)
class Plan:
    setting: Setting
    stated: StatedPlan
    varied: str = ""
    """The smelter whose decision was reversed to find it."""

    @property
    def tables(self) -> Tables:
        return self.stated.tables

    @cached_property
    def value(self) -> float:
        return self.setting.value_of(self.stated)

    @cached_property
    def decisions(self) -> Decisions:
        return decisions_of(self.setting.case, self.tables)


@dataclass(frozen=True, eq=False)
class Margin:
    decision: Decision
    taken: bool
    """Whether the best plan found takes the decision."""
    ours: Sequence[Plan]
    """The plans found that decide as the best one does, the best first."""
    rivals: Sequence[Plan]
    """The plans found that decide the other way, the best first."""
    amount: Difference
    """The margin. It is infinite if one side is proven to have no plan, and NaN if none was found for it in time."""
    other_side: JobResult

    @property
    def verdict(self) -> str:
        if not self.amount.decided:
            return CLOSE_CALL
        return FIRM_YES if self.amount.low > 0 else FIRM_NO

    @property
    def is_forced(self) -> bool:
        return math.isinf(self.amount.change)

    @property
    def is_token(self) -> bool:
        """Whether this is a rejected project that, when forced, is built in the last year, where it loses least."""
        if self.taken or self.decision.by or not (self.decision.is_project and self.rivals):
            return False
        return self.rivals[0].decisions.built[self.decision.name] == self.ours[0].setting.case.years[-1]

    @cached_property
    def is_minor(self) -> bool:
        """Whether this is a small project that, when forced, is built only in the last year."""
        return self.is_token and not is_large(self.ours[0].setting.case, self.decision)


def decisions_in(case: Case, by: int | None = None) -> list[Decision]:
    """A decision for every smelter, and for every project that has not been paid for."""
    units = {
        unit: smelter
        for kind in ("furnace", "precipitator", "acid_plant")
        for unit, smelter in case[f"{kind}s"][[kind, "smelter"]].to_numpy()
    }
    sunk = set(case["commitments"].query("action == 'built'")["name"])
    projects = [
        Decision(p.project, units[p.unit], True, by) for p in case["projects"].itertuples() if p.project not in sunk
    ]
    return [*(Decision(name, name, False, by) for name in case["smelters"].smelter), *projects]


def is_large(case: Case, decision: Decision) -> bool:
    """Whether the decision is about a whole smelter or a furnace."""
    units = case["projects"].set_index("project").unit
    return not decision.is_project or units[decision.name] in set(case["furnaces"].furnace)


def margins_of(asked: Sequence[tuple[BestPlan, JobResult, Decision]], solve: Solve) -> list[Margin]:
    """Solve each decision's other side, and return its margin.

    Each item of `asked` is the job for a best plan, what that job found, and a decision. A plan found for one decision
    counts towards the margin of every other in the same setting.
    """
    sides = [sides_of(job, best, decision, is_large(job.setting.case, decision)) for job, best, decision in asked]
    jobs = [side for its_sides in sides for side in its_sides]
    found = dict(zip(jobs, solve(jobs), strict=True))
    plans = {job: [Plan(job.setting, best.plans[0])] for job, best, _ in asked}
    for side, outcome in found.items():
        plans[side.best] += [Plan(side.best.setting, plan, side.decision.smelter) for plan in outcome.plans]
    return [_margin(first.decision, plans[first.best], first.found, found[first]) for first, *_ in sides]


def _margin(decision: Decision, plans: Sequence[Plan], best: JobResult, other_side: JobResult) -> Margin:
    """The bound of `best` holds for every plan. That of `other_side` holds for those that reverse its decision."""
    ranked = sorted(plans, key=lambda plan: -plan.value)
    sides = {taken: [plan for plan in ranked if decision.taken_in(plan.tables) == taken] for taken in (True, False)}
    values = {taken: side[0].value if side else -math.inf for taken, side in sides.items()}
    first = decision.taken_in(best.plans[0].tables)
    bounds = {
        first: sound_bound_usd(values[first], best.bound_usd),
        not first: sound_bound_usd(values[not first], other_side.bound_usd, best.bound_usd),
    }
    low = values[True] - bounds[False]
    high = bounds[True] - values[False]
    change = values[True] - values[False] if all(sides.values()) or other_side.infeasible else math.nan
    noise = ROUNDING * scale_of(ranked[0].value)
    taken = decision.taken_in(ranked[0].tables)
    amount = Difference(change, low, high, low > noise or high < -noise)
    return Margin(decision, taken, sides[taken], sides[not taken], amount, other_side)
