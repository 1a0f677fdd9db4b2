"""Branch and price: lowering the bound and raising the best plan together, until they meet.

A round at a node solves each smelter's MILP at the current concentrate prices. That gives a bound, and new patterns.
The local search tries them for a better plan, and the master LP mixes them to find the next prices. Once rounds
cannot lower a node's bound enough, it is split on a decision that the mixture leaves fractional. Every plan lies in
some node, so the greatest of their bounds is a proof.

`tolerance` is in million US$: a smaller gain in the bound is not worth a round.
"""

from collections.abc import Callable

from smelterplan.solve.local_search import LocalSearch
from smelterplan.solve.tree import Node, Tree

ROOT_ROUNDS = 12
TREE_ROUNDS = 200


def tighten_root(tree: Tree, search: LocalSearch, tolerance: float, enough: Callable[[], bool] = lambda: False) -> None:
    """Work at the root until more rounds could lower its bound by `tolerance` at most."""
    root = tree.root
    for _ in range(ROOT_ROUNDS):
        _round(tree, root, search, tolerance, lambda: enough() or root.bound <= search.value + tolerance)
        if search.clock.is_up() or enough() or root.bound <= max(search.value, _master_value(root)) + tolerance:
            return


def branch_to_target(
    tree: Tree, search: LocalSearch, tolerance: float, target: Callable[[], float], rounds: int = TREE_ROUNDS
) -> bool:
    """Branch until the bound reaches the target, or is seen not to: the relaxation of some choice lies above it.

    Gives whether it stopped only because its rounds were used up.
    """
    while rounds and tree.bound > target() >= search.relaxed_value() and not search.clock.is_up():
        node = tree.worst_node
        converged = node.bound <= _master_value(node) + tolerance / 2 or node.rounds >= 2 * ROOT_ROUNDS
        if (converged or _master_value(node) > target()) and tree.branch(node):
            continue
        if node.rounds >= 2 * ROOT_ROUNDS:
            break
        if converged and _master_value(node) > target():
            if tree.widen_trust_region(node):
                continue
            break
        _round(tree, node, search, tolerance, lambda node=node: node.bound <= target())  # type: ignore[misc]
        rounds -= 1
    return not rounds


def _master_value(node: Node) -> float:
    return node.master.value if node.master else -float("inf")


def _round(tree: Tree, node: Node, search: LocalSearch, tolerance: float, done: Callable[[], bool]) -> None:
    search.try_combinations([tree.solve_smelters(node, tolerance / 3)])
    if done():
        return
    search.hill_climb(tree.decomposition, tree.pool)
    if search.best:
        tree.add_patterns(node, list(enumerate(search.best.combination)))
    if not done() and search.try_combinations([tree.solve_master(node)]):
        search.hill_climb(tree.decomposition, tree.pool)
