"""Branch and price: lowering the bound and raising the best plan together, until they meet.

A round at a node solves each smelter's MILP at the current concentrate prices. That gives a bound, and new patterns.
The local search tries them for a better plan, and the master LP mixes them to find the next prices. Once rounds
cannot lower a node's bound enough, it is split on a decision that the mixture leaves fractional. Every plan lies in
some node, so the greatest of their bounds is a proof. Where the relaxation of the decisions themselves lies too high,
the grades' ranges are cut.

`tolerance` is in million US$: a smaller gain in the bound is not worth a round.
"""

import math
from collections.abc import Callable

from smelterplan.solve.closing import cut_down, solve_whole
from smelterplan.solve.local_search import LocalSearch
from smelterplan.solve.tree import Node, Tree, heaviest_of

ROOT_ROUNDS = 12
ROUGH_ROUNDS = 2
SMALL = 2000
"""With no more variables than this, one MILP over all smelters is quicker than a tree."""


def tighten_root(tree: Tree, search: LocalSearch, tolerance: float, enough: Callable[[], bool] = lambda: False) -> None:
    """Work at the root until more rounds could lower its bound by `tolerance` at most."""
    root = tree.root

    def done() -> bool:
        # Rounds on cut ranges are slow, so they are not spent on a plan that is within the gap already.
        return enough() or root.bound <= search.value + tolerance * (4 if tree.decomposition.cuts else 1)

    for _ in range(ROOT_ROUNDS):
        _round(tree, root, search, tolerance, done)
        tree.hold_against(search.best)
        if search.clock.is_up() or root.disproved or done() or root.bound <= _master_value(root) + tolerance:
            return


def explore_root(tree: Tree, search: LocalSearch, tolerance: float) -> None:
    """A few rough rounds, for patterns and a plan. It is for prices that will change, at which no bound is of use."""
    for number in range(1, ROOT_ROUNDS + 1):
        _round(tree, tree.root, search, tolerance, lambda: tree.bound <= search.value + tolerance, 2 * tolerance)
        if search.clock.is_up() or tree.bound <= search.value + tolerance or (search.best and number >= ROUGH_ROUNDS):
            return


def branch_to_target(
    tree: Tree, search: LocalSearch, tolerance: float, target: Callable[[], float], rounds: float = math.inf
) -> bool:
    """Lower the bound to the target, unless a plan is found above it. Gives whether only the rounds ran out."""
    while True:
        tree.hold_against(search.best)
        node, room = tree.worst_node, target() - search.value
        if not (rounds and tree.bound > target() >= search.value) or node.disproved or search.clock.is_up():
            break
        precision = max(min(tolerance, room / 2), search.precision)
        if _master_value(node) < target():
            # Rounds alone may get there, if the MILPs' own gaps leave room.
            precision = min(precision, max(target() - _master_value(node), precision / 4))
        if node.stuck or len(search.problem.columns) <= SMALL:
            if not solve_whole(tree, node, search, precision, target):
                break
        elif _divide(tree, node, search, precision, target):
            continue
        else:
            _round(tree, node, search, precision, lambda node=node: node.bound <= target())  # type: ignore[misc]
        rounds -= 1
    return not rounds


def _divide(tree: Tree, node: Node, search: LocalSearch, tolerance: float, target: Callable[[], float]) -> bool:
    """Cut or branch where more rounds would not do, or mark the node as stuck. False if a round is the next step."""
    spent, above = node.rounds >= 2 * ROOT_ROUNDS, _master_value(node) > target()
    converged = spent or node.bound <= _master_value(node) + tolerance / 2
    # A mixture that the trust region holds back says little of what to cut or branch on.
    held_back = node.master is not None and node.master.expected > node.master.value + tolerance / 4
    if above and held_back and not spent and tree.widen_trust_region(node):
        return True
    suspects = [heaviest_of(node), *([search.best.combination] if search.best else [])] if above else []
    if any(cut_down(tree, search, suspect, lambda: (search.value + target()) / 2) for suspect in suspects):
        tree.solve_master(node)
        return True
    if (converged or above) and tree.branch(node):
        return True
    if spent or (converged and above):
        node.stuck = spent or not tree.widen_trust_region(node)
        return True
    return False


def _master_value(node: Node) -> float:
    return node.master.value if node.master else -math.inf


def _round(
    tree: Tree, node: Node, search: LocalSearch, tolerance: float, done: Callable[[], bool], precision: float = 0
) -> None:
    """The MILPs together are solved to `precision` at best. While the bound has far to fall, less will do."""
    to_fall = node.bound - node.master.value if node.master and math.isfinite(node.bound) else 0
    search.try_combinations([tree.solve_smelters(node, max(precision, tolerance / 3, to_fall / 6))])
    if done():
        return
    search.hill_climb(tree.decomposition, tree.pool)
    _cut_for_best(tree, node, search, tolerance)
    if search.best:
        tree.add_patterns(node, list(enumerate(search.best.combination)))
    if not done() and search.try_combinations([tree.solve_master(node)]):
        search.hill_climb(tree.decomposition, tree.pool)


def _cut_for_best(tree: Tree, node: Node, search: LocalSearch, tolerance: float) -> None:
    """Cuts slow every later step, so they wait until the best plan's false grades are much of the gap."""
    if search.best is None:
        return
    cost = tree.decomposition.problem.linear.cost

    def value() -> float:
        """The search may have an objective of its own."""
        assert search.best
        return float(cost @ search.best.x[: len(cost)])

    slack = tree.decomposition.relaxation_of(search.best.combination)[1].value - value()
    if slack > max(2.5 * tolerance, (node.bound - value()) / 3):
        # A plan far below the bound will soon be replaced, so it gets only the cuts that matter most.
        far = (node.bound - value()) / 5 if math.isfinite(node.bound) else 0
        cut_down(tree, search, search.best.combination, lambda: value() + max(2 * tolerance, far))
