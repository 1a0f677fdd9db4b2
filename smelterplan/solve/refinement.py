"""Close the part of the gap that branching on decisions cannot, by refining the piecewise relaxation of the grades.

The relaxation lets the streams of one blend carry different grades, so it can be worth more than any plan even with
every decision fixed. The remedy is adaptive partitioning: solve the relaxation, cut the grades' ranges where those
false grades earn most (`cutting`), and solve it again. Every plan stays feasible in the cut relaxation (`pieces`), so
all bounds stay valid.

Both functions here also seek a plan from each relaxed solution, whose blends come nearer to true ones with every cut.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smelterplan.solve.cutting import choose_cuts
from smelterplan.solve.local_search import LocalSearch
from smelterplan.solve.patterns import Combination, combination_of, with_decisions_fixed
from smelterplan.solve.pieces import split_relaxation
from smelterplan.solve.tree import Node, Tree

LEAST_PROGRESS = 0.1
"""Cutting for one set of decisions ends when a round of cuts closes less than this share of what was left."""


def refine_until(tree: Tree, search: LocalSearch, combination: Combination, goal: Callable[[], float]) -> bool:
    """Cut grades' ranges until the relaxation with these decisions is worth at most `goal()`, or stops falling.

    Returns whether any cut was made.
    """
    clock = search.clock
    has_cut = False
    while not clock.is_up():
        split, relaxation = tree.decomposition.relaxation_of(combination)
        if relaxation.x is None or relaxation.value <= goal():
            break
        value_before = tree.value_before_cuts.get(combination, np.inf)
        if value_before - relaxation.value < LEAST_PROGRESS * (value_before - goal()):
            break
        tree.value_before_cuts[combination] = relaxation.value
        plan = search.try_blends(combination, relaxation.x, relaxation.value)
        with clock.stage("cutting"):
            # A better plan may just have raised the goal.
            surplus = relaxation.value - goal()
            new_cuts = choose_cuts(split, relaxation.x, plan, surplus, clock) if surplus > 0 else {}
            if not new_cuts:
                break
            tree.add_cuts(new_cuts)
            has_cut = True
    return has_cut


def bound_by_whole_milp(
    tree: Tree, node: Node, search: LocalSearch, absolute_gap: float, target: Callable[[], float]
) -> bool:
    """Bound a node by one MILP over all smelters, and cut the ranges in which its solution still has false grades.

    In this MILP each year's level must lie in a single piece. Calling this repeatedly therefore reaches any gap, but
    only small cases get there soon. Returns False if it made no progress that another call could build on.
    """
    decomposition = tree.decomposition
    problem = decomposition.problem
    clock = search.clock

    by_smelter = problem.integer_columns
    fixed_columns = np.array([by_smelter[j][position] for j, position in node.fixings], dtype=np.int64)
    fixed_values = np.array(list(node.fixings.values()), dtype=float)
    node_problem = problem.with_linear(problem.linear.fixed(fixed_columns, fixed_values))
    with clock.stage("whole_milp"):
        split = split_relaxation(node_problem, decomposition.cuts, one_piece=True)
        solution = decomposition.milp(split.linear, clock, absolute_gap, None, np.inf)
    node.tighten(solution.bound)
    if solution.x is None:
        return solution.infeasible

    combination = combination_of(problem, solution.x)
    tree.add_combination(node, combination)
    plan = search.try_blends(combination, solution.x, solution.value)
    if node.bound <= target():
        return True
    with clock.stage("cutting"):
        decided = replace(split, problem=with_decisions_fixed(problem, combination))
        surplus = max(solution.value - search.value, absolute_gap) / 2
        new_cuts = choose_cuts(decided, solution.x, plan, surplus, clock)
        decomposition.add_cuts(new_cuts)
    return bool(new_cuts) or search.try_blends_in_short_steps(combination, solution.x, solution.value)
