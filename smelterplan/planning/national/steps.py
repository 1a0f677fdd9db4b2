"""The national plan, by branch and price, in iterations that each end in a checkpoint.

The first iteration works at the root, and is often enough. Each later one spends a few rounds on the tree. The
objective never changes, so the plan only gains and the bound only falls. `step` depends only on the last checkpoint.
"""

from collections.abc import Sequence

from smelterplan.errors import SolveError
from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text
from smelterplan.model.data import Data
from smelterplan.planning.compiled_model import cached_model
from smelterplan.planning.equilibrium.stated_plan import stated_bound, stated_plan
from smelterplan.planning.national.rounds import (
    relaxed_root,
    resume,
    run_branch_and_price,
    state_of,
    stop_reason,
)
from smelterplan.records import Iteration, Options, Record, Tables, scale_of
from smelterplan.solve.branch_and_price import bound_as_last_resort, last_resort, tighten_root
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import Target, gap_of
from smelterplan.solve.infeasibility import any_plan
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.operations import with_blends_fixed
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import combination_in, simple_combinations, with_decisions_fixed
from smelterplan.solve.stored_plan import streams_in
from smelterplan.solve.tree import Tree


def step(case: Case, options: Options, history: Sequence[Iteration], previous: Tables | None = None) -> Iteration:
    """Compute the next iteration. `previous` is another run's plan: if it is feasible here, the result is no worse."""
    data, problem = cached_model(case, options)
    target = Target(options.gap)
    clock = Clock(options.time_limit - sum(i.record.seconds for i in history), options.threads)
    if history:
        tree, search = resume(problem, options, clock, history[-1].state)
        can_go_on = run_branch_and_price(tree, search, target)
    else:
        tree, search = _solve_root(Decomposition(problem, milp_solver(options.solver), clock), data, target, previous)
        can_go_on = True
    reason = stop_reason(tree, search, target, can_go_on)
    return _checkpoint(case, options, len(history) + 1, tree, search, reason)


def _solve_root(
    decomposition: Decomposition, data: Data, target: Target, previous: Tables | None
) -> tuple[Tree, LocalSearch]:
    """Work at the root. The search that is returned has a plan: if none can be found, this raises an error."""
    problem, clock = decomposition.problem, decomposition.clock
    tree, relaxation = relaxed_root(decomposition)
    solved = relaxation.x is not None
    tolerance = target.tolerance(relaxation.value if solved else 0)
    simple = simple_combinations(problem, data, relaxation.x)
    # Some plan must be delivered, so the few LPs on a spare clock run even if the time is up.
    search = LocalSearch(problem, clock.spare(), precision_for(tolerance), None, fallbacks=simple)
    if previous:
        decisions = combination_in(problem, previous)
        search.try_combinations([decisions])
        previous_streams = streams_in(data, problem, previous, within_limits=True)
        search.offer(with_blends_fixed(with_decisions_fixed(problem, decisions), previous_streams, search.clock).x)
        if search.best:
            tree.add_combination(tree.root, decisions)
    search.clock = clock
    if solved:
        tighten_root(tree, search, tolerance)
    last_resort(tree, search, simple)
    if search.best is None:
        search.offer(any_plan(data, problem, decomposition.milp, clock))
    search.polish()
    bound_as_last_resort(tree)
    return tree, search


def _checkpoint(case: Case, options: Options, number: int, tree: Tree, search: LocalSearch, reason: str) -> Iteration:
    """Turn the incumbent into an iteration, after checking that the model and the accounts agree on its value."""
    assert search.best
    clock = search.clock
    with clock.stage("tables"):
        plan = stated_plan(case, options, *cached_model(case, options), search.best.x)
    value = plan.national_value_usd
    model_value = 1e6 * search.value
    if value is None or abs(value - model_value) > 1e6 * search.precision + 1e-4 * scale_of(value):
        raise SolveError(
            Text("The model values its plan at US${model:0}, and the accounts at US${accounts:0}.")(
                model=model_value, accounts=value
            )
        )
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
