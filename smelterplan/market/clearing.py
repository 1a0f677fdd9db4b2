"""From the smelters' acid to regional prices, flows, and the price that each smelter gets. See docs/market.md."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.long_run import by_period
from smelterplan.language.text import Text
from smelterplan.market.regression import MIN_SUPPLY_T, estimate
from smelterplan.market.transport import UnbalancedError, cheapest_flows
from smelterplan.records import PLAN_TABLES

ENTRY_ACID_PER_T = 0.8
"""Tonnes of acid for each tonne of furnace capacity. A smelter that makes no acid is given its entry price, which is
what it would get if it made this much."""
_ROUNDING_T = 1e-6


@dataclass(frozen=True, eq=False)
class Clearing:
    prices: np.ndarray
    """US$/t by smelter and year."""
    flows: pd.DataFrame
    """The plan table `acid_flows`."""
    region_prices: pd.DataFrame
    """The plan table `acid_prices`."""


@dataclass(frozen=True, eq=False)
class _ClearedYear:
    region_prices: np.ndarray
    flows: np.ndarray
    netbacks: np.ndarray
    """Each node's mean income from a tonne, net of freight (eq. 13). NaN where it has no supply."""


class Market:
    """A case's acid market. Arrays are by smelter, in the order of `case["smelters"]`, and then by year.

    Raises InputError if the regressions cannot be estimated, or the lanes cannot balance a year.
    """

    def __init__(self, case: Case) -> None:
        self.regressions = estimate(case)
        self._years = case.periods
        nodes = case["acid_nodes"].sort_values("node")
        self._nodes = pd.Index(nodes.node)
        self._regions = pd.Index(list(self.regressions.beta))
        self._beta = np.array(list(self.regressions.beta.values()))
        # The international node is in no region: its index, −1, is where `_clear_year` puts the export price.
        self._region_of = self._regions.get_indexer(nodes.region)
        self._in_region = (self._region_of == np.arange(len(self._regions))[:, None]).astype(float)
        self._world = int(np.flatnonzero(nodes.kind == "international")[0])
        self._smelters = self._nodes.get_indexer(case["smelters"].smelter)
        self.smelter_regions = self._region_of[self._smelters]
        """The number of each smelter's region."""
        self._entry_t = _entry_acid(case)

        lanes = case["acid_freight"].sort_values(["origin", "destination"])
        self._origin = self._nodes.get_indexer(lanes.origin)
        self._destination = self._nodes.get_indexer(lanes.destination)
        self._freight = lanes.cost_usd_t.to_numpy(float)
        self._import_freight = self._dearest_freight_abroad(self._origin, self._destination)
        self._export_freight = self._dearest_freight_abroad(self._destination, self._origin)

        forecast = by_period(case, "acid_forecast").set_index(["year", "node"])[["demand_t", "supply_t"]]
        forecast = forecast.reindex(pd.MultiIndex.from_product([self._years, self._nodes]), fill_value=0.0)
        self._demand, self._supply = forecast.to_numpy(float).T.reshape(2, len(self._years), len(self._nodes))
        prices = by_period(case, "prices").set_index("year").loc[list(self._years)]
        self._import_price = prices.acid_import_usd_t.to_numpy(float)
        self._export_price = prices.acid_export_usd_t.to_numpy(float)

    def prices(self, acid_t: np.ndarray) -> np.ndarray:
        """Each smelter's price in each year: eq. 13, or its entry price where it makes under 1 t."""
        by_year = _checked(acid_t, (len(self._smelters), len(self._years))).T
        return np.column_stack([self.year_prices(year, acid) for year, acid in zip(self._years, by_year, strict=True)])

    def year_prices(self, year: int, acid_t: np.ndarray) -> np.ndarray:
        """Each smelter's price in one calendar year, as `prices` gives it. The years do not depend on each other."""
        acid = _checked(acid_t, (len(self._smelters),))
        t = self._years.index(year)
        return self._smelter_prices(t, acid, self._clear_year(t, acid))

    def sellers_prices(self, year: int, acid_t: np.ndarray) -> np.ndarray:
        """Like `year_prices`, but NaN in place of entry prices, each of which takes a clearing of its own."""
        acid = _checked(acid_t, (len(self._smelters),))
        netbacks = self._clear_year(self._years.index(year), acid).netbacks[self._smelters]
        return np.where(acid < MIN_SUPPLY_T, np.nan, netbacks)

    def clear(self, acid_t: np.ndarray) -> Clearing:
        """The smelters' prices, as `prices` gives them, with the flows and the regional prices behind them."""
        by_year = _checked(acid_t, (len(self._smelters), len(self._years))).T
        cleared = [self._clear_year(t, acid) for t, acid in enumerate(by_year)]
        prices = np.column_stack([self._smelter_prices(t, by_year[t], year) for t, year in enumerate(cleared)])
        years = np.array(self._years)
        tonnes = np.column_stack([year.flows for year in cleared])
        lane, t = np.nonzero(tonnes)
        flows = self._nodes[self._origin[lane]], self._nodes[self._destination[lane]], years[t], tonnes[lane, t]
        regional = np.column_stack([year.region_prices for year in cleared])
        region_prices = self._regions.repeat(len(years)), np.tile(years, len(self._regions)), regional.ravel()
        return Clearing(prices, _table("acid_flows", flows), _table("acid_prices", region_prices))

    def node_prices(self, acid_t: np.ndarray) -> pd.DataFrame:
        """By `node` and `year`, the price that buyers pay (`paid_usd_t`) and sellers get (`received_usd_t`)."""
        rows = []
        for t, acid in enumerate(_checked(acid_t, (len(self._smelters), len(self._years))).T):
            cleared = self._clear_year(t, acid)
            for node, region, netback in zip(self._nodes, self._region_of, cleared.netbacks, strict=True):
                if region >= 0:
                    rows.append((node, self._years[t], cleared.region_prices[region], netback))
        return pd.DataFrame(rows, columns=["node", "year", "paid_usd_t", "received_usd_t"])

    def _dearest_freight_abroad(self, foreign_end: np.ndarray, home_end: np.ndarray) -> np.ndarray:
        """By region, the highest freight of a lane with the international node at its `foreign_end`, or infinity."""
        abroad = (foreign_end == self._world) & (home_end != self._world)
        dearest = pd.Series(self._freight[abroad]).groupby(self._region_of[home_end[abroad]]).max()
        return dearest.reindex(range(len(self._regions)), fill_value=np.inf).to_numpy()

    def _smelter_prices(self, t: int, acid: np.ndarray, cleared: _ClearedYear) -> np.ndarray:
        """Each smelter's netback. For one that makes no acid, the year is cleared again as if it had entered."""
        prices = cleared.netbacks[self._smelters]
        for smelter in np.flatnonzero(acid < MIN_SUPPLY_T).tolist():
            entered = acid.copy()
            entered[smelter] += self._entry_t[smelter]
            prices[smelter] = self._clear_year(t, entered, entrant=smelter).netbacks[self._smelters[smelter]]
        return prices

    def _clear_year(self, t: int, acid: np.ndarray, entrant: int | None = None) -> _ClearedYear:
        """Clear the year at index `t`. `entrant` is the smelter whose entry price is sought, for a fault to name."""
        demand = self._demand[t]
        supply = self._supply[t].copy()
        supply[self._smelters] += acid
        region_prices = self._region_prices(t, self._in_region @ demand, self._in_region @ supply)

        surplus = np.where(np.abs(supply - demand) > _ROUNDING_T, supply - demand, 0.0)
        surplus[self._world] = -surplus.sum()
        try:
            flows = cheapest_flows(surplus, self._origin, self._destination, self._freight)
        except UnbalancedError as error:
            raise InputError([self._imbalance_fault(t, error.left, entrant)]) from None

        paid = np.append(region_prices, self._export_price[t])[self._region_of]
        count = len(self._nodes)
        own_use = np.minimum(supply, demand)
        lane_income = flows * (paid[self._destination] - self._freight)
        income = own_use * paid + np.bincount(self._origin, lane_income, count)
        sold = own_use + np.bincount(self._origin, flows, count)
        netbacks = np.divide(income, sold, out=np.full(count, np.nan), where=sold > 0)
        return _ClearedYear(region_prices, flows, netbacks)

    def _region_prices(self, t: int, demand: np.ndarray, supply: np.ndarray) -> np.ndarray:
        """The regressions' prices (eq. 7 and 8), clipped to the band between export and import parity."""
        fit = self.regressions
        national = fit.delta + fit.epsilon * self._import_price[t] + fit.gamma * (demand.sum() - supply.sum())
        floor = self._export_price[t] - self._export_freight
        ceiling = self._import_price[t] + self._import_freight
        scarcity = demand / np.maximum(supply, MIN_SUPPLY_T) - demand.sum() / max(supply.sum(), MIN_SUPPLY_T)
        with_supply = national + self._beta * scarcity
        without_supply = np.where((demand > 0) & np.isfinite(ceiling), ceiling, national)
        return np.clip(np.where(supply >= MIN_SUPPLY_T, with_supply, without_supply), floor, ceiling)

    def _imbalance_fault(self, t: int, left: np.ndarray, entrant: int | None) -> Fault:
        if entrant is None:
            problem = Text(
                "in {year} the lanes cannot balance the acid market: acid is left at {spare}, and lacking at {short}"
            )
        else:
            problem = Text(
                "in {year}, if {smelter} made {tonnes:=,.0f} t of acid (which sets its entry price), "
                "the lanes cannot balance the acid market: acid is left at {spare}, and lacking at {short}"
            )(smelter=self._nodes[self._smelters[entrant]], tonnes=self._entry_t[entrant])
        spare = ", ".join(self._nodes[left > 0])
        short = ", ".join(self._nodes[left < 0])
        fix = Text("add a lane from one of the first to one of the second; acid does not pass through a third node")
        return Fault("acid_freight", problem(year=int(self._years[t]), spare=spare, short=short), fix)


@lru_cache(maxsize=2)
def market_of(case: Case) -> Market:
    """The case's market. It is cached, since it never changes and building it means estimating the regressions."""
    return Market(case)


def _entry_acid(case: Case) -> np.ndarray:
    """By smelter, the acid that sets its entry price: from its capacity or, if it has none, its smallest project."""
    furnaces = case["furnaces"].set_index("furnace")
    projects = case["projects"]
    listed = furnaces.groupby("smelter").capacity_t.sum()
    smallest = projects.min_size.groupby(projects.unit.map(furnaces.smelter)).min()
    capacity = listed.where(listed > 0, smallest.reindex(listed.index)).reindex(case["smelters"].smelter).fillna(0)
    return np.maximum(ENTRY_ACID_PER_T * capacity.to_numpy(float), MIN_SUPPLY_T)


def _checked(acid_t: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The acid as an array of this shape, with a solver's slightly negative amounts raised to zero."""
    acid = np.asarray(acid_t, float)
    if acid.shape != shape:
        raise ValueError(f"acid_t has the shape {acid.shape}, and this case needs {shape}")
    if not np.isfinite(acid).all() or (acid <= -MIN_SUPPLY_T).any():
        raise ValueError("acid_t must be finite and not negative")
    return np.maximum(acid, 0.0)


def _table(name: str, columns: tuple[pd.Index | np.ndarray, ...]) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(PLAN_TABLES[name], columns, strict=True))).astype(PLAN_TABLES[name])
