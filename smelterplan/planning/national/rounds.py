"""Branch and price on an objective that never changes, in stretches that each end in a state to go on from."""

import numpy as np

from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.national.stored_tree import nodes_table, tree_from
from smelterplan.records import Tables
from smelterplan.solve.branch_and_price import branch_to_target
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import Target
from smelterplan.solve.highs import Solution
from smelterplan.solve.interior import solve_interior
from smelterplan.solve.local_search import LocalSearch, precision_for
from smelterplan.solve.operations import polished
from smelterplan.solve.patterns import with_decisions_fixed
from smelterplan.solve.relaxation import relaxed
from smelterplan.solve.tree import Tree

ROUNDS = 20
"""Of the tree, in one stretch."""


def relaxed_root(decomposition: Decomposition) -> tuple[Tree, Solution]:
    """A new tree, which starts from the concentrate prices of the relaxation; and that relaxation's solution."""
    problem, clock = decomposition.problem, decomposition.clock
    with clock.stage("relaxation"):
        relaxation = solve_interior(relaxed(problem), clock, problem.shared_rows)
    duals = np.zeros(len(problem.shared_rows)) if relaxation.x is None else relaxation.duals
    return Tree(decomposition, duals), relaxation


def taken_up(decomposition: Decomposition, target: Target, tables: Tables) -> tuple[Tree, LocalSearch]:
    """The tree and the search as `state_of` left them."""
    state = SolverState.from_tables(tables)
    tree = tree_from(tables["nodes"], state.pool, decomposition)
    tolerance = target.tolerance(decomposition.problem.linear.cost @ state.x)
    search = LocalSearch(decomposition.problem, decomposition.clock, precision_for(tolerance), None)
    search.offer(state.x)
    for node in tree.nodes:
        if node.rounds and node.bound > target.proving(search.value):
            tree.solve_master(node)
    return tree, search


def in_tree(tree: Tree, search: LocalSearch, target: Target) -> bool:
    """One stretch. Gives whether further rounds could help."""
    tolerance = target.tolerance(search.value)
    can_go_on = branch_to_target(tree, search, tolerance, lambda: target.proving(search.value), ROUNDS)
    if search.improvements:
        polish(search)
    return can_go_on


def polish(search: LocalSearch) -> None:
    assert search.best
    problem = with_decisions_fixed(search.problem, search.best.combination)
    search.offer(polished(problem, search.best.x, search.clock, search.precision / 8).x)


def stop_reason(tree: Tree, search: LocalSearch, target: Target, can_go_on: bool) -> str:
    """Empty if the work goes on."""
    tree.hold_against(search.best)
    if tree.bound <= target.proving(search.value):
        return "gap_reached"
    if search.clock.is_up() or (search.clock.ran_out and not can_go_on):
        return "time_limit"
    return "" if can_go_on else "bound_stalled"


def state_of(tree: Tree, search: LocalSearch, reason: str) -> Tables:
    assert search.best
    tree.add_patterns(tree.worst_node, list(enumerate(search.best.combination)))
    state = SolverState(search.best.x, np.zeros(0), list(tree.pool), [], tree.decomposition.cuts, stop_reason=reason)
    return {**state.tables(), "nodes": nodes_table(tree)}
