"""A decision's margin, from all the plans found and the bounds on its two sides."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from smelterplan.inputs.case.case import Case
from smelterplan.planning.equilibrium.stated_plan import StatedPlan
from smelterplan.planning.robustness.job import Found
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
    """By the best plan found."""
    ours: Sequence[Plan]
    """The plans found on that side, the best first."""
    rivals: Sequence[Plan]
    """Those on the other."""
    amount: Difference
    """With it, less without it. It is infinite if a side is proven to have no plan, and NaN if it has none yet."""
    other_side: Found

    @property
    def verdict(self) -> str:
        return CLOSE_CALL if not self.amount.decided else FIRM_YES if self.amount.low > 0 else FIRM_NO

    @property
    def is_forced(self) -> bool:
        return math.isinf(self.amount.change)

    @property
    def is_token(self) -> bool:
        """Whether the best way to take a rejected project is in the last year, when it loses least."""
        if self.taken or self.decision.by or not (self.decision.is_project and self.rivals):
            return False
        return self.rivals[0].decisions.built[self.decision.name] == self.ours[0].setting.case.years[-1]

    @cached_property
    def is_minor(self) -> bool:
        """A small project that is of interest only as a token."""
        return self.is_token and not is_large(self.ours[0].setting.case, self.decision)


def decisions_in(case: Case, by: int | None = None) -> list[Decision]:
    """Every smelter, and every project that has not been paid for."""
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
    """A smelter, or a furnace."""
    units = case["projects"].set_index("project").unit
    return not decision.is_project or units[decision.name] in set(case["furnaces"].furnace)


def margins_of(asked: Sequence[tuple[BestPlan, Found, Decision]], solve: Solve) -> list[Margin]:
    """Each decision, given a best plan's job and what that found. A plan counts for every margin of its setting."""
    sides = [sides_of(job, best, decision, is_large(job.setting.case, decision)) for job, best, decision in asked]
    jobs = [side for own in sides for side in own]
    found = dict(zip(jobs, solve(jobs), strict=True))
    plans = {job: [Plan(job.setting, best.plans[0])] for job, best, _ in asked}
    for side, each in found.items():
        plans[side.best] += [Plan(side.best.setting, plan, side.decision.smelter) for plan in each.plans]
    return [_margin(first.decision, plans[first.best], first.found, found[first]) for first, *_ in sides]


def _margin(decision: Decision, plans: Sequence[Plan], best: Found, other_side: Found) -> Margin:
    """`best` bounds every plan, and `other_side` those that decide otherwise than its own."""
    ranked = sorted(plans, key=lambda plan: -plan.value)
    sides = {taken: [plan for plan in ranked if decision.taken_in(plan.tables) == taken] for taken in (True, False)}
    values = {taken: side[0].value if side else -math.inf for taken, side in sides.items()}
    first = decision.taken_in(best.plans[0].tables)
    bounds = {
        first: sound_bound_usd(values[first], best.bound_usd),
        not first: sound_bound_usd(values[not first], other_side.bound_usd, best.bound_usd),
    }
    low, high = values[True] - bounds[False], bounds[True] - values[False]
    change = values[True] - values[False] if all(sides.values()) or other_side.impossible else math.nan
    noise, taken = ROUNDING * scale_of(ranked[0].value), decision.taken_in(ranked[0].tables)
    amount = Difference(change, low, high, low > noise or high < -noise)
    return Margin(decision, taken, sides[taken], sides[not taken], amount, other_side)
