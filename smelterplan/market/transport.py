"""Least-cost flows from surpluses to deficits (the paper's eq. 9 to 12), with ties broken in one fixed way."""

import highspy
import numpy as np
from scipy.optimize import nnls

# Flows are solved for as shares of the total surplus, and these two tolerances are shares too.
_BALANCED = 1e-13
_UNBALANCED = 1e-8

_BALANCE_WEIGHT = 1e4
_CORRECTIONS = 8

_LP_TOTAL = 1e6
"""The total surplus in the LP, whatever it is in tonnes."""
_TIED_USD_T = 1e-7
"""A reduced cost up to this counts as zero."""


class UnbalancedError(ValueError):
    """The lanes cannot carry every surplus to a deficit.

    `left` is the surplus or deficit that remains at each node when as much as possible is carried.
    """

    def __init__(self, left: np.ndarray) -> None:
        super().__init__(left)
        self.left = left


def cheapest_flows(surplus: np.ndarray, origin: np.ndarray, destination: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """The flow on each lane: of all the cheapest patterns, the one with the least sum of squares.

    `surplus` is by node, negative for a deficit, and sums to zero. A lane is used only from a surplus to a deficit.
    """
    flows = np.zeros(len(cost))
    total = surplus[surplus > 0].sum()
    if total == 0:
        return flows
    usable = np.flatnonzero((surplus[origin] > 0) & (surplus[destination] < 0))
    ends = np.column_stack([origin[usable], destination[usable]])
    amounts = np.abs(surplus) / total
    # The cheapest patterns are exactly the balanced ones on lanes of zero reduced cost.
    reduced = _reduced_costs(ends, amounts, cost[usable])
    tied = np.ones(len(usable), bool) if reduced is None else reduced <= _TIED_USD_T
    shares, left = smallest_flows(surplus / total, *ends[tied].T)
    if reduced is None or np.abs(left).max() > _UNBALANCED:
        unmoved = left * np.sign(surplus)
        raise UnbalancedError(np.where(unmoved > 1e-6 * unmoved.max(), left, 0) * total)
    flows[usable[tied]] = shares * total
    return flows


def _reduced_costs(ends: np.ndarray, amounts: np.ndarray, cost: np.ndarray) -> np.ndarray | None:
    """Each lane's reduced cost at the optimum of the transport problem, or None if the problem is infeasible."""
    lp = highspy.HighsLp()
    lp.num_col_ = len(cost)
    lp.num_row_ = len(amounts)
    lp.col_cost_ = cost
    lp.col_lower_ = np.zeros(len(cost))
    lp.col_upper_ = np.full(len(cost), np.inf)
    lp.row_lower_ = lp.row_upper_ = amounts * _LP_TOTAL
    lp.a_matrix_.start_ = list(range(0, ends.size + 1, 2))
    lp.a_matrix_.index_ = ends.ravel().tolist()
    lp.a_matrix_.value_ = [1.0] * ends.size
    highs = highs_for(lp)
    return np.array(highs.getSolution().col_dual) if solve_lp(highs) else None


def highs_for(lp: highspy.HighsLp) -> highspy.Highs:
    """A silent, single-threaded solver that holds the LP."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("threads", 1)
    highs.passModel(lp)
    return highs


def solve_lp(highs: highspy.Highs) -> bool:
    """Solve the LP, and return whether an optimum was found."""
    if highs.run() == highspy.HighsStatus.kError:
        # HiGHS keeps the number of threads that it was first run with, and refuses any other but 0.
        highs.setOptionValue("threads", 0)
        highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def outflows(nodes: int, origin: np.ndarray, destination: np.ndarray) -> np.ndarray:
    """The matrix that turns flows by lane into net exports by node."""
    return np.eye(nodes)[:, origin] - np.eye(nodes)[:, destination]


def smallest_flows(surplus: np.ndarray, origin: np.ndarray, destination: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The flows with the least sum of squares that clear every surplus, and the imbalance left at each node.

    The surpluses should be scaled so that their total is about 1.

    Non-negative least squares with heavily weighted balances comes close. Adding what is left to the targets and
    solving again (the method of multipliers) removes the rest. An active-set QP solver can cycle on these problems.
    """
    nodes = len(surplus)
    lanes = len(origin)
    if not lanes:
        return np.zeros(0), surplus
    exports = outflows(nodes, origin, destination)
    matrix = np.vstack([_BALANCE_WEIGHT * exports, np.eye(lanes)])
    targets = np.concatenate([_BALANCE_WEIGHT * surplus, np.zeros(lanes)])
    for _ in range(_CORRECTIONS):
        flows = nnls(matrix, targets, maxiter=100 * lanes)[0]
        left = surplus - exports @ flows
        if np.abs(left).max() <= _BALANCED:
            break
        targets[:nodes] += _BALANCE_WEIGHT * left
    return np.where(flows > _BALANCED, flows, 0.0), left
