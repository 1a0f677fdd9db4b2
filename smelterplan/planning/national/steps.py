"""The national plan, by branch and price, in iterations that each end in a checkpoint.

The first works at the root, and is often enough. Each later one spends a few rounds on the tree. The objective never
changes, so the plan only gains and the bound only falls. `step` depends only on the checkpoint before it.
"""

from collections.abc import Sequence
from functools import lru_cache

from smelterplan.errors import SolveError
from smelterplan.inputs.case.case import Case
from smelterplan.market.national_value import cost_without_smelters
from smelterplan.model.build import build_model
from smelterplan.model.data import Data
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.equilibrium.stated_plan import stated_bound, stated_plan
from smelterplan.planning.national.rounds import in_tree, polish, relaxed_root, state_of, stop_reason, taken_up
from smelterplan.records import Iteration, Options, Record, Tables, scale_of
from smelterplan.solve.branch_and_price import tighten_root
from smelterplan.solve.clock import Clock
from smelterplan.solve.compiling import compile_model
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import Target, gap_of
from smelterplan.solve.infeasibility import any_plan
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.operations import with_blends_fixed
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import combination_in, simple_combinations, with_decisions_fixed
from smelterplan.solve.problem import Problem
from smelterplan.solve.stored_plan import streams_in
from smelterplan.solve.tree import Tree


def national_data(case: Case, options: Options) -> Data:
    return Data(case, options.independent, cost_without_smelters(case))


@lru_cache(maxsize=1)
def compiled_national(case: Case, options: Options) -> tuple[Data, Problem]:
    data = national_data(case, options)
    return data, compile_model(build_model(data), data)


def step(case: Case, options: Options, history: Sequence[Iteration], previous: Tables | None = None) -> Iteration:
    """The next iteration. `previous` is another run's plan: if it meets this case, the result is no worse."""
    (data, problem), target = compiled_national(case, options), Target(options.gap)
    clock = Clock(options.time_limit - sum(i.record.seconds for i in history), options.threads)
    cuts = SolverState.from_tables(history[-1].state).cuts if history else {}
    decomposition = Decomposition(problem, milp_solver(options.solver), clock, cuts)
    if history:
        tree, search = taken_up(decomposition, target, history[-1].state)
        can_go_on = in_tree(tree, search, target)
    else:
        (tree, search), can_go_on = _at_root(decomposition, data, target, previous), True
    reason = stop_reason(tree, search, target, can_go_on)
    return _checkpoint(case, options, len(history) + 1, tree, search, reason)


def _at_root(
    decomposition: Decomposition, data: Data, target: Target, previous: Tables | None
) -> tuple[Tree, LocalSearch]:
    problem, clock = decomposition.problem, decomposition.clock
    tree, relaxation = relaxed_root(decomposition)
    solved = relaxation.x is not None
    tolerance = target.tolerance(relaxation.value if solved else 0)
    # Some plan must be delivered, so the few LPs on a spare clock run even if the time is up.
    search = LocalSearch(problem, clock.spare(), precision_for(tolerance), None)
    if previous:
        decisions = combination_in(problem, previous)
        search.try_combinations([decisions])
        as_it_was = streams_in(data, problem, previous, within_limits=True)
        search.offer(with_blends_fixed(with_decisions_fixed(problem, decisions), as_it_was, search.clock).x)
        tree.add_patterns(tree.root, list(enumerate(decisions)) if search.best else [])
    search.clock = clock
    if solved:
        tighten_root(tree, search, tolerance)
    if clock.ran_out:
        search.clock = clock.spare()
        search.try_combinations(simple_combinations(problem, data, relaxation.x))
    if search.best is None:
        search.offer(any_plan(data, problem, decomposition.milp, clock))
    search.clock = clock
    polish(search)
    return tree, search


def _checkpoint(case: Case, options: Options, number: int, tree: Tree, search: LocalSearch, reason: str) -> Iteration:
    assert search.best
    clock = search.clock
    with clock.stage("tables"):
        plan = stated_plan(case, options, *compiled_national(case, options), search.best.x)
    value = plan.national_value_usd
    if value is None or abs(value - 1e6 * search.value) > 1e6 * search.precision + 1e-4 * scale_of(value):
        raise SolveError(f"The model values its plan at US${1e6 * search.value:,.0f}, and the accounts at {value}.")
    bound = stated_bound(tree.bound, value)
    record = Record(
        number=number,
        kind="search" if number == 1 else "proof",
        prices_from=None,
        step=0.0,
        price_change_usd_t=0.0,
        value_added_usd=plan.value_added_usd,
        baseline_usd=plan.baseline_usd,
        bound_usd=None,
        gap=None if bound is None else gap_of(value / 1e6, bound / 1e6),
        seconds=clock.elapsed,
        timings=dict(clock.timings),
        national_value_usd=value,
        national_bound_usd=bound,
    )
    return Iteration(record, plan.tables, state_of(tree, search, reason))
