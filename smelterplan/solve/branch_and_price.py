"""Branch and price: lower the bound and improve the incumbent together, until they meet.

A *round* is one iteration of column generation at a node. It solves each smelter's MILP (the pricing problems) at the
current concentrate prices, which gives a Lagrangian bound and new patterns. The local search tries those for a better
plan, and the master problem mixes them to find the next prices. Once rounds cannot lower a node's bound enough, the
node is split on a decision that the master's mixture leaves fractional. Every plan lies in some node, so the greatest
of the nodes' bounds is a bound on every plan.

Branching cannot help where the relaxation lies too high even with all decisions fixed. There the grades' ranges are cut
into pieces (see `refinement`). This module only chooses the next step, and `tree` carries it out. A poor choice costs
time, and never makes a bound false.

`tolerance` is in million US$: a smaller gain in the bound is not worth a round.
"""

import math
from collections.abc import Callable, Sequence

from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.local_search import LocalSearch
from smelterplan.solve.patterns import Combination, Pattern
from smelterplan.solve.refinement import bound_by_whole_milp, refine_until
from smelterplan.solve.tree import Node, Tree, heaviest_combination

ROOT_ROUNDS = 12
"""The most rounds spent on the root in one call. A node that has had twice as many gets no more."""
ROUGH_ROUNDS = 2
"""The rounds after which `explore_root` stops, if it has a plan."""
WHOLE_MILP_COLUMNS = 1000
"""With no more variables than this, one MILP over all smelters is quicker than a tree."""
_ANY_GAP = 1e9


def tighten_root(tree: Tree, search: LocalSearch, tolerance: float, enough: Callable[[], bool] = lambda: False) -> None:
    """Run rounds at the root until more could lower its bound by `tolerance` at most, or until `enough()` is true."""
    root = tree.root

    def done() -> bool:
        # Rounds on cut ranges are slow, so they are not spent on a plan that is within the gap already.
        allowed_excess = tolerance * (4 if tree.decomposition.cuts else 1)
        return enough() or root.bound <= search.value + allowed_excess

    for _ in range(ROOT_ROUNDS):
        _run_round(tree, root, search, tolerance, done)
        tree.discard_false_bounds(search.best)
        converged = root.bound <= _master_value(root) + tolerance
        if search.clock.is_up() or root.disproved or done() or converged:
            return


def explore_root(tree: Tree, search: LocalSearch, tolerance: float) -> None:
    """Run a few rough rounds at the root, only to collect patterns and a plan.

    This is for acid prices that are about to change, at which a tight bound would be of no use.
    """

    def done() -> bool:
        return tree.bound <= search.value + tolerance

    for number in range(1, ROOT_ROUNDS + 1):
        _run_round(tree, tree.root, search, tolerance, done, finest_milp_gap=2 * tolerance)
        if search.clock.is_up() or done() or (search.best and number >= ROUGH_ROUNDS):
            return


def last_resort(tree: Tree, search: LocalSearch, simple: Sequence[Combination]) -> None:
    """If the time limit has left no plan, try each smelter's last pattern, and failing that the `simple` decisions.

    A smelter that has no pattern yet takes its MILP's first solution. Some plan must be delivered, so this runs even if
    the time is up.
    """
    clock = search.clock
    if search.best or not clock.ran_out:
        return
    spare = search.clock = clock.spare()
    uncut = Decomposition(tree.decomposition.problem, tree.decomposition.milp, spare)
    newest = dict(list(tree.pool))  # Each smelter's last pattern replaces its earlier ones.

    def pattern_for(j: int) -> Pattern | None:
        return newest[j] if j in newest else uncut.best_pattern(j, tree.root.best_duals, {}, _ANY_GAP)

    with spare.reserving(spare.left / 2):
        patterns = tuple(pattern for pattern in spare.map(pattern_for, uncut.smelters) if pattern is not None)
    if not (len(patterns) == len(uncut.smelters) and search.try_combinations([patterns])):
        search.try_combinations(simple)
    search.clock = clock


def bound_as_last_resort(tree: Tree) -> None:
    """If the time limit has left the root with no bound, give it a loose one. This too runs even if the time is up."""
    if tree.root.bound == math.inf and tree.decomposition.clock.ran_out:
        tree.root.tighten(tree.decomposition.plain_bound(tree.root.best_duals))


def branch_to_target(
    tree: Tree, search: LocalSearch, tolerance: float, target: Callable[[], float], rounds: float = math.inf
) -> bool:
    """Lower the tree's bound to `target()`, always working on the node with the greatest bound.

    It stops early if a plan is found above the target, since the bound can then never reach it. The target is a
    function because it may move with the incumbent. Returns whether all the `rounds` allowed were used.
    """
    while True:
        tree.discard_false_bounds(search.best)
        node = tree.worst_node
        target_is_open = tree.bound > target() >= search.value
        if not rounds or not target_is_open or node.disproved or search.clock.is_up():
            break
        room = target() - search.value
        precision = max(min(tolerance, room / 2), search.precision)
        if _master_value(node) < target():
            # Rounds alone may reach the target, if the MILPs' own gaps leave room for that.
            precision = min(precision, max(target() - _master_value(node), precision / 4))
        if node.stuck or len(search.problem.columns) <= WHOLE_MILP_COLUMNS:
            if not bound_by_whole_milp(tree, node, search, precision, target):
                break
        elif _cut_or_branch(tree, node, search, precision, target):
            continue
        else:
            _run_round(tree, node, search, precision, lambda node=node: node.bound <= target())  # type: ignore[misc]
        rounds -= 1
    return not rounds


def _cut_or_branch(tree: Tree, node: Node, search: LocalSearch, tolerance: float, target: Callable[[], float]) -> bool:
    """Take another step where more rounds would not reach the target. Returns False if a round is the best next step.

    In order of preference, it widens the trust region, cuts grades' ranges, branches, or marks the node as stuck.
    """
    out_of_rounds = node.rounds >= 2 * ROOT_ROUNDS
    master_above_target = _master_value(node) > target()
    converged = out_of_rounds or node.bound <= _master_value(node) + tolerance / 2

    # A mixture that the trust region holds back says little about what to cut or branch on.
    held_back = node.master is not None and node.master.predicted_bound > node.master.value + tolerance / 4
    if master_above_target and held_back and not out_of_rounds and tree.widen_trust_region(node):
        return True

    if master_above_target:
        suspects = [heaviest_combination(node)]
        if search.best:
            suspects.append(search.best.combination)
        for combination in suspects:
            if refine_until(tree, search, combination, goal=lambda: (search.value + target()) / 2):
                tree.solve_master(node)
                return True

    if (converged or master_above_target) and tree.branch(node):
        return True
    if out_of_rounds or (converged and master_above_target):
        node.stuck = out_of_rounds or not tree.widen_trust_region(node)
        return True
    return False


def _master_value(node: Node) -> float:
    return node.master.value if node.master else -math.inf


def _run_round(
    tree: Tree, node: Node, search: LocalSearch, tolerance: float, done: Callable[[], bool], finest_milp_gap: float = 0
) -> None:
    """Solve the pricing problems, seek a better plan, and solve the master. What is left is skipped once `done()`."""
    # While the bound still has far to fall, the pricing problems need not be solved closely.
    expected_fall = node.bound - node.master.value if node.master and math.isfinite(node.bound) else 0
    milp_gap = max(finest_milp_gap, tolerance / 3, expected_fall / 6)
    search.try_combinations([tree.solve_pricing(node, milp_gap)])
    if done():
        return
    search.hill_climb(tree.decomposition, tree.pool)
    _refine_at_incumbent(tree, node, search, tolerance)
    if search.best:
        tree.add_combination(node, search.best.combination)
    if not done() and search.try_combinations([tree.solve_master(node)]):
        search.hill_climb(tree.decomposition, tree.pool)


def _refine_at_incumbent(tree: Tree, node: Node, search: LocalSearch, tolerance: float) -> None:
    """Cut grades' ranges if the relaxation overvalues the incumbent's own decisions by much of the node's gap.

    Cuts slow every later step, so they are not made sooner.
    """
    if search.best is None:
        return

    def incumbent_value() -> float:
        assert search.best
        return tree.value_of(search.best)

    _, relaxation = tree.decomposition.relaxation_of(search.best.combination)
    overvalued_by = relaxation.value - incumbent_value()
    node_gap = node.bound - incumbent_value()
    if overvalued_by > max(2.5 * tolerance, node_gap / 3):
        # A plan far below the bound will soon be replaced, so it gets only the cuts that matter most.
        allowed = max(2 * tolerance, node_gap / 5 if math.isfinite(node.bound) else 0)
        refine_until(tree, search, search.best.combination, goal=lambda: incumbent_value() + allowed)
