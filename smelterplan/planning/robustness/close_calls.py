"""Find which of a plan's decisions are close calls.

Each project, closure and spell of idling is reversed in turn. Its smelter plans anew at the run's concentrate prices,
the other smelters keep their decisions, and all operations are planned again. If the resulting plan is within the gap
asked for, the run's proof cannot tell the two apart. This is a heuristic: it finds close calls, but does not prove any
other decision to be firm. `study margins` does that.
"""

from collections.abc import Iterator
from typing import NamedTuple

from smelterplan.model.data import Data
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.robustness.search import duals_and_cuts
from smelterplan.records import CloseCall, Iteration, Options, Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import Target
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import precision_for
from smelterplan.solve.operations import best_operations
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import combination_of, pattern_position, swapped, with_decisions_fixed
from smelterplan.solve.problem import Problem


class _Reversal(NamedTuple):
    """Holding this column of the model at this value reverses the decision."""

    name: str
    kind: str
    column: int
    value: int


def close_calls(data: Data, problem: Problem, options: Options, delivered: Iteration, clock: Clock) -> list[CloseCall]:
    """Return each close call once, with the least loss found. `problem` must have the delivered plan's objective."""
    x = SolverState.from_tables(delivered.state).x[: len(problem.columns)]
    duals, _ = duals_and_cuts(delivered.state)
    value = float(problem.linear.cost @ x)
    target = Target(options.gap)
    least_close_value = value - target.allowed_excess(value)
    tolerance = target.tolerance(value)
    decomposition = Decomposition(problem, milp_solver(options.solver), clock)

    def try_reversal(reversal: _Reversal) -> CloseCall | None:
        smelter, position = pattern_position(problem, reversal.column)
        pattern = decomposition.best_pattern(smelter, duals, {position: reversal.value}, tolerance)
        if pattern is None:
            return None
        decided = with_decisions_fixed(problem, swapped(combination_of(problem, x), smelter, pattern))
        plan = best_operations(decided, clock, precision_for(tolerance), least_close_value)
        if plan.x is None or plan.value < least_close_value:
            return None
        closes = _closing_year(data, problem, plan.x, reversal.name) if reversal.kind == "closure" else None
        return CloseCall(reversal.name, reversal.kind, closes, 1e6 * (value - plan.value))

    calls = filter(None, clock.map(try_reversal, list(_reversals(data, problem, delivered.plan, x))))
    # A closure is reversed in two ways. The one that loses less comes last, and replaces the other.
    best = {(call.kind, call.name): call for call in sorted(calls, key=lambda call: -call.loss_usd)}
    return [best[key] for key in sorted(best)]


def _reversals(data: Data, problem: Problem, plan: Tables, x: Floats) -> Iterator[_Reversal]:
    """Yield the reversals to try: not building a project, closing a year later or sooner, and not starting to idle."""
    built = set(plan["investments"].project)
    open_columns = problem.family("open")
    for p in data.projects:
        if p.name in built and not p.forced:
            yield _Reversal(p.name, "project", problem.family("in_service")[p.smelter, p.name, p.years[-1]], 0)
    for j in sorted(data.start.open):
        closes = _closing_year(data, problem, x, j)
        if closes is not None:
            yield _Reversal(j, "closure", open_columns[j, closes], 1)
        last_open = data.years[-1] if closes is None else closes - 1
        if last_open in data.years:
            yield _Reversal(j, "closure", open_columns[j, last_open], 0)
    for j, year in plan["smelter_years"].query("idle").groupby("smelter").year.min().items():
        yield _Reversal(j, "idle", problem.family("idle")[j, year], 0)


def _closing_year(data: Data, problem: Problem, x: Floats, smelter: str) -> int | None:
    """Return the first year in which a smelter is closed, if there is one. It must be open at the start."""
    return next((t for t in data.years if x[problem.family("open")[smelter, t]] < 0.5), None)
