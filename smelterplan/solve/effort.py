"""The bound and the search, working together: each round's patterns feed the search, and its plans the master."""

from collections.abc import Callable

from smelterplan.solve.search import Search
from smelterplan.solve.tree import Node, Tree

ROOT_ROUNDS = 12
TREE_ROUNDS = 200


def converge(tree: Tree, search: Search, slack: float, enough: Callable[[], bool] = lambda: False) -> None:
    """Work at the root until more rounds could lower its bound by `slack` at most."""
    root = tree.root
    for _ in range(ROOT_ROUNDS):
        _round(tree, root, search, slack, lambda: enough() or root.bound <= search.value + slack)
        if search.clock.is_up() or enough() or root.bound <= max(search.value, _mixture(root)) + slack:
            return


def branch(tree: Tree, search: Search, slack: float, target: Callable[[], float], rounds: int = TREE_ROUNDS) -> None:
    """Branch until the bound reaches the target, or is seen not to: the relaxation of some choice lies above it."""
    while rounds and tree.bound > target() >= search.relaxed_value() and not search.clock.is_up():
        node = tree.top
        converged = node.bound <= _mixture(node) + slack / 2 or node.rounds >= 2 * ROOT_ROUNDS
        if (converged or _mixture(node) > target()) and tree.branch(node):
            continue
        if node.rounds >= 2 * ROOT_ROUNDS:
            return
        if converged and _mixture(node) > target():
            if tree.widen(node):
                continue
            return
        _round(tree, node, search, slack, lambda node=node: node.bound <= target())  # type: ignore[misc]
        rounds -= 1


def _mixture(node: Node) -> float:
    return node.master.value if node.master else -float("inf")


def _round(tree: Tree, node: Node, search: Search, slack: float, done: Callable[[], bool]) -> None:
    search.consider([tree.price(node, slack / 3)])
    if done():
        return
    search.climb(tree.decomposition, tree.pool)
    if search.best:
        tree.offer(node, list(enumerate(search.best.combination)))
    if not done() and search.consider([tree.mix(node)]):
        search.climb(tree.decomposition, tree.pool)
