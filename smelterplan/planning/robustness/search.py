"""Steps that margins and hedges share: adding equations to a problem, starting from known plans, and solving the root.

Unlike a run's problem, one with added equations may well be infeasible. That is an answer here, and not an error.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from smelterplan.planning.compiled_model import CompiledModel
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.national.rounds import relaxed_root
from smelterplan.records import Options, Tables
from smelterplan.solve.branch_and_price import branch_to_target, tighten_root
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.gap import Target
from smelterplan.solve.linear import Floats, rows_of
from smelterplan.solve.local_search import LocalSearch
from smelterplan.solve.operations import with_blends_fixed
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import Combination, combination_in, with_decisions_fixed
from smelterplan.solve.pieces import Cuts
from smelterplan.solve.problem import Problem
from smelterplan.solve.stored_plan import streams_in
from smelterplan.solve.tree import Tree

_BELOW_ANY_PLAN = -1e9
"""In million US$. No plan is worth less, so a bound below this proves that there is no plan."""


class KnownPlan(NamedTuple):
    """A stored plan in the model's terms: its decisions, and the streams that give its blends."""

    combination: Combination
    streams: Floats

    @classmethod
    def read(cls, model: CompiledModel, plan: Tables) -> "KnownPlan":
        return cls(combination_in(model.problem, plan), streams_in(model.data, model.problem, plan, within_limits=True))


def with_equations(problem: Problem, matrix: sparse.csr_array, sides: Floats | float) -> Problem:
    """Add the rows `matrix @ x = sides`. Each must lie within one smelter, whose pricing problem it becomes part of."""
    first_columns = matrix.indices[matrix.indptr[:-1]]
    return replace(
        problem.with_linear(problem.linear.with_rows(matrix, sides, sides)),
        rows=[*problem.rows, *(("held", problem.columns[column][1]) for column in first_columns)],
        row_smelter=np.r_[problem.row_smelter, problem.column_smelter[first_columns]],
    )


def with_columns_held(problem: Problem, values: Mapping[int, float]) -> Problem:
    """Hold these columns at these values, by rows. Bounds would not do, since trying a pattern overwrites those."""
    columns = np.array(list(values), dtype=np.int64)
    return with_equations(problem, rows_of(len(problem.columns), (columns, 1)), np.array([*values.values()], float))


def duals_and_cuts(state: Tables) -> tuple[Floats, Cuts]:
    """Return the concentrate prices and cuts with which a run or job ended. A tree gives its first node's prices."""
    stored = SolverState.from_tables(state)
    duals = np.array(state["nodes"].duals[0]) if "nodes" in state else stored.duals
    return duals, stored.cuts


def offer_known(search: LocalSearch, plans: Sequence[KnownPlan]) -> None:
    """Give the search an incumbent that is at least as good as any of these plans that is feasible in its problem."""
    for combination, streams in plans:
        search.offer(with_blends_fixed(with_decisions_fixed(search.problem, combination), streams, search.clock).x)


def solve_root(
    search: LocalSearch, options: Options, tolerance: float, duals: Floats | None, cuts: Cuts, bound: float = np.inf
) -> Tree:
    """Work at the root of a new tree. If that finds no plan, branch until one is found or ruled out, or time is up.

    With no `duals` to start from, it takes those of the LP relaxation. `bound` is one that is known already.
    """
    decomposition = Decomposition(search.problem, milp_solver(options.solver), search.clock, cuts)
    if duals is None:
        tree, relaxation = relaxed_root(decomposition)
        tree.root.bound = -np.inf if relaxation.infeasible else bound
    else:
        tree = Tree(decomposition, duals, bound)
    if search.best:
        tree.add_combination(tree.root, search.best.combination)

    def is_proven() -> bool:
        return search.best is not None and tree.bound <= Target(options.gap).proving_bound(search.value)

    if tree.bound > -np.inf:
        tighten_root(tree, search, tolerance, is_proven)
    if search.best is None and duals is not None:
        # The LP relaxation has not been solved yet, and it may prove at once that there is no plan.
        _, relaxation = relaxed_root(decomposition)
        if relaxation.infeasible:
            tree.root.bound = -np.inf
    if search.best is None:
        # A target below the incumbent stops the branching, so this ends with the first plan.
        branch_to_target(tree, search, tolerance, lambda: -np.inf if search.best else _BELOW_ANY_PLAN)
    return tree


def bound_usd_without_plan(tree: Tree) -> float:
    """Return the bound of a tree in which no plan was found. It is −inf if there is proven to be none."""
    return -np.inf if tree.bound <= _BELOW_ANY_PLAN else 1e6 * tree.bound
