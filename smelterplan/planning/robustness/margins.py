"""The best plan, and the best with one decision taken the other way.

At fixed concentrate prices the bound is a sum over smelters. A decision is one smelter's, so one MILP bounds its other
side, and that smelter's new pattern among the others' old ones gives a plan. Only where these leave the question open
is the other side planned in full.
"""

import copy
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from smelterplan.audit.plan import audit_plan
from smelterplan.errors import AuditError
from smelterplan.market.national_value import national_lines
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.equilibrium.stated_plan import stated_bound
from smelterplan.planning.national.rounds import in_tree, polish, state_of
from smelterplan.planning.robustness.job import Found
from smelterplan.planning.robustness.search import at_root, bound_without_plan, holding, offer_known, prices_and_cuts
from smelterplan.planning.robustness.setting import Setting, compiled
from smelterplan.records import Options, Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition, LagrangianBound
from smelterplan.solve.gap import Target
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import combination_in, combination_of, integer_columns, swapped
from smelterplan.solve.stored_plan import streams_in

Manner = Literal["best", "in_earnest", "at_last"]
"""The best way to take a poor side is often a token, in the last year. Other inputs would call for other ways.

`in_earnest`: a project is in service as soon as it can be, an open smelter never idles, and one that closes does so at
once. `at_last`: a smelter operates until it closes, in the last year. These two are only screened.
"""
SCREENED = "screened"
"""The stop reason of a side that one smelter's MILP settled."""
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Decision:
    """A project paid for by the year `by`, or a smelter open in it.

    With no such year: a project built within the horizon, or a smelter open in the plan's last period.
    """

    name: str
    smelter: str
    is_project: bool
    by: int | None = None

    def __repr__(self) -> str:
        """Stored checkpoints are found by this, and those from before `by` existed must still be."""
        year = "" if self.by is None else f", by={self.by}"
        return f"Decision(name={self.name!r}, smelter={self.smelter!r}, is_project={self.is_project}{year})"

    def taken_in(self, plan: Tables) -> bool:
        built, years = plan["investments"], plan["smelter_years"]
        last = self.by or years.year.max()
        if self.is_project:
            return self.name in set(built.project[built.paid_year <= last])
        return bool(years.open[(years.smelter == self.name) & (years.year == last)].any())


@dataclass(frozen=True, eq=False)
class BestPlan:
    """From plans that are known. Every range holds its gap, so it is taken on towards the `finer` one."""

    setting: Setting
    finer: float
    origin: str
    """Names the plans that it starts from."""
    plans: Sequence[Tables] = field(repr=False)
    state: Tables | None = field(default=None, repr=False)
    """That of a run in the same setting."""
    bound_usd: float = field(default=np.inf, repr=False)

    @property
    def options(self) -> Options:
        return self.setting.options

    def run(self, clock: Clock, last: Found | None) -> Found:
        search = _search(self.setting, {}, self.finer, self.plans, clock)
        duals, cuts = prices_and_cuts(self.state) if self.state else (None, {})
        tolerance = Target(self.finer).tolerance(search.value if search.best else 0)
        tree = at_root(search, replace(self.options, gap=self.finer), tolerance, duals, cuts, self.bound_usd / 1e6)
        if search.best is None:
            return Found(bound_without_plan(tree))
        # The root's prices give a bound on every plan, which those of a later node would not do as well.
        state = state_of(tree, search, "")
        while in_tree(tree, search, Target(self.options.gap)):
            pass
        return replace(_audited(self.setting, search, tree.bound), state=state)


@dataclass(frozen=True, eq=False)
class OtherSide:
    """The best plan that takes a decision, or does not."""

    best: BestPlan
    decision: Decision
    taken: bool
    found: Found = field(repr=False)
    """What `best` found."""
    manner: Manner = "best"

    @property
    def options(self) -> Options:
        return self.best.options

    def run(self, clock: Clock, last: Found | None) -> Found:
        setting, finer, (plan,) = self.best.setting, self.best.finer, self.found.plans
        if not (held := self._held()):
            return Found(-np.inf)
        problem, to_beat = compiled(setting)[1], setting.value_of(plan) / 1e6
        smelter = int(problem.column_smelter[next(iter(held))])
        places = np.searchsorted(integer_columns(problem)[smelter], list(held)).tolist()
        fixings = {(smelter, place): int(value) for place, value in zip(places, held.values(), strict=True)}
        screen = _screen(self.found, setting, fixings, Target(finer).tolerance(to_beat), clock)
        if screen.bound == -np.inf:
            return Found(-np.inf, stop_reason=SCREENED)
        bound, pattern = min(screen.bound, self.found.bound_usd / 1e6), screen.patterns[smelter]
        known = [each for each in self.best.plans if self.decision.taken_in(each) == self.taken]
        search = _search(setting, held, finer, known if self.manner == "best" else [], clock, to_beat)
        search.try_combinations([swapped(combination_in(problem, plan.tables), smelter, pattern)] if pattern else [])

        def needed(bound: float) -> Target:
            """The finer gap, if the margin is undecided and not so small that this too would hide it."""
            could_tell = bound >= to_beat and abs(to_beat - search.value) > Target(finer).allowed_excess(to_beat) / 2
            return Target(finer if could_tell else self.options.gap)

        if self.manner != "best" or (search.best and bound <= needed(bound).proving(search.value)):
            return replace(
                _audited(setting, search, bound) if search.best else Found(1e6 * bound), stop_reason=SCREENED
            )
        options, tolerance = replace(self.options, gap=needed(bound).gap), needed(bound).tolerance(to_beat)
        tree = at_root(search, options, tolerance, *prices_and_cuts(self.found.state), bound)
        if search.best is None:
            return Found(bound_without_plan(tree), stop_reason="time_limit")
        while in_tree(tree, search, Target(self.options.gap)):
            pass
        # The finer gap gets one stretch, since no number of them may reach it.
        in_tree(tree, search, needed(tree.bound))
        polish(search)
        tree.hold_against(search.best)
        return _audited(setting, search, tree.bound)

    def _held(self) -> dict[int, bool]:
        """The columns that say so, all of one smelter. There are none for a project that cannot be built."""
        (data, problem), decision, earnest = compiled(self.best.setting), self.decision, self.manner == "in_earnest"
        j, last = decision.smelter, decision.by or data.years[-1]
        plan = self.found.plans[0].tables["smelter_years"]
        operating = set(plan.year[(plan.smelter == j) & plan.open & ~plan.idle])
        if decision.is_project:
            years = [t for p in data.projects if p.name == decision.name for t in p.years if t - p.lead_years <= last]
            if not years:
                return {}
            column = problem.family("in_service")[j, decision.name, years[0 if earnest else -1]]
        else:
            column = problem.family("open")[j, data.years[0] if earnest and not self.taken else last]
            operating = {t for t in data.years if min(operating, default=last) <= t <= last}
        if self.manner == "at_last":
            operating = set(range(data.years[0], last))
        elif not (earnest and self.taken):
            operating = set()
        # In earnest its smelter operates no less. Or else a rival that merely closes sooner would seem to win.
        keys = [(family, (j, t)) for family in ("open", "idle") for t in sorted(operating)]
        held = {problem.family(f)[key]: f == "open" for f, key in keys if key in problem.family(f)}
        return {column: self.taken} | held


def sides_of(best: BestPlan, found: Found, decision: Decision, costly: bool) -> list[OtherSide]:
    """The jobs for a decision. The first bounds its other side. A `costly` one gets plans for other inputs too."""
    plan = found.plans[0].tables
    first = OtherSide(best, decision, not decision.taken_in(plan), found)
    sides = [first]
    if costly and (first.taken or not decision.is_project):
        sides.append(replace(first, manner="in_earnest"))
    own = plan["smelter_years"][plan["smelter_years"].smelter == decision.name]
    years_open = own.open[own.year <= (decision.by or own.year.max())]
    if first.taken and not decision.is_project and 0 < years_open.sum() < len(years_open) - 1:
        sides.append(replace(first, taken=False, manner="at_last"))
    return sides


def _search(
    setting: Setting, held: dict[int, bool], finer: float, plans: Sequence[Tables], clock: Clock, scale: float = 0
) -> LocalSearch:
    data, problem = compiled(setting)
    known = [(combination_in(problem, plan), streams_in(data, problem, plan, within_limits=True)) for plan in plans]
    search = LocalSearch(holding(problem, held) if held else problem, clock, 0, None)
    offer_known(search, known)
    search.precision = precision_for(Target(finer).tolerance(search.value if search.best else scale))
    return search


def _screen(best: Found, setting: Setting, fixings: dict, tolerance: float, clock: Clock) -> LagrangianBound:
    """The other smelters' MILPs are solved once for all decisions: a copy of the decomposition remembers them."""
    duals, cuts = prices_and_cuts(best.state)
    with _ONE_AT_A_TIME:
        decomposition = copy.copy(_decomposition(setting, tuple(cuts.items())))
        decomposition.clock = clock
        starts = dict(enumerate(combination_of(decomposition.problem, SolverState.from_tables(best.state).x)))
        decomposition.lagrangian_bound(duals, {}, tolerance / 3, starts)
    return decomposition.lagrangian_bound(duals, fixings, tolerance / 3, {})


@lru_cache(maxsize=4)
def _decomposition(setting: Setting, cuts: tuple) -> Decomposition:
    return Decomposition(compiled(setting)[1], milp_solver(setting.options.solver), Clock(), dict(cuts))


def _audited(setting: Setting, search: LocalSearch, bound: float) -> Found:
    assert search.best
    plan = setting.state(search.best.x)
    if setting.prices is None:
        plan = replace(plan, tables={**plan.tables, "national_lines": national_lines(setting.case, plan.tables)})
    totals = {"value_added_usd": plan.value_added_usd, "national_value_usd": plan.national_value_usd}
    if findings := audit_plan(setting.case, plan.tables, setting.options, **totals):
        raise AuditError("\n".join(["The audit fails:", *map(str, findings[:20])]))
    stated = stated_bound(bound, setting.value_of(plan))
    return Found(np.inf if stated is None else stated, [plan], "time_limit" if search.clock.ran_out else "gap_reached")
