"""One smelter's MILP, by plain branch and bound on HiGHS's LPs.

Every round solves the same MILP at slightly different prices, and its tree has only tens of nodes. HiGHS's MILP solver
starts afresh each time, and spends most of it on presolving and cutting. This starts from the last round's basis and
branches on what has paid before, in a third of the time. A tree that grows large, or an LP that fails, goes to HiGHS.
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
_WHOLE = 1e-6


class _Branch(NamedTuple):
    """The `position`th integer was forced to `value`, which lay `distance` from where the parent had it."""

    position: int
    value: int
    distance: float


@dataclass
class Experience:
    """What one smelter's earlier MILPs leave for its next. It changes the speed, and never the truth of a bound."""

    basis: Basis | None = None
    losses: dict[tuple[int, int], tuple[float, int]] = field(default_factory=dict)
    """By position and value: the bound's falls for each unit of distance when this was forced, summed and counted."""

    def record(self, branch: _Branch, loss: float) -> None:
        total, count = self.losses.get(key := (branch.position, branch.value), (0.0, 0))
        self.losses[key] = total + max(loss, 0) / branch.distance, count + 1

    def branches(self, integers: Floats) -> list[_Branch]:
        """The two sides of the fractional integer that should lower the bound most on both, the dearer one first."""
        means = {key: total / count for key, (total, count) in self.losses.items()}
        usual = sum(means.values()) / len(means) if means else 1.0

        def loss(branch: _Branch) -> float:
            return means.get((branch.position, branch.value), usual) * branch.distance + 1e-3

        pairs = [
            [_Branch(position, 0, x), _Branch(position, 1, 1 - x)]
            for position, x in enumerate(integers.tolist())
            if _WHOLE < x < 1 - _WHOLE
        ]
        best = max(pairs, key=lambda pair: loss(pair[0]) * loss(pair[1]), default=[])
        return sorted(best, key=loss, reverse=True)


@dataclass(frozen=True)
class _Node:
    """The limits are those of the integers. It starts from `basis`, or else from where the last node ended."""

    lower: Floats
    upper: Floats
    bound: float = np.inf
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
    experience: Experience,
) -> Solution:
    """The best solution and bound found, even when time runs out. The integers are binary.

    The bound holds even if `start` is only nearly a solution: its value just says which nodes are not worth a look.
    """
    (program, _, units), end = scaled(linear), clock.elapsed + seconds
    lp, dropped = WarmLp(program, clock, seconds), -np.inf
    best = Solution() if start is None else Solution(start, float(linear.cost @ start))
    root = _Node(linear.lower[linear.integer], linear.upper[linear.integer], basis=experience.basis)
    waiting, solved = [root], 0
    while waiting and solved < MOST_NODES:
        node, cutoff = waiting.pop(), best.value + absolute_gap
        if node.bound <= cutoff:
            dropped = max(dropped, node.bound)
            continue
        found = lp.solve(node.lower, node.upper, node.basis, cutoff)
        solved += 1
        if found.bound == np.inf:
            waiting.append(node)
            break
        if node.branch and not found.infeasible:
            experience.record(node.branch, node.bound - found.bound)
        if found.x is None:
            dropped = max(dropped, found.bound)
        elif branches := experience.branches(found.x[linear.integer]):
            later, sooner = branches
            waiting += [node.child(later, found.bound, lp.basis()), node.child(sooner, found.bound, None)]
        elif found.value > best.value:
            best = replace(found, x=found.x * units)
        if node is root and found.x is not None:
            experience.basis = lp.basis()
    bound = max([dropped, *(node.bound for node in waiting)])
    known = best.value
    if start is not None and best.x is start:
        # Only an exact solution can disprove a bound, and the start may be nearly one.
        known = _exact_value(linear, clock, start) if bound < best.value else -np.inf
    else:
        bound = max(bound, best.value)  # Its own leaf is part of the tree.
    bound, left = sound_bound(known, bound), end - clock.elapsed
    if (not waiting and bound < np.inf) or left <= 0:
        return replace(best, bound=bound)
    further = solve_milp(linear, clock, absolute_gap, best.x, left)
    better = max(best, further, key=lambda found: found.value)
    return replace(better, bound=sound_bound(max(known, further.value), bound, further.bound))


def _exact_value(linear: LinearProgram, clock: Clock, x: Floats) -> float:
    """Of the best solution with these integers."""
    return solve_lp(linear.fixed(linear.integer, x[linear.integer].round()), clock).value
