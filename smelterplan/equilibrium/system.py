"""A case made ready to solve: the compiled smelter model, joined to the acid market or to one fixed price."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from smelterplan.case.case import Case
from smelterplan.equilibrium.response import market_slopes, with_response
from smelterplan.market.clearing import Market
from smelterplan.model.build import build_model
from smelterplan.model.data import Data
from smelterplan.model.results import Results, table
from smelterplan.records import GAP_FLOOR_USD, Options, Tables
from smelterplan.solve.clock import Clock
from smelterplan.solve.linear import Floats
from smelterplan.solve.other_solvers import milp_solver
from smelterplan.solve.patterns import Combination, combination_of
from smelterplan.solve.problem import Problem, compile_model
from smelterplan.solve.search import Found


@dataclass(frozen=True)
class Point:
    """A solution with the prices that its own acid fetches, and its value added at them in million US$."""

    x: Floats
    combination: Combination
    acid_t: Floats
    prices: Floats
    value: float

    @property
    def found(self) -> Found:
        return Found(self.combination, self.x, self.value)


class System:
    """Prices and acid are arrays by smelter and year."""

    def __init__(self, case: Case, options: Options) -> None:
        self.options = options
        self.milp = milp_solver(options.solver)
        self.market = Market(case) if options.acid_price is None else None
        self.data = Data(case, options.independent)
        self.problem = compile_model(build_model(self.data), self.data)
        self.acid = self.problem.numbers("acid").reshape(len(self.data.smelters), len(case.years))
        self.discount = np.array([self.data.discount(t) for t in case.years])

    def gap(self, value: float, bound: float) -> float:
        return (bound - value) / max(abs(value), GAP_FLOOR_USD / 1e6)

    def allowed(self, value: float) -> float:
        """How far above this value a bound may lie and still prove it."""
        return self.options.gap * max(abs(value), GAP_FLOOR_USD / 1e6)

    def slack(self, value: float) -> float:
        """How near its best a bound or a plan is taken. A loose gap still gets a good plan, and a zero one ends."""
        return min(max(self.options.gap / 4, 1e-5), 0.01) * max(abs(value), GAP_FLOOR_USD / 1e6)

    def priced(self, prices: Floats) -> Problem:
        """The price-taker's problem."""
        cost = self.problem.linear.cost.copy()
        cost[self.acid] += self.discount * prices / 1e3
        return self.problem.with_cost(cost)

    def prices_for(self, acid_t: Floats) -> Floats:
        return self.market.prices(acid_t) if self.market else np.full(acid_t.shape, self.options.acid_price)

    def point(self, x: Floats, clock: Clock) -> Point:
        x = x[: len(self.problem.columns)]
        acid_t = np.maximum(1e3 * x[self.acid], 0)
        with clock.stage("market"):
            prices = self.prices_for(acid_t)
        return Point(x, combination_of(self.problem, x), acid_t, prices, float(self.priced(prices).linear.cost @ x))

    def slopes(self, acid_t: Floats, clock: Clock) -> Floats:
        if self.market is None:
            return np.zeros((0, 0, 0))
        with clock.stage("market"):
            return market_slopes(self.market, self.data.years, acid_t)

    def responding(self, prices: Floats, acid_t: Floats, slopes: Floats) -> Problem:
        """The problem at these prices, which give way as output leaves `acid_t`."""
        return with_response(self.priced(prices), self.acid, self.discount, acid_t, slopes)

    def carried(self, duals: Floats, prices: Floats, point: Point) -> Floats:
        """Concentrate prices found at other acid prices, moved by what the point's prices add to a tonne of feed."""
        feed = point.x[self.problem.numbers("total_feed")].reshape(self.acid.shape).sum(axis=0)
        gain = self.discount * ((point.prices - prices) * point.acid_t).sum(axis=0) / 1e6 / np.maximum(feed, 1)
        years = [index[-1] - self.data.years[0] for family, index in self.problem.rows if family == "supply"]
        return duals + np.where(np.abs(duals) > 1e-4, gain[years], 0)

    def tables(self, x: Floats, prices_in: Floats) -> tuple[Tables, float]:
        """Every table of a plan, at its own prices; and the baseline in US$."""
        results = Results(self.data, lambda name: {index: x[c] for index, c in self.problem.family(name).items()})
        acid_t = np.array(results.acid_t)
        if self.market:
            clearing = self.market.clear(acid_t)
            prices, flows, regional = clearing.prices, clearing.flows, clearing.region_prices
        else:
            prices, flows, regional = self.prices_for(acid_t), table("acid_flows", []), table("acid_prices", [])
        keys = self.data.smelter_years
        both = table(
            "prices", [(*key, a, b) for key, a, b in zip(keys, prices_in.ravel(), prices.ravel(), strict=True)]
        )
        tables = results.tables(dict(zip(keys, prices.ravel(), strict=True)))
        return tables | {"acid_flows": flows, "acid_prices": regional, "prices": both}, results.baseline_usd

    def by_smelter_year(self, frame: pd.DataFrame, column: str) -> Floats:
        """A plan table's column as an array. What the table lacks is NaN."""
        grid = frame.pivot(index="smelter", columns="year", values=column)
        return grid.reindex(index=list(self.data.smelters), columns=list(self.data.years)).to_numpy(float)


@lru_cache(maxsize=2)
def system_of(case: Case, options: Options) -> System:
    return System(case, options)
