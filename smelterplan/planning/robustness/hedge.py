"""Several futures as one problem: the extensive form of a two-stage stochastic programme.

Each future has its own copy of the model, and rows make their early decisions equal. Those rows stay within a
smelter, so the problem still splits by smelter: a pattern is then one smelter's decisions in every future, and branch
and price proves it as it does any plan.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.equilibrium.stated_plan import stated_bound
from smelterplan.planning.national.rounds import in_tree, polish, state_of, stop_reason, taken_up
from smelterplan.planning.robustness.job import Found
from smelterplan.planning.robustness.search import (
    Known,
    at_root,
    bound_without_plan,
    holding,
    offer_known,
    prices_and_cuts,
    with_equations,
)
from smelterplan.planning.robustness.setting import Setting, compiled
from smelterplan.records import Options, Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import Target
from smelterplan.solve.linear import LinearProgram, rows_of
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import combination_in, integer_columns, values_of
from smelterplan.solve.problem import Name, Problem, Products
from smelterplan.solve.stored_plan import streams_in
from smelterplan.solve.tree import Tree


@dataclass(frozen=True, eq=False)
class Hedge:
    """The best weighted mean over the futures. With `held`, its early decisions are those of that plan."""

    futures: Sequence[Setting]
    weights: Sequence[float]
    learn_in: int
    origin: str
    """Names the plans that it starts from, or holds."""
    states: Sequence[Tables] = field(repr=False)
    """Those of the futures' own runs."""
    starts: Sequence[Sequence[Tables]] = field(repr=False)
    """Each is a plan for every future. Those that the problem does not allow are passed over."""
    bound_usd: float = field(repr=False)
    held: Tables | None = field(default=None, repr=False)

    @property
    def options(self) -> Options:
        return self.futures[0].options

    def run(self, clock: Clock, last: Found | None) -> Found:
        problem, target = self._problem(), Target(self.options.gap)
        if last:
            cuts = SolverState.from_tables(last.state).cuts
            decomposition = Decomposition(problem, milp_solver(self.options.solver), clock, cuts)
            tree, search = taken_up(decomposition, target, last.state)
            can_go_on = in_tree(tree, search, target)
        else:
            (tree, search), can_go_on = self._at_root(problem, clock), True
        if search.best is None:
            return Found(bound_without_plan(tree), stop_reason="time_limit")
        parts = np.split(search.best.x, self._firsts()[1:])[: len(self.futures)]
        plans = [future.state(x) for future, x in zip(self.futures, parts, strict=True)]
        value = np.dot(self.weights, [future.value_of(plan) for future, plan in zip(self.futures, plans, strict=True)])
        reason = stop_reason(tree, search, target, can_go_on)
        bound = stated_bound(tree.bound, value)
        return Found(np.inf if bound is None else bound, plans, reason, state_of(tree, search, reason))

    def _at_root(self, problem: Problem, clock: Clock) -> tuple[Tree, LocalSearch]:
        tolerance = Target(self.options.gap).tolerance(self.bound_usd / 1e6 if np.isfinite(self.bound_usd) else 0)
        # A plan that is known is not lost for want of time.
        search = LocalSearch(problem, clock.spare(), precision_for(tolerance), None)
        offer_known(search, [self._known(plans) for plans in self.starts])
        search.clock, own = clock, [prices_and_cuts(state) for state in self.states]
        duals = np.concatenate([weight * prices for weight, (prices, _) in zip(self.weights, own, strict=True)])
        cuts = {_in_future(n, level): points for n, (_, each) in enumerate(own) for level, points in each.items()}
        tree = at_root(search, self.options, tolerance, duals, cuts, self.bound_usd / 1e6)
        if search.best:
            polish(search)
        return tree, search

    def _firsts(self) -> list[int]:
        """Each future's first column, and the one after the last future."""
        return np.cumsum([0, *(len(compiled(future)[1].columns) for future in self.futures)]).tolist()

    def _problem(self) -> Problem:
        problem = _side_by_side([compiled(future)[1] for future in self.futures], self.weights)
        early = [_early_columns(future, self.learn_in) for future in self.futures]
        first, *others = (
            np.array([offset + own[name] for name in early[0]], dtype=np.int64)
            for offset, own in zip(self._firsts(), early, strict=False)
        )
        for columns in others:
            problem = with_equations(problem, rows_of(len(problem.columns), (first, 1), (columns, -1)), 0)
        if self.held:
            values = _decisions_as_columns(compiled(self.futures[0])[1], self.held)
            problem = holding(problem, {column: values[column] for column in first})
        return problem

    def _known(self, plans: Sequence[Tables]) -> Known:
        pairs = [(compiled(future), plan) for future, plan in zip(self.futures, plans, strict=True)]
        combinations = [combination_in(problem, plan) for (_, problem), plan in pairs]
        streams = [streams_in(*model, plan, within_limits=True) for model, plan in pairs]
        return tuple(map(b"".join, zip(*combinations, strict=True))), np.concatenate(streams)


def _early_columns(future: Setting, learn_in: int) -> dict[Name, int]:
    """Projects paid before that year, with their sizes; and what runs, is open or stands idle before it."""
    data, problem = compiled(future)
    lead = {project.name: project.lead_years for project in data.projects}
    return {
        (family, index): column
        for family in ("in_service", "size", "running", "open", "idle")
        for index, column in problem.family(family).items()
        if index[-1] - (lead[index[1]] if family in ("in_service", "size") else 0) < learn_in
    }


def _decisions_as_columns(problem: Problem, plan: Tables) -> np.ndarray:
    x = np.zeros(len(problem.columns))
    x[np.concatenate(integer_columns(problem))] = values_of(b"".join(combination_in(problem, plan)))
    for row in plan["investments"].itertuples():
        if (column := problem.family("size").get((row.smelter, row.project, row.year))) is not None:
            x[column] = row.size / 1e3
    return x


def _in_future(number: int, index: tuple) -> tuple:
    """The first part of an index is a smelter, which cutting must tell from the same one in another future."""
    return f"{number}:{index[0]}", *index[1:]


def _side_by_side(problems: Sequence[Problem], weights: Sequence[float]) -> Problem:
    linears, firsts = [p.linear for p in problems], np.cumsum([0, *(len(p.columns) for p in problems)])

    def joined(parts: Sequence[object], name: str) -> np.ndarray:
        return np.concatenate([getattr(part, name) for part in parts])

    def named(name: str) -> list[Name]:
        return [(family, _in_future(n, index)) for n, p in enumerate(problems) for family, index in getattr(p, name)]

    products = [np.array(p.products.arrays()) + first for p, first in zip(problems, firsts, strict=False)]
    return Problem(
        linear=LinearProgram(
            cost=np.concatenate([weight * linear.cost for weight, linear in zip(weights, linears, strict=True)]),
            matrix=sparse.csr_array(sparse.block_diag([linear.matrix for linear in linears])),
            **{name: joined(linears, name) for name in ("lower", "upper", "integer", "row_lower", "row_upper")},
        ),
        products=Products(*np.hstack(products)),
        columns=named("columns"),
        rows=named("rows"),
        column_smelter=joined(problems, "column_smelter"),
        row_smelter=joined(problems, "row_smelter"),
        implied=joined(problems, "implied"),
    )
