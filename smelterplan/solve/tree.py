"""Branch and price: rounds of the decomposition, and branching where its best mixture of patterns is fractional."""

from dataclasses import dataclass, field

import numpy as np

from smelterplan.solve.decomposition import Column, Decomposition, Fixings, Master
from smelterplan.solve.linear import Floats
from smelterplan.solve.patterns import Combination, integer_columns, values_of

IN_USE = 1e-3
"""The weight above which a pattern counts as part of the mixture."""
FIRST_REACH = 0.08
"""How far from the best duals so far the master first looks, as a share of them."""
WIDEST_REACH = 1e3


@dataclass
class Node:
    fixings: Fixings
    bound: float
    centre: Floats
    """The duals that gave this node's least bound."""
    columns: dict[Column, int]
    """The master's patterns, with the rounds for which each has been out of the mixture."""
    least: float = np.inf
    master: Master | None = None
    rounds: int = 0
    reach: float = FIRST_REACH


@dataclass
class Tree:
    """Its `bound` is a proof at every moment, however far it has come."""

    decomposition: Decomposition
    root: Node
    pool: dict[Column, None]
    """Every pattern met, in order."""
    nodes: list[Node] = field(init=False)

    def __post_init__(self) -> None:
        self.nodes = [self.root]

    @property
    def bound(self) -> float:
        return max(node.bound for node in self.nodes)

    @property
    def top(self) -> Node:
        return max(self.nodes, key=lambda node: node.bound)

    def price(self, node: Node, precision: float) -> Combination | None:
        """Tighten a node's bound by a round of smelter MILPs, and give their joint choice."""
        duals = node.master.duals if node.master else node.centre
        pricing = self.decomposition.price(duals, node.fixings, precision)
        node.rounds += 1
        if node.master and np.isfinite(node.least):
            # Look further while the master foretells the bound well, and nearer when it does not.
            foretold = (node.least - pricing.bound) / max(node.least - node.master.value, 1e-9)
            node.reach *= 1.5 if foretold > 0.25 else 1 if foretold > 0 else 0.6
        if pricing.bound < node.least:
            node.least, node.centre = pricing.bound, duals
        node.bound = min(node.bound, pricing.bound)
        found = [(j, pattern) for j, pattern in enumerate(pricing.patterns) if pattern is not None]
        self.offer(node, found)
        return tuple(pattern for _, pattern in found) if len(found) == len(pricing.patterns) else None

    def offer(self, node: Node, columns: list[Column]) -> None:
        self.pool |= dict.fromkeys(columns)
        node.columns |= {column: 0 for column in columns if _obeys(column, node.fixings)}

    def mix(self, node: Node) -> Combination | None:
        """Solve a node's master, and give each smelter's heaviest pattern."""
        smelters = self.decomposition.smelters
        complete = {j for j, _ in node.columns} == set(smelters)
        with self.decomposition.clock.stage("master"):
            master = self.decomposition.master(list(node.columns), node.centre, node.reach) if complete else None
        node.master = master
        if master is None:
            return None
        idle = {column: 0 if master.weights[column] > IN_USE else n + 1 for column, n in node.columns.items()}
        # Idle patterns slow the master, but they hold its duals in place: they stay longer as rounds go by.
        node.columns = {column: n for column, n in idle.items() if n <= max(1, node.rounds - 2)}
        heaviest = dict(sorted(master.weights, key=master.weights.__getitem__))
        return tuple(heaviest[j] for j in smelters)

    def widen(self, node: Node) -> bool:
        """Let a confined master look further. Duals that start near zero may be a hundred ranges from the best."""
        if not (node.master and node.master.confined and node.reach < WIDEST_REACH):
            return False
        node.reach *= 4
        self.mix(node)
        return True

    def branch(self, node: Node) -> bool:
        """Split a node on a decision that its mixture leaves open. False if it leaves none."""
        place = self._most_open(node.master) if node.master else None
        if place is None:
            return False
        self.nodes.remove(node)
        for value in (1, 0):
            fixings = {**node.fixings, place: value}
            columns = {column: 0 for column in node.columns if _obeys(column, fixings)}
            self.nodes.append(Node(fixings, node.bound, node.centre, columns))
        return True

    def _most_open(self, master: Master) -> tuple[int, int] | None:
        """Of the unit decided least clearly, the middle year: either branch then halves the years in question."""
        problem = self.decomposition.problem
        doubts: dict[tuple, list[tuple[float, tuple[int, int]]]] = {}
        for j, columns in enumerate(integer_columns(problem)):
            mixture = sum(w * values_of(pattern) for (smelter, pattern), w in master.weights.items() if smelter == j)
            for i, doubt in enumerate(np.minimum(mixture, 1 - mixture)):
                if doubt > IN_USE:
                    family, index = problem.columns[columns[i]]
                    doubts.setdefault((family, *index[:-1]), []).append((doubt, (j, i)))
        if not doubts:
            return None
        years = max(doubts.values(), key=lambda found: round(sum(doubt for doubt, _ in found), 3))
        weight = np.cumsum([doubt for doubt, _ in years])
        return years[int(np.searchsorted(weight, weight[-1] / 2))][1]


def _obeys(column: Column, fixings: Fixings) -> bool:
    return all(column[1][i] == value for (j, i), value in fixings.items() if j == column[0])
