"""Branch and price on an objective that never changes, in *stretches* of a few rounds.

After each stretch the tree and the incumbent can be stored as tables, and the work resumed from them. The national
plan, margins and hedges are all solved in this way.
"""

import numpy as np

from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.national.stored_tree import nodes_table, tree_from
from smelterplan.records import Options, Tables
from smelterplan.solve.branch_and_price import branch_to_target
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import Target
from smelterplan.solve.highs import Solution
from smelterplan.solve.interior import solve_interior
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.problem import Problem
from smelterplan.solve.relaxation import relaxed
from smelterplan.solve.tree import Tree

ROUNDS = 20
"""The rounds in one stretch."""


def relaxed_root(decomposition: Decomposition) -> tuple[Tree, Solution]:
    """Solve the LP relaxation. Returns a new tree that starts from its concentrate prices, and its solution."""
    problem, clock = decomposition.problem, decomposition.clock
    with clock.stage("relaxation"):
        relaxation = solve_interior(relaxed(problem), clock, problem.shared_rows)
    duals = np.zeros(len(problem.shared_rows)) if relaxation.x is None else relaxation.duals
    return Tree(decomposition, duals), relaxation


def resume(problem: Problem, options: Options, clock: Clock, tables: Tables) -> tuple[Tree, LocalSearch]:
    """Rebuild the tree and the search from the tables of `state_of`. The nodes' masters are solved again."""
    state = SolverState.from_tables(tables)
    target = Target(options.gap)
    decomposition = Decomposition(problem, milp_solver(options.solver), clock, state.cuts)
    tree = tree_from(tables["nodes"], state.pool, decomposition)
    tolerance = target.tolerance(problem.linear.cost @ state.x)
    search = LocalSearch(problem, clock, precision_for(tolerance), None)
    search.offer(state.x)
    for node in tree.nodes:
        if node.rounds and node.bound > target.proving_bound(search.value):
            tree.solve_master(node)
    return tree, search


def run_branch_and_price(tree: Tree, search: LocalSearch, target: Target) -> bool:
    """Run one stretch towards the target gap. Returns whether another stretch could help."""
    tolerance = target.tolerance(search.value)
    can_go_on = branch_to_target(tree, search, tolerance, lambda: target.proving_bound(search.value), ROUNDS)
    if search.improvements:
        search.polish()
    return can_go_on


def stop_reason(tree: Tree, search: LocalSearch, target: Target, can_go_on: bool) -> str:
    """Return why the work ends after this stretch, or "" if it goes on."""
    tree.discard_false_bounds(search.best)
    if tree.bound <= target.proving_bound(search.value):
        return "gap_reached"
    if search.clock.is_up() or (search.clock.ran_out and not can_go_on):
        return "time_limit"
    return "" if can_go_on else "bound_stalled"


def state_of(tree: Tree, search: LocalSearch, reason: str) -> Tables:
    """Store the tree and the incumbent as tables, for `resume`."""
    assert search.best
    tree.add_combination(tree.worst_node, search.best.combination)
    # Each node has its own duals and active patterns, so those are stored with the nodes.
    state = SolverState(
        x=search.best.x,
        duals=np.zeros(0),
        pool=list(tree.pool),
        active=[],
        cuts=tree.decomposition.cuts,
        stop_reason=reason,
    )
    return {**state.tables(), "nodes": nodes_table(tree)}
