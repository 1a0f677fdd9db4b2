"""The first iteration: from starting prices to a first plan."""

import numpy as np
import pandas as pd

from smelterplan.equilibrium.memory import Memory
from smelterplan.equilibrium.settle import settle
from smelterplan.equilibrium.system import Point, System
from smelterplan.errors import SolveError
from smelterplan.market.clearing import ENTRY_ACID_PER_T
from smelterplan.records import Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.effort import converge
from smelterplan.solve.forms import relaxed
from smelterplan.solve.highs import solve_interior
from smelterplan.solve.infeasible import any_plan
from smelterplan.solve.linear import Floats
from smelterplan.solve.patterns import Combination, combination_in, combination_where
from smelterplan.solve.problem import SHARED, Problem
from smelterplan.solve.search import Search
from smelterplan.solve.tree import Node, Tree


def starting_prices(system: System, previous: Tables | None) -> Floats:
    """Those asked for; or the last plan's; or the market's if the listed furnaces ran full."""
    options = system.options
    if options.acid_price is None and options.start_price is not None:
        return np.full(system.acid.shape, float(options.start_price))
    prices = system.prices_for(_full_output(system))
    if previous and system.market:
        last = pd.DataFrame(system.by_smelter_year(previous["smelter_years"], "acid_price_usd_t"))
        return last.ffill(axis=1).fillna(pd.DataFrame(prices)).to_numpy()
    return prices


def first_plan(
    system: System, prices: Floats, previous: Tables | None, clock: Clock, reserve: float
) -> tuple[Point, Memory, float]:
    """A settled plan, and a bound that holds if the price is fixed. `reserve` seconds are left for the proof."""
    duals, relaxation, problem = _relaxation(system, prices, clock)
    prices = relaxation.prices if relaxation else prices
    tree = Tree(Decomposition(system.priced(prices), system.milp, clock), Node({}, np.inf, duals, {}), {})
    slack = system.slack(relaxation.value if relaxation else 0)
    search = Search(problem, clock, slack / 25, None)
    if relaxation:
        with clock.keeping(1.3 * reserve):
            search.consider([combination_in(system.problem, previous)] if previous else [])
            converge(tree, search, slack)
    if clock.ran_out:
        # Some plan must be delivered, so these few LPs run even if the time is up.
        search.clock = Clock(threads=clock.threads)
        search.consider(plain_choices(system, relaxation))
    if search.best is None and clock.is_up():
        raise SolveError("The time limit was reached before any plan was found. Raise --time-limit.")
    x = search.best.x if search.best else any_plan(system.data, problem, system.milp, clock)
    with clock.keeping(reserve):
        point = settle(system, x, clock)
    tree.offer(tree.root, list(enumerate(point.combination)))
    duals = system.carried(tree.root.centre, prices, point)
    return point, Memory(point.x, duals, list(tree.pool), list(tree.root.columns)), tree.bound


def _relaxation(system: System, prices: Floats, clock: Clock) -> tuple[Floats, Point | None, Problem]:
    """The equilibrium with no decision lumpy, roughly: its concentrate prices, its point, and the problem around it.

    Every start leads near the same one, which keeps the starting prices from picking the plan.
    """
    supply = np.flatnonzero(system.problem.row_smelter == SHARED)
    duals, point, acid_t = np.zeros(len(supply)), None, _full_output(system)
    problem = system.responding(prices, acid_t, system.slopes(acid_t, clock))
    for _ in range(2 if system.market else 1):
        with clock.stage("relaxation"):
            solution = solve_interior(relaxed(problem), clock)
        if solution.x is None:
            break
        point = system.point(solution.x, clock)
        duals = solution.duals[supply]
        problem = system.responding(point.prices, point.acid_t, system.slopes(point.acid_t, clock))
    return duals, point, problem


def _full_output(system: System) -> Floats:
    data = system.data
    listed = [sum(data.start.capacity[k.furnace] for k in data.furnaces[j]) for j in data.smelters]
    return ENTRY_ACID_PER_T * np.outer(listed, np.ones(len(data.years)))


def plain_choices(system: System, relaxation: Point | None = None) -> list[Combination]:
    """Decisions that need no MILP: the relaxation's rounded, everything as it is, and closing what may close."""
    problem, data = system.problem, system.data

    def as_it_is(family: str, index: tuple) -> bool:
        return family != "in_service" and index[-2] in (data.start.ran if family == "running" else data.start.open)

    choices = [
        combination_where(problem, as_it_is),
        combination_where(problem, lambda family, i: as_it_is(family, i) and not data.smelters[i[0]].may_close),
    ]
    if relaxation:
        x = relaxation.x
        choices.append(relaxation.combination)
        choices.append(
            combination_where(problem, lambda f, i: x[problem.family(f)[i]] > (0.15 if f == "in_service" else 0.5))
        )
    return choices
