"""Solve one smelter's MILP (a pricing problem) by depth-first branch and bound on HiGHS's LPs.

Every round of column generation solves the same MILP at slightly different prices, and its tree has only tens of nodes.
HiGHS's MILP solver starts afresh each time, and spends most of that time on presolve and cutting planes. This module
starts from the last round's root basis and branches by pseudocosts that it keeps between rounds, which takes a third of
the time. If the tree grows large, or an LP fails, the MILP is handed to HiGHS after all.

The bound is valid because every solution lies in a leaf of the tree. A leaf is pruned, integer or still open, and the
bound returned is the greatest over all three kinds.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from smelterplan.solve.clock import Clock
from smelterplan.solve.gap import sound_bound
from smelterplan.solve.highs import Basis, Solution, WarmLp, solve_lp, solve_milp
from smelterplan.solve.linear import Floats, LinearProgram
from smelterplan.solve.scaling import scaled

MOST_NODES = 2000
"""After this many nodes, HiGHS's own MILP solver takes over."""
_INTEGRALITY_TOLERANCE = 1e-6


class _Branch(NamedTuple):
    """Fixes the binary at `position` among the integers to `value`, which is `distance` from the parent's value."""

    position: int
    value: int
    distance: float


class Pseudocosts:
    """For each binary and direction, the mean fall in the bound, per unit of distance, when it was branched on."""

    def __init__(self) -> None:
        self._totals_and_counts: dict[tuple[int, int], tuple[float, int]] = {}

    def record(self, branch: _Branch, fall_in_bound: float) -> None:
        key = branch.position, branch.value
        total, count = self._totals_and_counts.get(key, (0.0, 0))
        self._totals_and_counts[key] = total + max(fall_in_bound, 0) / branch.distance, count + 1

    def choose_branches(self, integers: Floats) -> list[_Branch]:
        """Choose a fractional binary by the product rule, and return its two branches, or none if all are whole.

        The branch that is expected to lower the bound more comes first. One never tried gets the mean pseudocost.
        """
        means = {key: total / count for key, (total, count) in self._totals_and_counts.items()}
        overall_mean = sum(means.values()) / len(means) if means else 1.0

        def expected_fall(branch: _Branch) -> float:
            return means.get((branch.position, branch.value), overall_mean) * branch.distance + 1e-3

        pairs = [
            [_Branch(position, 0, x), _Branch(position, 1, 1 - x)]
            for position, x in enumerate(integers.tolist())
            if _INTEGRALITY_TOLERANCE < x < 1 - _INTEGRALITY_TOLERANCE
        ]
        best = max(pairs, key=lambda pair: expected_fall(pair[0]) * expected_fall(pair[1]), default=[])
        return sorted(best, key=expected_fall, reverse=True)


@dataclass
class WarmStart:
    """What one smelter's earlier MILPs leave for its next. It affects the speed, and never the validity of a bound."""

    root_basis: Basis | None = None
    pseudocosts: Pseudocosts = field(default_factory=Pseudocosts)


@dataclass(frozen=True)
class _Node:
    """`lower` and `upper` bound the integers. With no `basis`, its LP starts from where the last node's LP ended."""

    lower: Floats
    upper: Floats
    parent_bound: float = np.inf
    basis: Basis | None = None
    branch: _Branch | None = None

    def child(self, branch: _Branch, bound: float, basis: Basis | None) -> "_Node":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[branch.position] = upper[branch.position] = branch.value
        return _Node(lower, upper, bound, basis, branch)


def branch_and_bound(
    linear: LinearProgram,
    clock: Clock,
    absolute_gap: float,
    start: Floats | None,
    seconds: float,
    warm_start: WarmStart,
) -> Solution:
    """Return the best solution and bound found within `seconds`, and update `warm_start`. All integers must be binary.

    It goes on past `seconds` until it has a solution and a bound, unless the clock's own time is up.
    `start` is the first incumbent. The bound is valid even if `start` is only nearly feasible: its value decides which
    nodes are pruned, and the bounds of pruned nodes still count.
    """
    scaled_program, _, column_scale = scaled(linear)
    deadline = clock.elapsed + seconds
    lp = WarmLp(scaled_program, clock)
    incumbent = Solution() if start is None else Solution(start, float(linear.cost @ start))
    root = _Node(linear.lower[linear.integer], linear.upper[linear.integer], basis=warm_start.root_basis)
    open_nodes = [root]
    pruned_bound = -np.inf
    nodes_solved = 0
    while open_nodes and nodes_solved < MOST_NODES:
        if nodes_solved and incumbent.x is not None and clock.elapsed >= deadline:
            clock.ran_out = True
            break
        node = open_nodes.pop()
        cutoff = incumbent.value + absolute_gap
        if node.parent_bound <= cutoff:
            pruned_bound = max(pruned_bound, node.parent_bound)
            continue
        relaxation = lp.solve(node.lower, node.upper, node.basis, cutoff)
        nodes_solved += 1
        if relaxation.bound == np.inf:  # The LP failed, or time is up.
            open_nodes.append(node)
            break
        if node.branch and not relaxation.infeasible:
            warm_start.pseudocosts.record(node.branch, node.parent_bound - relaxation.bound)
        if relaxation.x is None:
            pruned_bound = max(pruned_bound, relaxation.bound)
        elif branches := warm_start.pseudocosts.choose_branches(relaxation.x[linear.integer]):
            # The more promising child is solved next, from the basis that HiGHS still holds.
            worse, better = branches
            open_nodes.append(node.child(worse, relaxation.bound, lp.basis()))
            open_nodes.append(node.child(better, relaxation.bound, None))
        elif relaxation.value > incumbent.value:
            incumbent = replace(relaxation, x=relaxation.x * column_scale)
        if node is root and relaxation.x is not None:
            warm_start.root_basis = lp.basis()

    bound = max([pruned_bound, *(node.parent_bound for node in open_nodes)])
    if start is not None and incumbent.x is start:
        # Only an exactly feasible solution can disprove a bound, and the start may be only nearly feasible.
        feasible_value = _value_with_integers_of(start, linear, clock) if bound < incumbent.value else -np.inf
    else:
        feasible_value = incumbent.value
        bound = max(bound, incumbent.value)  # The incumbent's own leaf is part of the tree.
    bound = sound_bound(feasible_value, bound)

    seconds_left = deadline - clock.elapsed
    is_solved = not open_nodes and bound < np.inf
    if is_solved or seconds_left <= 0:
        return replace(incumbent, bound=bound)
    from_highs = solve_milp(linear, clock, absolute_gap, incumbent.x, seconds_left)
    best = max(incumbent, from_highs, key=lambda solution: solution.value)
    return replace(best, bound=sound_bound(max(feasible_value, from_highs.value), bound, from_highs.bound))


def _value_with_integers_of(x: Floats, linear: LinearProgram, clock: Clock) -> float:
    """Return the optimal value with the integers fixed as they are in `x`."""
    return solve_lp(linear.fixed(linear.integer, x[linear.integer].round()), clock).value
