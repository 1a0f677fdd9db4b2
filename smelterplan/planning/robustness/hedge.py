"""Solve several futures as one problem: the extensive form of a two-stage stochastic programme.

Each future has its own copy of the model, and non-anticipativity rows make the copies' early decisions equal. Those
rows stay within a smelter, so the problem still decomposes by smelter. A pattern is then one smelter's decisions in
every future, and branch and price proves the result as it does any plan.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from smelterplan.planning.equilibrium.stated_plan import stated_bound
from smelterplan.planning.national.rounds import resume, run_branch_and_price, state_of, stop_reason
from smelterplan.planning.robustness.job import JobResult
from smelterplan.planning.robustness.search import (
    KnownPlan,
    bound_usd_without_plan,
    duals_and_cuts,
    offer_known,
    solve_root,
    with_columns_held,
    with_equations,
)
from smelterplan.planning.robustness.setting import Setting, compiled
from smelterplan.records import Options, Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.gap import Target
from smelterplan.solve.linear import Floats, LinearProgram, rows_of
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.patterns import combination_in, values_of
from smelterplan.solve.pieces import Cuts
from smelterplan.solve.problem import Name, Problem, Products
from smelterplan.solve.tree import Tree


@dataclass(frozen=True, eq=False)
class Hedge:
    """The job of finding the plans with the best weighted mean value over the futures."""

    futures: Sequence[Setting]
    weights: Sequence[float]
    learn_in: int
    """The year in which the future becomes known. Decisions before it are the same in all futures."""
    origin: str
    """Identifies the plans that it starts from or holds, which are too large to be part of its key."""
    states: Sequence[Tables] = field(repr=False)
    """The solver's state from each future's own run, whose concentrate prices and cuts it starts from."""
    starts: Sequence[Sequence[Tables]] = field(repr=False)
    """Solutions to start from, each with a plan for every future. Those that are infeasible here are skipped."""
    bound_usd: float = field(repr=False)
    held: Tables | None = field(default=None, repr=False)
    """If given, the early decisions are fixed to those of this plan."""

    @property
    def options(self) -> Options:
        return self.futures[0].options

    def run(self, clock: Clock, last: JobResult | None) -> JobResult:
        problem = self._extensive_form()
        target = Target(self.options.gap)
        if last:
            tree, search = resume(problem, self.options, clock, last.state)
            can_go_on = run_branch_and_price(tree, search, target)
        else:
            tree, search = self._solve_root(problem, clock)
            can_go_on = True
        if search.best is None:
            return JobResult(bound_usd_without_plan(tree), stop_reason="time_limit")
        solutions = np.split(search.best.x, self._column_offsets()[1:])[: len(self.futures)]
        plans = [future.stated_plan(x) for future, x in zip(self.futures, solutions, strict=True)]
        value = np.dot(self.weights, [future.value_of(plan) for future, plan in zip(self.futures, plans, strict=True)])
        reason = stop_reason(tree, search, target, can_go_on)
        bound = stated_bound(tree.bound, value)
        return JobResult(np.inf if bound is None else bound, plans, reason, state_of(tree, search, reason))

    def _solve_root(self, problem: Problem, clock: Clock) -> tuple[Tree, LocalSearch]:
        tolerance = Target(self.options.gap).tolerance(self.bound_usd / 1e6 if np.isfinite(self.bound_usd) else 0)
        # The known plans are tried on a spare clock, so that they are not lost if the time is up.
        search = LocalSearch(problem, clock.spare(), precision_for(tolerance), None)
        offer_known(search, [self._joint_plan(plans) for plans in self.starts])
        search.clock = clock
        duals, cuts = self._starting_duals_and_cuts()
        tree = solve_root(search, self.options, tolerance, duals, cuts, self.bound_usd / 1e6)
        if search.best:
            search.polish()
        return tree, search

    def _starting_duals_and_cuts(self) -> tuple[Floats, Cuts]:
        """Join those of the futures' own runs. A future's duals are scaled by its weight, as its objective is."""
        all_duals, all_cuts = [], {}
        for number, (weight, state) in enumerate(zip(self.weights, self.states, strict=True)):
            duals, cuts = duals_and_cuts(state)
            all_duals.append(weight * duals)
            all_cuts.update({_in_future(number, level): points for level, points in cuts.items()})
        return np.concatenate(all_duals), all_cuts

    def _column_offsets(self) -> list[int]:
        """Return the number of each future's first column, followed by the total number of columns."""
        return np.cumsum([0, *(len(compiled(future).problem.columns) for future in self.futures)]).tolist()

    def _extensive_form(self) -> Problem:
        problems = [compiled(future).problem for future in self.futures]
        problem = _side_by_side(problems, self.weights)
        early = [_early_columns(future, self.learn_in) for future in self.futures]
        # Every future's early columns, in the order of the first future's.
        first, *others = (
            np.array([offset + columns[name] for name in early[0]], dtype=np.int64)
            for offset, columns in zip(self._column_offsets(), early, strict=False)
        )
        for other in others:
            problem = with_equations(problem, rows_of(len(problem.columns), (first, 1), (other, -1)), 0)
        if self.held:
            values = _decisions_as_columns(problems[0], self.held)
            problem = with_columns_held(problem, {column: values[column] for column in first})
        return problem

    def _joint_plan(self, plans: Sequence[Tables]) -> KnownPlan:
        """Join a plan for each future into one for the extensive form."""
        known = [KnownPlan.read(compiled(future), plan) for future, plan in zip(self.futures, plans, strict=True)]
        patterns_by_smelter = zip(*(plan.combination for plan in known), strict=True)
        return KnownPlan(
            combination=tuple(b"".join(patterns) for patterns in patterns_by_smelter),
            streams=np.concatenate([plan.streams for plan in known]),
        )


def _early_columns(future: Setting, learn_in: int) -> dict[Name, int]:
    """Return the first-stage columns, by name: those that are decided before the year `learn_in`.

    They are the projects paid for before it, with their sizes, and what runs, is open or stands idle before it.
    """
    data, problem = compiled(future)
    lead_years = {project.name: project.lead_years for project in data.projects}

    def year_decided(family: str, index: tuple) -> int:
        is_project = family in ("in_service", "size")
        return index[-1] - (lead_years[index[1]] if is_project else 0)

    return {
        (family, index): column
        for family in ("in_service", "size", "running", "open", "idle")
        for index, column in problem.family(family).items()
        if year_decided(family, index) < learn_in
    }


def _decisions_as_columns(problem: Problem, plan: Tables) -> Floats:
    """Return a vector of the model's variables with the plan's binaries and sizes filled in, and the rest zero."""
    x = np.zeros(len(problem.columns))
    x[np.concatenate(problem.integer_columns)] = values_of(b"".join(combination_in(problem, plan)))
    for row in plan["investments"].itertuples():
        if (column := problem.family("size").get((row.smelter, row.project, row.year))) is not None:
            x[column] = row.size / 1e3
    return x


def _in_future(number: int, index: tuple) -> tuple:
    """Prefix the smelter in an index with a future's number, so that each future's grades can be cut separately."""
    return f"{number}:{index[0]}", *index[1:]


def _side_by_side(problems: Sequence[Problem], weights: Sequence[float]) -> Problem:
    """Join problems into a block-diagonal one with a weighted objective. Each smelter's copies form one part."""
    linears = [problem.linear for problem in problems]
    offsets = np.cumsum([0, *(len(problem.columns) for problem in problems)])
    products = [np.array(p.products.arrays()) + offset for p, offset in zip(problems, offsets, strict=False)]
    return Problem(
        linear=LinearProgram(
            cost=np.concatenate([weight * linear.cost for weight, linear in zip(weights, linears, strict=True)]),
            lower=np.concatenate([linear.lower for linear in linears]),
            upper=np.concatenate([linear.upper for linear in linears]),
            integer=np.concatenate([linear.integer for linear in linears]),
            matrix=sparse.csr_array(sparse.block_diag([linear.matrix for linear in linears])),
            row_lower=np.concatenate([linear.row_lower for linear in linears]),
            row_upper=np.concatenate([linear.row_upper for linear in linears]),
        ),
        products=Products(*np.hstack(products)),
        columns=[(family, _in_future(n, index)) for n, p in enumerate(problems) for family, index in p.columns],
        rows=[(family, _in_future(n, index)) for n, p in enumerate(problems) for family, index in p.rows],
        column_smelter=np.concatenate([problem.column_smelter for problem in problems]),
        row_smelter=np.concatenate([problem.row_smelter for problem in problems]),
        implied=np.concatenate([problem.implied for problem in problems]),
    )
