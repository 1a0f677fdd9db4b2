"""The nodes of branch and price, and the steps that can be taken at one. `branch_and_price` chooses among them."""

from dataclasses import dataclass, field, replace

import numpy as np

from smelterplan.solve.branch_and_bound import Experience
from smelterplan.solve.decomposition import Decomposition, Fixings, MasterSolution, SmelterPattern
from smelterplan.solve.gap import sound_bound
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import Incumbent
from smelterplan.solve.patterns import Combination, integer_columns, values_of
from smelterplan.solve.pieces import Cuts

IN_USE = 1e-3
"""The weight above which a pattern counts as part of the mixture."""
FIRST_RADIUS = 0.08
"""How far from the best duals so far the master first looks, as a share of them."""
RADIUS_AFTER_CHANGE = 0.2
"""A cut or a branch moves the best duals far, so the steps after it are bolder."""
WIDEST_RADIUS = 1e3
_PREFERENCE = {"open": 1.2, "running": 1.1}
"""Of decisions that go together, branch on the one that has no near substitute, as a project often has."""


@dataclass
class Node:
    fixings: Fixings
    bound: float
    """The least that is proven of it: its own `dual_bound`, or its parent's bound."""
    best_duals: Floats
    """The concentrate prices that gave `dual_bound`. The master's trust region is centred on them."""
    patterns: dict[SmelterPattern, int]
    """The master's patterns, with the rounds for which each has been out of the mixture."""
    dual_bound: float = np.inf
    master: MasterSolution | None = None
    rounds: int = 0
    trust_radius: float = FIRST_RADIUS
    stuck: bool = False
    """Whether rounds, cuts and branching have all failed to lower its bound."""
    weaker: list[float] = field(default_factory=list)
    """The bounds that it had before."""
    disproved: bool = False
    """Whether a plan has shown one of its bounds to be false. The same work would only give that bound again."""

    def tighten(self, bound: float) -> None:
        if bound < self.bound:
            self.weaker, self.bound = [*self.weaker, self.bound], bound


class Tree:
    """Its `bound` is a proof at every moment, however far it has come. It starts from these concentrate prices."""

    def __init__(self, decomposition: Decomposition, duals: Floats, bound: float = np.inf) -> None:
        self.decomposition, self.root = decomposition, Node({}, bound, duals, {})
        self.nodes = [self.root]
        self.pool: dict[SmelterPattern, None] = {}
        """Every pattern met, in order."""
        self.cut_from: dict[Combination, float] = {}
        """What the relaxation of these decisions was worth before the last cuts that were made for them."""
        self.experience = {j: Experience() for j in decomposition.smelters}

    @property
    def bound(self) -> float:
        return max(node.bound for node in self.nodes)

    @property
    def worst_node(self) -> Node:
        return max(self.nodes, key=lambda node: node.bound)

    def hold_against(self, plan: Incumbent | None) -> None:
        """If this plan disproves the bound of the node that it lies in, that node goes back to one that holds."""
        if plan is None:
            return
        # The search that found it may have an objective of its own.
        cost = self.decomposition.problem.linear.cost
        value = float(cost @ plan.x[: len(cost)])
        for node in self.nodes:
            if node.bound < value and all(_obeys(pattern, node.fixings) for pattern in enumerate(plan.combination)):
                bound = sound_bound(value, node.bound, *node.weaker)
                node.bound, node.disproved = bound, node.disproved or bound > value
                node.weaker = [each for each in node.weaker if each > bound]

    def solve_smelters(self, node: Node, precision: float) -> Combination | None:
        """Tighten a node's bound by a round of smelter MILPs, and give their joint choice."""
        duals = node.master.duals if node.master else node.best_duals
        starts = dict(enumerate(heaviest_of(node)) if node.master else list(node.patterns))
        lagrangian = self.decomposition.lagrangian_bound(duals, node.fixings, precision, starts, self.experience)
        node.rounds += 1
        if node.master and np.isfinite(node.dual_bound):
            # Look further while the master predicts the bound well, and nearer when it does not.
            surprise = max(lagrangian.bound - precision - node.master.expected, 0)
            predicted = 1 - surprise / max(node.dual_bound - node.master.expected, 1e-9)
            node.trust_radius *= 2 if predicted > 0.6 else 1.3 if predicted > 0.25 else 1 if predicted > 0 else 0.6
        if lagrangian.bound < node.dual_bound:
            node.dual_bound, node.best_duals = lagrangian.bound, duals
        node.tighten(lagrangian.bound)
        found = [(j, pattern) for j, pattern in enumerate(lagrangian.patterns) if pattern is not None]
        self.add_patterns(node, found)
        return tuple(pattern for _, pattern in found) if len(found) == len(lagrangian.patterns) else None

    def add_patterns(self, node: Node, patterns: list[SmelterPattern]) -> None:
        self.pool |= dict.fromkeys(patterns)
        node.patterns |= {pattern: 0 for pattern in patterns if _obeys(pattern, node.fixings)}

    def solve_master(self, node: Node) -> Combination | None:
        """Solve a node's master, and give each smelter's heaviest pattern."""
        decomposition, smelters = self.decomposition, self.decomposition.smelters
        complete = {j for j, _ in node.patterns} == set(smelters)
        with decomposition.clock.stage("master"):
            master = decomposition.master(list(node.patterns), node.best_duals, node.trust_radius) if complete else None
        node.master = master
        if master is None:
            return None
        idle = {pattern: 0 if master.weights[pattern] > IN_USE else n + 1 for pattern, n in node.patterns.items()}
        # Idle patterns slow the master, but they hold its duals in place: they stay longer as rounds go by.
        node.patterns = {pattern: n for pattern, n in idle.items() if n <= max(1, node.rounds - 2)}
        return heaviest_of(node)

    def cut(self, more: Cuts) -> None:
        """The bounds so far still hold, but the masters and the best duals were those of a looser relaxation."""
        self.decomposition.cut(more)
        for node in self.nodes:
            node.master, node.rounds, node.trust_radius = None, min(node.rounds, 1), RADIUS_AFTER_CHANGE

    def widen_trust_region(self, node: Node) -> bool:
        """Only if the master is at its boundary. Duals that start near zero may be a hundred radii from the best."""
        if not (node.master and node.master.at_trust_boundary and node.trust_radius < WIDEST_RADIUS):
            return False
        node.trust_radius *= 4
        self.solve_master(node)
        return True

    def branch(self, node: Node) -> bool:
        """Split a node on a decision that its mixture leaves open. False if it leaves none."""
        place = self._branching_decision(node.master) if node.master else None
        if place is None:
            return False
        self.nodes.remove(node)
        for value in (1, 0):
            fixings = {**node.fixings, place: value}
            patterns = {pattern: 0 for pattern in node.patterns if _obeys(pattern, fixings)}
            child = Node(fixings, node.bound, node.best_duals, patterns, trust_radius=RADIUS_AFTER_CHANGE)
            self.nodes.append(replace(child, weaker=node.weaker))
        return True

    def _branching_decision(self, master: MasterSolution) -> tuple[int, int] | None:
        """The unit whose two sides differ most in the concentrate that they take: mixing those is what lifts the bound.

        Of its years, the middle one, so that either branch halves those in question.
        """
        problem = self.decomposition.problem
        doubts: dict[tuple, list[tuple[float, tuple[int, int]]]] = {}
        for j, columns in enumerate(integer_columns(problem)):
            own = [column for column in master.weights if column[0] == j]
            decided = np.array([values_of(pattern) for _, pattern in own])
            mixture = np.array([master.weights[column] for column in own]) @ decided
            differences = np.abs((decided - mixture).T @ [master.purchases[column] for column in own]).sum(axis=1)
            for i, doubt in enumerate(np.minimum(mixture, 1 - mixture)):
                if doubt > IN_USE:
                    family, index = problem.columns[columns[i]]
                    stake = (differences[i] + doubt / 100) * _PREFERENCE.get(family, 1)
                    doubts.setdefault((family, *index[:-1]), []).append((stake, (j, i)))
        if not doubts:
            return None
        years = max(doubts.values(), key=lambda found: round(sum(doubt for doubt, _ in found), 3))
        weight = np.cumsum([doubt for doubt, _ in years])
        return years[int(np.searchsorted(weight, weight[-1] / 2))][1]


def heaviest_of(node: Node) -> Combination:
    """Each smelter's heaviest pattern in the master's mixture."""
    assert node.master
    heaviest = dict(sorted(node.master.weights, key=node.master.weights.__getitem__))
    return tuple(heaviest[j] for j in sorted(heaviest))


def _obeys(pattern: SmelterPattern, fixings: Fixings) -> bool:
    return all(pattern[1][i] == value for (j, i), value in fixings.items() if j == pattern[0])
