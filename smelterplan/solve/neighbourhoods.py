"""In a large case, a change to one smelter is planned together with its nearest rivals only (fix and optimise).

The other smelters keep their operations, so what they use of each shared row is simply taken off that row's limit.
A plan of the smaller problem is then a plan of the whole, and its cost does not grow with the number of smelters.
Neighbourhoods serve only the search for plans. No bound depends on them.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from smelterplan.solve.highs import Solution
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Problem

LARGEST = 8
"""The most smelters in a neighbourhood. A case with no more than this is always planned as a whole."""

Neighbourhood = tuple[int, ...]
"""The numbers of the parts that are planned together, in rising order."""


def neighbourhoods_of(problem: Problem) -> list[Neighbourhood]:
    """Return each part's neighbourhood: itself, its nearest rivals, and the acid network if the problem has one."""
    is_smelter = np.array([len(columns) > 0 for columns in problem.integer_columns])
    parts = range(len(is_smelter))
    if is_smelter.sum() <= LARGEST:
        return [tuple(parts)] * len(parts)
    claims = _claims(problem) * is_smelter[:, None]
    network = np.flatnonzero(~is_smelter).tolist()
    neighbourhoods = []
    for j, rivalry in enumerate(claims @ claims.T):
        rivals = [k for k in np.argsort(-rivalry.round(9), kind="stable").tolist() if k != j and rivalry[k] > 0]
        neighbourhoods.append(tuple(sorted({j, *rivals[: LARGEST - 1], *network})))
    return neighbourhoods


def covering(neighbourhoods: list[Neighbourhood]) -> list[Neighbourhood]:
    """Choose enough of the parts' neighbourhoods for every part to be in one."""
    chosen: list[Neighbourhood] = []
    for j, neighbourhood in enumerate(neighbourhoods):
        if not any(j in earlier for earlier in chosen):
            chosen.append(neighbourhood)
    return chosen


def _claims(problem: Problem) -> Floats:
    """Return, by part and shared row, 1 for the part that uses the row most cheaply, 1/2 for the next, and so on.

    For a concentrator's supply, that is the order of freight. A part that has no term in the row gets 0.
    """
    terms = sparse.coo_array(problem.linear.matrix[problem.shared_rows])
    costs = np.full((len(problem.integer_columns), terms.shape[0]), np.inf)
    np.minimum.at(costs, (problem.column_smelter[terms.col], terms.row), -problem.linear.cost[terms.col])
    ranks = np.array([(costs <= own).sum(axis=0) for own in costs])
    return np.isfinite(costs) / ranks


class Subproblem:
    """A neighbourhood's `problem` when all other parts stay as they are in `plan`.

    Columns and rows that belong to no part, such as those of the price response, stay in it.
    """

    def __init__(self, whole: Problem, neighbourhood: Neighbourhood, plan: Floats) -> None:
        linear = whole.linear
        self._is_free = np.ones(len(linear.cost), dtype=bool)
        self._is_free[: len(whole.columns)] = np.isin(whole.column_smelter, neighbourhood)
        x = np.r_[plan, np.zeros(len(linear.cost) - len(plan))]
        self._held = np.where(self._is_free, 0, x)
        self.held_value = float(linear.cost @ self._held)
        """What the other parts earn. It is not in the subproblem's objective."""
        self.x = x[self._is_free]
        """The plan, as a solution of the subproblem."""
        used = linear.matrix @ self._held
        what_is_left = replace(linear, row_lower=linear.row_lower - used, row_upper=linear.row_upper - used)
        has_free_term = abs(linear.matrix) @ self._is_free.astype(float) > 0
        self.problem = whole.with_linear(what_is_left).only(self._is_free, has_free_term)

    def in_whole(self, solution: Solution) -> Solution:
        """Return a solution of the subproblem as one of the whole problem."""
        if solution.x is None:
            return Solution(value=solution.value + self.held_value)
        x = self._held.copy()
        x[self._is_free] = solution.x
        return Solution(x, solution.value + self.held_value)
