"""Branch and price on a problem with rows of its own, from plans that are known. It may turn out to have no plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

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
from smelterplan.solve.patterns import Combination, with_decisions_fixed
from smelterplan.solve.pieces import Cuts
from smelterplan.solve.problem import Problem
from smelterplan.solve.tree import Tree

Known = tuple[Combination, Floats]
"""A plan's decisions, and its streams."""

_ANY_PLAN = -1e9
"""Million US$. No plan is worth less, so a bound below it shows that there is none."""


def with_equations(problem: Problem, matrix: sparse.csr_array, sides: Floats | float) -> Problem:
    """Each further row is on one smelter's columns. Bounds would not do: trying a pattern overrides those."""
    columns = matrix.indices[matrix.indptr[:-1]]
    return replace(
        problem.with_linear(problem.linear.with_rows(matrix, sides, sides)),
        rows=[*problem.rows, *(("held", problem.columns[column][1]) for column in columns)],
        row_smelter=np.r_[problem.row_smelter, problem.column_smelter[columns]],
    )


def holding(problem: Problem, values: Mapping[int, float]) -> Problem:
    """With these columns at these values."""
    columns = np.array(list(values), dtype=np.int64)
    return with_equations(problem, rows_of(len(problem.columns), (columns, 1)), np.array([*values.values()], float))


def prices_and_cuts(state: Tables) -> tuple[Floats, Cuts]:
    """The concentrate prices and the cuts with which a run, or a job, ended."""
    stored = SolverState.from_tables(state)
    return np.array(state["nodes"].duals[0]) if "nodes" in state else stored.duals, stored.cuts


def offer_known(search: LocalSearch, plans: Sequence[Known]) -> None:
    """The search then has a plan as good as any of these that the problem allows."""
    for combination, streams in plans:
        search.offer(with_blends_fixed(with_decisions_fixed(search.problem, combination), streams, search.clock).x)


def at_root(
    search: LocalSearch, options: Options, tolerance: float, duals: Floats | None, cuts: Cuts, bound: float = np.inf
) -> Tree:
    """Work at the root, and on in the tree until there is a plan, a proof that there is none, or no time."""
    decomposition = Decomposition(search.problem, milp_solver(options.solver), search.clock, cuts)
    if duals is None:
        tree, relaxation = relaxed_root(decomposition)
        tree.root.bound = -np.inf if relaxation.infeasible else bound
    else:
        tree = Tree(decomposition, duals, bound)
    tree.add_patterns(tree.root, list(enumerate(search.best.combination)) if search.best else [])
    if tree.bound > -np.inf:
        target = Target(options.gap)
        tighten_root(tree, search, tolerance, lambda: bool(search.best) and tree.bound <= target.proving(search.value))
    if search.best is None and duals is not None and relaxed_root(decomposition)[1].infeasible:
        tree.root.bound = -np.inf
    if search.best is None:
        branch_to_target(tree, search, tolerance, lambda: -np.inf if search.best else _ANY_PLAN)
    return tree


def bound_without_plan(tree: Tree) -> float:
    """In US$."""
    return -np.inf if tree.bound <= _ANY_PLAN else 1e6 * tree.bound
