"""The branch-and-price tree: its nodes, and the steps that can be taken at one. `branch_and_price` chooses among them.

The tree keeps only its leaves. Branching replaces a leaf by two that fix one binary to 1 and to 0, so every plan always
lies in exactly one leaf. A leaf's bound is a Lagrangian bound under its fixings, or a bound inherited from its parent.
The greatest of them is therefore valid at every moment, however early the work is stopped.

Branching is on the original binaries and not on the master's weights, so it only changes bounds in a pricing problem.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from smelterplan.solve.branch_and_bound import WarmStart
from smelterplan.solve.decomposition import Decomposition, Fixings, MasterSolution, SmelterPattern
from smelterplan.solve.gap import sound_bound
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import Incumbent
from smelterplan.solve.patterns import Combination, values_of
from smelterplan.solve.pieces import Cuts

LEAST_WEIGHT = 1e-3
"""The weight above which a pattern counts as part of the master's mixture."""
FIRST_RADIUS = 0.08
"""How far from the best duals so far the master first looks, as a share of them."""
RADIUS_AFTER_CHANGE = 0.2
"""A cut or a branch moves the best duals far, so the trust region after one starts wider."""
WIDEST_RADIUS = 1e3
_BRANCHING_PRIORITY = {"open": 1.2, "running": 1.1}
"""Among decisions that go together, prefer to branch on one with no near substitute. A project often has one."""


@dataclass
class Node:
    fixings: Fixings
    bound: float
    """The least bound proven for this node, whether here or at an ancestor."""
    best_duals: Floats
    """The concentrate prices that gave `dual_bound`. The master's trust region is centred on them."""
    patterns: dict[SmelterPattern, int]
    """The master's columns, each with the number of master solves in a row that have left it out of the mixture."""
    dual_bound: float = np.inf
    """The least Lagrangian bound found at this node itself."""
    master: MasterSolution | None = None
    rounds: int = 0
    trust_radius: float = FIRST_RADIUS
    stuck: bool = False
    """Whether rounds, cuts and branching have all failed to lower its bound."""
    earlier_bounds: list[float] = field(default_factory=list)
    """The weaker bounds that it had before, to fall back on if `bound` proves false."""
    disproved: bool = False
    """Whether a plan has shown one of its bounds to be false. The same work would only give that bound again."""

    def tighten(self, bound: float) -> None:
        """Take this bound if it is lower than the node's."""
        if bound < self.bound:
            # The list is replaced and not appended to, because a node shares it with its sibling.
            self.earlier_bounds = [*self.earlier_bounds, self.bound]
            self.bound = bound


class Tree:
    """It starts as one root, with the concentrate prices `duals` and any `bound` that is known already."""

    def __init__(self, decomposition: Decomposition, duals: Floats, bound: float = np.inf) -> None:
        self.decomposition = decomposition
        self.root = Node(fixings={}, bound=bound, best_duals=duals, patterns={})
        self.nodes = [self.root]
        """The leaves."""
        self.pool: dict[SmelterPattern, None] = {}
        """Every pattern met so far, as an ordered set."""
        self.value_before_cuts: dict[Combination, float] = {}
        """What the relaxation with these decisions was worth before the last cuts that were made for them."""
        self.warm_starts = {j: WarmStart() for j in decomposition.smelters}

    @property
    def bound(self) -> float:
        """A proven bound on every plan."""
        return max(node.bound for node in self.nodes)

    @property
    def worst_node(self) -> Node:
        """The node with the greatest bound."""
        return max(self.nodes, key=lambda node: node.bound)

    def value_of(self, plan: Incumbent) -> float:
        """Return a plan's value in the objective that this tree bounds. The search that found it may have another."""
        cost = self.decomposition.problem.linear.cost
        return float(cost @ plan.x[: len(cost)])

    def discard_false_bounds(self, plan: Incumbent | None) -> None:
        """If this plan is worth more than the bound of the node that it lies in, go back to a bound that holds."""
        if plan is None:
            return
        value = self.value_of(plan)
        for node in self.nodes:
            if node.bound < value and all(_obeys(column, node.fixings) for column in enumerate(plan.combination)):
                node.bound = sound_bound(value, node.bound, *node.earlier_bounds)
                # A bound that was below the plan only by rounding has become the plan's value, and was not false.
                node.disproved = node.disproved or node.bound > value
                node.earlier_bounds = [earlier for earlier in node.earlier_bounds if earlier > node.bound]

    def solve_pricing(self, node: Node, total_gap: float) -> Combination | None:
        """Solve a node's pricing problems at its master's duals, tighten its bound, and add the patterns found.

        Returns the smelters' joint choice, or None if some smelter found no pattern.
        """
        if node.master:
            duals = node.master.duals
            starts = dict(enumerate(heaviest_combination(node)))
        else:
            duals = node.best_duals
            starts = dict(list(node.patterns))  # The pattern that was added last, for each smelter.
        lagrangian = self.decomposition.lagrangian_bound(duals, node.fixings, total_gap, starts, self.warm_starts)
        node.rounds += 1
        if node.master and np.isfinite(node.dual_bound):
            shortfall = max(lagrangian.bound - total_gap - node.master.predicted_bound, 0)
            predicted_fall = max(node.dual_bound - node.master.predicted_bound, 1e-9)
            node.trust_radius *= _radius_factor(share_achieved=1 - shortfall / predicted_fall)
        if lagrangian.bound < node.dual_bound:
            node.dual_bound = lagrangian.bound
            node.best_duals = duals
        node.tighten(lagrangian.bound)
        columns = [(j, pattern) for j, pattern in enumerate(lagrangian.patterns) if pattern is not None]
        self.add_patterns(node, columns)
        return tuple(pattern for _, pattern in columns) if len(columns) == len(lagrangian.patterns) else None

    def add_patterns(self, node: Node, columns: Iterable[SmelterPattern]) -> None:
        """Add these to the pool, and those that obey the node's fixings to its master."""
        for column in columns:
            self.pool[column] = None
            if _obeys(column, node.fixings):
                node.patterns[column] = 0

    def add_combination(self, node: Node, combination: Combination) -> None:
        self.add_patterns(node, enumerate(combination))

    def solve_master(self, node: Node) -> Combination | None:
        """Solve a node's master problem, and return each smelter's heaviest pattern in it, if it has a solution."""
        decomposition = self.decomposition
        node.master = None
        with decomposition.clock.stage("master"):
            if {j for j, _ in node.patterns} == set(decomposition.smelters):
                node.master = decomposition.master(list(node.patterns), node.best_duals, node.trust_radius)
        if node.master is None:
            return None
        weights = node.master.weights
        ages = {column: 0 if weights[column] > LEAST_WEIGHT else age + 1 for column, age in node.patterns.items()}
        # Unused patterns slow the master, but they hold its duals in place. So they stay longer as rounds go by.
        oldest_kept = max(1, node.rounds - 2)
        node.patterns = {column: age for column, age in ages.items() if age <= oldest_kept}
        return heaviest_combination(node)

    def add_cuts(self, new_cuts: Cuts) -> None:
        """Tighten the relaxation. The nodes' bounds still hold, but their masters and best duals are out of date."""
        self.decomposition.add_cuts(new_cuts)
        for node in self.nodes:
            node.master = None
            node.rounds = min(node.rounds, 1)
            node.trust_radius = RADIUS_AFTER_CHANGE

    def widen_trust_region(self, node: Node) -> bool:
        """If the master's duals are at the edge of the trust region, widen it and solve again. Returns whether it did.

        Duals that start near zero may be a hundred radii from the best ones.
        """
        if not (node.master and node.master.at_trust_boundary and node.trust_radius < WIDEST_RADIUS):
            return False
        node.trust_radius *= 4
        self.solve_master(node)
        return True

    def branch(self, node: Node) -> bool:
        """Split a node on a binary that its master's mixture leaves fractional. Returns False if there is none."""
        binary = self._branching_binary(node.master) if node.master else None
        if binary is None:
            return False
        self.nodes.remove(node)
        for value in (1, 0):
            fixings = {**node.fixings, binary: value}
            child = Node(
                fixings=fixings,
                bound=node.bound,
                best_duals=node.best_duals,
                patterns={column: 0 for column in node.patterns if _obeys(column, fixings)},
                trust_radius=RADIUS_AFTER_CHANGE,
                earlier_bounds=node.earlier_bounds,
            )
            self.nodes.append(child)
        return True

    def _branching_binary(self, master: MasterSolution) -> tuple[int, int] | None:
        """Choose the binary to branch on, as (smelter, position in its pattern).

        A decision, such as whether a project is in service, has one binary for each year. The decision chosen is the
        one whose two sides differ most in the concentrate that they buy, since mixing such sides is what lifts the
        bound. Of its fractional years the weighted median is taken, so that either branch settles about half of them.
        """
        problem = self.decomposition.problem
        scored_years: dict[tuple, list[tuple[float, tuple[int, int]]]] = {}
        for j, integers in enumerate(problem.integer_columns):
            columns = [column for column in master.weights if column[0] == j]
            values = np.array([values_of(pattern) for _, pattern in columns])  # By pattern and binary.
            weights = np.array([master.weights[column] for column in columns])
            purchases = [master.purchases[column] for column in columns]  # By pattern and shared row.
            mixture = weights @ values
            # For each binary: its covariance, over the mixture, with what is paid for each shared row, summed in size.
            covariance = np.abs((values - mixture).T @ purchases).sum(axis=1)
            for position, fractionality in enumerate(np.minimum(mixture, 1 - mixture)):
                if fractionality > LEAST_WEIGHT:
                    family, index = problem.columns[integers[position]]
                    decision = family, *index[:-1]
                    score = (covariance[position] + fractionality / 100) * _BRANCHING_PRIORITY.get(family, 1)
                    scored_years.setdefault(decision, []).append((score, (j, position)))
        if not scored_years:
            return None
        chosen = max(scored_years.values(), key=lambda years: round(sum(score for score, _ in years), 3))
        cumulative = np.cumsum([score for score, _ in chosen])
        _, binary = chosen[int(np.searchsorted(cumulative, cumulative[-1] / 2))]
        return binary


def heaviest_combination(node: Node) -> Combination:
    """Return each smelter's heaviest pattern in the master's mixture."""
    assert node.master
    lightest_first = sorted(node.master.weights, key=node.master.weights.__getitem__)
    heaviest = dict(lightest_first)  # Each smelter's last pattern replaces its earlier ones.
    return tuple(heaviest[j] for j in sorted(heaviest))


def _radius_factor(share_achieved: float) -> float:
    """Widen the trust region while a round achieves much of the fall that the master predicted, and else narrow it."""
    if share_achieved > 0.6:
        return 2
    if share_achieved > 0.25:
        return 1.3
    return 1 if share_achieved > 0 else 0.6


def _obeys(column: SmelterPattern, fixings: Fixings) -> bool:
    smelter, pattern = column
    return all(pattern[position] == value for (j, position), value in fixings.items() if j == smelter)
