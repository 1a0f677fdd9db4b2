"""Closing the part of a gap that no branching on decisions can: the relaxation's false grades.

Both steps also seek a plan from each relaxed solution, whose blends come nearer to true ones with every cut.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from smelterplan.solve.cutting import more_cuts
from smelterplan.solve.local_search import LocalSearch
from smelterplan.solve.patterns import Combination, combination_of, integer_columns, with_decisions_fixed
from smelterplan.solve.pieces import split_relaxation
from smelterplan.solve.tree import Node, Tree

LEAST_PROGRESS = 0.1
"""Cutting for one set of decisions ends when a round of cuts closes less than this share of what was left."""


def cut_down(tree: Tree, search: LocalSearch, combination: Combination, goal: Callable[[], float]) -> bool:
    """Cut grades' ranges until the relaxation of these decisions is worth `goal` at most. Gives whether it cut any."""
    decomposition, clock, before = tree.decomposition, search.clock, tree.decomposition.cuts
    while not clock.is_up():
        split, relaxation = decomposition.relaxation_of(combination)
        last = tree.cut_from.get(combination, np.inf)
        if relaxation.x is None or relaxation.value <= goal():
            break
        if last - relaxation.value < LEAST_PROGRESS * (last - goal()):
            break
        tree.cut_from[combination] = relaxation.value
        plan = search.try_blends(combination, relaxation.x, relaxation.value)
        with clock.stage("cutting"):
            surplus = relaxation.value - goal()
            more = more_cuts(split, relaxation.x, plan, surplus, clock) if surplus > 0 else {}
            if not more:
                break
            tree.cut(more)
    return decomposition.cuts is not before


def solve_whole(tree: Tree, node: Node, search: LocalSearch, precision: float, target: Callable[[], float]) -> bool:
    """Bound a node by one MILP over all smelters, with each year in one piece, and cut where that is still false.

    Repeated, it reaches any gap, but only small cases do so soon. Gives whether another would gain anything.
    """
    decomposition, clock, problem = tree.decomposition, search.clock, tree.decomposition.problem
    by_smelter = integer_columns(problem)
    columns = np.array([by_smelter[j][position] for j, position in node.fixings], dtype=np.int64)
    held = problem.with_linear(problem.linear.fixed(columns, np.array(list(node.fixings.values()), dtype=float)))
    with clock.stage("whole_milp"):
        split = split_relaxation(held, decomposition.cuts, one_piece=True)
        found = decomposition.milp(split.linear, clock, precision, None, np.inf)
    node.tighten(found.bound)
    if found.x is None:
        return found.infeasible
    combination = combination_of(problem, found.x)
    tree.add_patterns(node, list(enumerate(combination)))
    plan = search.try_blends(combination, found.x, found.value)
    if node.bound <= target():
        return True
    with clock.stage("cutting"):
        fixed = replace(split, problem=with_decisions_fixed(problem, combination))
        more = more_cuts(fixed, found.x, plan, max(found.value - search.value, precision) / 2, clock)
        decomposition.cut(more)
    return bool(more) or search.try_carefully(combination, found.x, found.value)
