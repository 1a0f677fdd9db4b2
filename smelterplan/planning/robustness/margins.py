"""The two jobs behind a decision's margin: the best plan, and the best plan with that decision taken the other way.

Planning each other side in full would be slow, so it is screened first. At fixed concentrate prices the Lagrangian
bound is a sum over smelters, and a decision belongs to one smelter. So one MILP, with the decision reversed, bounds the
other side: the other smelters' terms stay as they are. That smelter's new pattern among the others' old ones gives a
plan. Only where this bound and this plan leave the question open is the other side solved by branch and price.
"""

import copy
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count
from typing import Literal

import numpy as np

from smelterplan.audit.plan import audit_plan
from smelterplan.errors import AuditError
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text
from smelterplan.market.national_value import national_lines
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.equilibrium.stated_plan import stated_bound
from smelterplan.planning.national.rounds import run_branch_and_price, state_of
from smelterplan.planning.robustness.job import JobResult
from smelterplan.planning.robustness.search import (
    KnownPlan,
    bound_usd_without_plan,
    duals_and_cuts,
    offer_known,
    solve_root,
    with_columns_held,
)
from smelterplan.planning.robustness.setting import Setting, compiled
from smelterplan.records import Options, Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition, Fixings, LagrangianBound
from smelterplan.solve.gap import Target
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import combination_in, combination_of, pattern_position, swapped

Timing = Literal["best", "in_earnest", "at_last"]
"""When the other side of a decision is taken.

The cheapest way to satisfy "build it" is often to build it in the last year. The variants after `best` force another
timing, so that a change of inputs can be tested against a realistic plan. They are only screened, and never solved in
full.

- `best`: whenever is best.
- `in_earnest`: a project is in service as soon as it can be, a smelter that stays open never idles, and one that closes
  does so at once.
- `at_last`: a smelter operates until it closes, in the last year.
"""
SCREENED = "screened"
"""The stop reason of a side that one smelter's MILP settled."""
_STRETCHES_IF_WORSE = 2
"""A side that is proven worse than the best plan gets this many stretches, and a last. More would narrow its range, but
not change its verdict."""
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Decision:
    """A yes-or-no decision: that a project is paid for by the year `by`, or that a smelter is open in that year.

    With no such year, it is that the project is built within the horizon, or that the smelter is open at its end.
    """

    name: str
    smelter: str
    is_project: bool
    by: int | None = None

    def taken_in(self, plan: Tables) -> bool:
        """Return whether this plan says yes to the decision."""
        years = plan["smelter_years"]
        last = self.by or years.year.max()
        if self.is_project:
            built = plan["investments"]
            return self.name in set(built.project[built.paid_year <= last])
        return bool(years.open[(years.smelter == self.name) & (years.year == last)].any())


@dataclass(frozen=True, eq=False)
class BestPlan:
    """The job of finding a setting's best plan, starting from `plans` that are known.

    This plan's gap widens the range of every margin, so its root is solved towards the `finer` gap.
    """

    setting: Setting
    finer_gap: float
    origin: str
    """Identifies the plans that it starts from, which are too large to be part of its key."""
    plans: Sequence[Tables] = field(repr=False)
    state: Tables | None = field(default=None, repr=False)
    """The solver's state from a run in the same setting, whose concentrate prices and cuts it starts from."""
    bound_usd: float = field(default=np.inf, repr=False)

    @property
    def options(self) -> Options:
        return self.setting.options

    def run(self, clock: Clock, last: JobResult | None) -> JobResult:
        search = _new_search(self.setting, {}, self.finer_gap, self.plans, clock)
        duals, cuts = duals_and_cuts(self.state) if self.state else (None, {})
        tolerance = Target(self.finer_gap).tolerance(search.value if search.best else 0)
        tree = solve_root(
            search, replace(self.options, gap=self.finer_gap), tolerance, duals, cuts, self.bound_usd / 1e6
        )
        if search.best is None:
            return JobResult(bound_usd_without_plan(tree))
        # The state is taken before branching: to screen all plans, the root's prices are better than a later node's.
        state = state_of(tree, search, "")
        while run_branch_and_price(tree, search, Target(self.options.gap)):
            pass
        return replace(_audited_result(self.setting, search, tree.bound), state=state)


@dataclass(frozen=True, eq=False)
class OtherSide:
    """The job of finding the best plan in which a decision is `taken`, or is not."""

    best: BestPlan
    decision: Decision
    taken: bool
    found: JobResult = field(repr=False)
    """The result of the job `best`."""
    timing: Timing = "best"

    @property
    def options(self) -> Options:
        return self.best.options

    def run(self, clock: Clock, last: JobResult | None) -> JobResult:
        held = self._held_columns()
        if not held:
            return JobResult(-np.inf)
        setting = self.best.setting
        finer = Target(self.best.finer_gap)
        problem = compiled(setting).problem
        (best_plan,) = self.found.plans
        best_value = setting.value_of(best_plan) / 1e6

        fixings = {pattern_position(problem, column): int(value) for column, value in held.items()}
        screening = _screen(self.found, setting, fixings, finer.tolerance(best_value), clock)
        if screening.bound == -np.inf:
            return JobResult(-np.inf, stop_reason=SCREENED)
        bound = min(screening.bound, self.found.bound_usd / 1e6)

        on_this_side = [plan for plan in self.best.plans if self.decision.taken_in(plan) == self.taken]
        known = on_this_side if self.timing == "best" else []
        search = _new_search(setting, held, finer.gap, known, clock, typical_value=best_value)
        smelter, _ = next(iter(fixings))
        if pattern := screening.patterns[smelter]:
            search.try_combinations([swapped(combination_in(problem, best_plan.tables), smelter, pattern)])

        def gap_needed(bound: float) -> Target:
            """Ask for the finer gap only if the margin's sign is undecided, and that gap could decide it."""
            is_undecided = bound >= best_value
            could_be_decided = abs(best_value - search.value) > finer.allowed_excess(best_value) / 2
            return finer if is_undecided and could_be_decided else Target(self.options.gap)

        target = gap_needed(bound)
        is_proven = search.best is not None and bound <= target.proving_bound(search.value)
        if is_proven or self.timing != "best":
            result = _audited_result(setting, search, bound) if search.best else JobResult(1e6 * bound)
            return replace(result, stop_reason=SCREENED)

        duals, cuts = duals_and_cuts(self.found.state)
        tree = solve_root(
            search, replace(self.options, gap=target.gap), target.tolerance(best_value), duals, cuts, bound
        )
        if search.best is None:
            return JobResult(bound_usd_without_plan(tree), stop_reason="time_limit")
        for stretches in count(1):
            can_go_on = run_branch_and_price(tree, search, Target(self.options.gap))
            if not can_go_on or (tree.bound < best_value and stretches >= _STRETCHES_IF_WORSE):
                break
        # The finer gap gets only one stretch, since it may be out of reach however many it gets.
        run_branch_and_price(tree, search, gap_needed(tree.bound))
        search.polish()
        tree.discard_false_bounds(search.best)
        return _audited_result(setting, search, tree.bound)

    def _held_columns(self) -> dict[int, bool]:
        """Return the binaries that put a plan on this side, with their values. They all belong to one smelter.

        There are none for a project that cannot be built in time.
        """
        data, problem = compiled(self.best.setting)
        name, smelter = self.decision.name, self.decision.smelter
        last = self.decision.by or data.years[-1]
        in_earnest = self.timing == "in_earnest"
        if self.decision.is_project:
            years = [t for p in data.projects if p.name == name for t in p.years if t - p.lead_years <= last]
            if not years:
                return {}
            column = problem.family("in_service")[smelter, name, years[0] if in_earnest else years[-1]]
        else:
            closes_at_once = in_earnest and not self.taken
            column = problem.family("open")[smelter, data.years[0] if closes_at_once else last]

        held = {column: self.taken}
        must_operate = self._years_to_operate(data.years, last)
        for family, value in (("open", True), ("idle", False)):
            columns = problem.family(family)
            held |= {columns[smelter, year]: value for year in must_operate if (smelter, year) in columns}
        return held

    def _years_to_operate(self, years: range, last: int) -> list[int]:
        """Return the years in which this timing requires the smelter to be open and not idle."""
        if self.timing == "at_last":
            return list(range(years[0], last))
        if self.timing != "in_earnest" or not self.taken:
            return []
        # The smelter must operate no less than in the best plan. Otherwise a plan that merely closes it sooner would
        # seem to win.
        rows = self.found.plans[0].tables["smelter_years"]
        operating = sorted(rows.year[(rows.smelter == self.decision.smelter) & rows.open & ~rows.idle])
        if self.decision.is_project:
            return operating
        return [year for year in years if min(operating, default=last) <= year <= last]


def sides_of(best: BestPlan, found: JobResult, decision: Decision, costly: bool) -> list[OtherSide]:
    """Return the jobs for one decision, given the best plan's job and its result.

    The first job bounds the decision's other side. Any further ones give plans with another `Timing`, against which
    changes of the inputs are tested. Only a `costly` decision gets one that is in earnest.
    """
    plan = found.plans[0].tables
    other_side = OtherSide(best, decision, not decision.taken_in(plan), found)
    sides = [other_side]
    if costly and (other_side.taken or not decision.is_project):
        sides.append(replace(other_side, timing="in_earnest"))
    if other_side.taken and not decision.is_project:
        rows = plan["smelter_years"][plan["smelter_years"].smelter == decision.name]
        is_open = rows.open[rows.year <= (decision.by or rows.year.max())]
        closes_midway = 0 < is_open.sum() < len(is_open) - 1
        if closes_midway:
            sides.append(replace(other_side, taken=False, timing="at_last"))
    return sides


def _new_search(
    setting: Setting, held: dict[int, bool], gap: float, plans: Sequence[Tables], clock: Clock, typical_value: float = 0
) -> LocalSearch:
    """Start a local search, with these columns held, from the best of these plans that is feasible.

    Its precision follows from `gap` and that plan's value, or from `typical_value` if there is no such plan.
    """
    model = compiled(setting)
    search = LocalSearch(with_columns_held(model.problem, held) if held else model.problem, clock, 0, None)
    offer_known(search, [KnownPlan.read(model, plan) for plan in plans])
    search.precision = precision_for(Target(gap).tolerance(search.value if search.best else typical_value))
    return search


def _screen(best: JobResult, setting: Setting, fixings: Fixings, tolerance: float, clock: Clock) -> LagrangianBound:
    """Return the Lagrangian bound under these fixings, at the best plan's concentrate prices.

    The smelters without fixings are solved only once for all decisions. Each job takes a shallow copy of one cached
    decomposition, so it has a clock of its own but shares the cache of solved pricing problems. The first job fills
    that cache while it holds the lock.
    """
    duals, cuts = duals_and_cuts(best.state)
    with _ONE_AT_A_TIME:
        decomposition = copy.copy(_shared_decomposition(setting, tuple(cuts.items())))
        decomposition.clock = clock
        starts = dict(enumerate(combination_of(decomposition.problem, SolverState.from_tables(best.state).x)))
        decomposition.lagrangian_bound(duals, {}, tolerance / 3, starts)
    return decomposition.lagrangian_bound(duals, fixings, tolerance / 3, {})


@lru_cache(maxsize=4)
def _shared_decomposition(setting: Setting, cuts: tuple) -> Decomposition:
    return Decomposition(compiled(setting).problem, milp_solver(setting.options.solver), Clock(), dict(cuts))


def _audited_result(setting: Setting, search: LocalSearch, bound: float) -> JobResult:
    """Return the incumbent as a job's result. Raises AuditError if it fails the audit."""
    assert search.best
    plan = setting.stated_plan(search.best.x)
    if setting.prices is None:
        plan = replace(plan, tables={**plan.tables, "national_lines": national_lines(setting.case, plan.tables)})
    totals = {"value_added_usd": plan.value_added_usd, "national_value_usd": plan.national_value_usd}
    if findings := audit_plan(setting.case, plan.tables, setting.options, **totals):
        heading = Text("The audit fails:")
        raise AuditError(joined([heading, *(finding.message for finding in findings[:20])], "\n"))
    bound_usd = stated_bound(bound, setting.value_of(plan))
    reason = "time_limit" if search.clock.ran_out else "gap_reached"
    return JobResult(np.inf if bound_usd is None else bound_usd, [plan], reason)
