"""Samuelson's spatial price equilibrium (the paper's eq. 1 to 5), with linear curves. See docs/market.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear, nnls
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from smelterplan.errors import Fault, InputError, SolveError
from smelterplan.language.text import Text
from smelterplan.market.curves import Given, Regions, read_regions
from smelterplan.market.transport import outflows, smallest_flows

_MOST_STEPS = 80
# These are in the scale of `_Economy`, where prices and quantities are about 1.
_PROXIMAL_WEIGHT = 1e-2
_SETTLED = 1e-13
_ROUNDING = 1e-9
_UNBALANCED = 1e-7


@dataclass(frozen=True, eq=False)
class SpatialEquilibrium:
    prices: pd.DataFrame
    """region, price_usd_t, demand_t, supply_t, net_exports_t, lowest_price_usd_t, highest_price_usd_t.

    The last two differ where a range of prices clears the market. Either is NaN if the range is unbounded on its side.
    """
    flows: pd.DataFrame
    """origin, destination, quantity_t, cost_usd_t: the lanes in use."""
    warnings: tuple[Fault, ...]


def spatial_equilibrium(curves: Given, freight: Given, *, decimal_mark: str | None = None) -> SpatialEquilibrium:
    """The competitive prices and flows between regions. Each table is a DataFrame or the path of a file.

    curves: region, demand_intercept, demand_slope, supply_intercept, supply_slope, where
    quantity = max(0, intercept + slope × price). freight: origin, destination, cost_usd_t, one way.
    Raises InputError for faulty tables, and for fixed quantities that no prices can clear.
    """
    regions = read_regions(curves, freight, decimal_mark)
    economy = _Economy(regions)
    economy.refuse_imbalance()
    prices = economy.prices()
    demand, supply = economy.quantities(prices)
    flows = economy.flows(prices, demand, supply)
    chosen, lowest, highest = economy.supporting_prices(prices, flows)
    table = pd.DataFrame(
        {
            "region": regions.curves.region,
            "price_usd_t": _unscaled(chosen, economy.usd_t),
            "demand_t": _unscaled(demand, economy.tonnes),
            "supply_t": _unscaled(supply, economy.tonnes),
            "net_exports_t": _unscaled(supply - demand, economy.tonnes),
            "lowest_price_usd_t": _unscaled(lowest, economy.usd_t),
            "highest_price_usd_t": _unscaled(highest, economy.usd_t),
        }
    )
    lanes = regions.lanes.assign(quantity_t=_unscaled(flows, economy.tonnes))
    used = lanes.loc[lanes.quantity_t > 0, ["origin", "destination", "quantity_t", "cost_usd_t"]]
    return SpatialEquilibrium(table, used.reset_index(drop=True), regions.warnings)


def _unscaled(values: np.ndarray, scale: float) -> np.ndarray:
    """Convert to the user's units, and drop the digits that are only rounding error. An infinite value becomes NaN."""
    return np.where(np.isfinite(values), np.round(values * scale, 11 - round(np.log10(scale))) + 0.0, np.nan)


class _Economy:
    """The curves and lanes as arrays, in units of `usd_t` and `tonnes`.

    Demand and supply are treated alike, as 2n curves: the n regions' demands, and then their supplies. A curve with a
    slope is elastic, and its threshold is the price at which its quantity reaches zero. On one side of the threshold
    its quantity is slope × (price − threshold), and on the other it is zero. A curve with no slope is a fixed quantity.
    """

    def __init__(self, regions: Regions) -> None:
        curves = regions.curves
        lanes = regions.lanes
        self.names = pd.Index(curves.region)
        count = len(curves)
        self.origin = self.names.get_indexer(lanes.origin)
        self.destination = self.names.get_indexer(lanes.destination)
        intercept = np.concatenate([curves.demand_intercept, curves.supply_intercept])
        slope = np.concatenate([curves.demand_slope, curves.supply_slope])
        self.elastic = slope != 0
        threshold = -intercept[self.elastic] / slope[self.elastic]
        figures = np.abs(np.concatenate([threshold, lanes.cost_usd_t]))
        self.usd_t = 10 * float(np.quantile(figures[figures > 0], 0.5, method="lower")) if figures.any() else 1.0
        self.tonnes = float(max(np.abs(slope).max() * self.usd_t, (intercept * ~self.elastic).max())) or 1.0

        self.intercept = intercept / self.tonnes
        self.slope = slope * self.usd_t / self.tonnes
        self.threshold = threshold / self.usd_t
        self.cost = lanes.cost_usd_t.to_numpy(float) / self.usd_t
        fixed_demand, fixed_supply = np.maximum(self.intercept * ~self.elastic, 0).reshape(2, count)
        self.fixed_deficit = fixed_demand - fixed_supply
        # What a tonne of each activity adds to each region: elastic demand, elastic supply, and the lanes.
        sides = np.hstack([-np.eye(count), np.eye(count)])[:, self.elastic]
        self.activities = np.hstack([sides, -outflows(count, self.origin, self.destination)])

    def refuse_imbalance(self) -> None:
        """Raise InputError if no prices can clear the fixed quantities."""
        unmet = _nnls_residual(self.activities, self.fixed_deficit)
        rounding = _ROUNDING * np.abs(self.fixed_deficit).max()
        fix = Text("add a lane, or give a curve a slope")
        faults = []
        if short := ", ".join(self.names[unmet > rounding]):
            problem = Text("not enough can be supplied to meet the fixed demand in {regions} at any price")
            faults.append(Fault("curves", problem(regions=short), fix))
        if glutted := ", ".join(self.names[unmet < -rounding]):
            problem = Text("not enough can be sold to clear the fixed supply in {regions} at any price")
            faults.append(Fault("curves", problem(regions=glutted), fix))
        if faults:
            raise InputError(faults)

    def prices(self) -> np.ndarray:
        """The equilibrium prices, found by solving the dual of Samuelson's quadratic program.

        The dual minimises the sum of consumers' and producers' surplus, such that no lane makes a profit. It is not
        strictly convex, so we use the proximal point method: each step adds a small penalty on the distance from the
        last prices, until they stop moving. A step is then a least-distance problem, which non-negative least squares
        solves exactly.
        """
        prices = np.zeros(len(self.names))
        if not self.activities.size:
            return prices
        weight = _PROXIMAL_WEIGHT
        last_change = np.inf
        for step in range(1, _MOST_STEPS + 1):
            before = prices
            prices = self._proximal_step(before, weight)
            change = np.abs(prices - before).max() / max(1.0, np.abs(prices).max())
            # weight × change is the imbalance left. Once that is down to rounding error, the changes stop shrinking.
            has_stalled = weight * change <= _SETTLED / 10 and change >= last_change
            if change <= _SETTLED or has_stalled:
                break
            last_change = change
            if step % 8 == 0:
                weight /= 10
                last_change = np.inf
        # Steep curves need a small weight, which loses precision. A few steps at the first weight restore it.
        for _ in range(4):
            prices = self._proximal_step(prices, _PROXIMAL_WEIGHT)
        return prices

    def _proximal_step(self, prices: np.ndarray, weight: float) -> np.ndarray:
        """The prices that minimise the dual's objective plus weight / 2 × their squared distance from `prices`."""
        slope = self.slope[self.elastic]
        unit_cost = np.concatenate([np.sign(slope) * self.threshold, self.cost])
        surpluses = np.eye(len(slope), len(unit_cost)) / np.sqrt(np.abs(slope))[:, None]
        centre = prices + self.fixed_deficit / weight
        rows = np.vstack([-self.activities / np.sqrt(weight), surpluses])
        profits = centre @ self.activities - unit_cost
        return centre + _least_distance(rows, profits)[: len(prices)] / np.sqrt(weight)

    def quantities(self, prices: np.ndarray) -> np.ndarray:
        """Each region's demand and supply at these prices, as two rows."""
        return np.maximum(self.intercept + self.slope * np.tile(prices, 2), 0).reshape(2, -1)

    def _slack(self, prices: np.ndarray) -> np.ndarray:
        """The loss on a tonne sent down each lane."""
        return self.cost + prices[self.origin] - prices[self.destination]

    def flows(self, prices: np.ndarray, demand: np.ndarray, supply: np.ndarray) -> np.ndarray:
        """The flow on each lane, using only the lanes that break even.

        If these flows clear every region and no lane makes a profit, the prices are proven to be an equilibrium.
        Otherwise this raises SolveError.
        """
        slack = self._slack(prices)
        breaks_even = slack <= _UNBALANCED
        # A nearly flat curve turns the rounding error of its price into tonnes, however little is traded.
        volume = demand.sum() + 1e-5
        flows = np.zeros(len(self.cost))
        flows[breaks_even], imbalance = smallest_flows(
            (supply - demand) / volume, self.origin[breaks_even], self.destination[breaks_even]
        )
        if np.abs(imbalance).max() > _UNBALANCED or (slack < -_UNBALANCED).any():
            raise SolveError(
                Text(
                    "No equilibrium was found to full precision. The slopes or the costs may differ by too many orders "
                    "of magnitude: check their units, and make a nearly flat or upright curve less extreme."
                )
            )
        return flows * volume

    def supporting_prices(self, prices: np.ndarray, flows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The prices to report, and the lowest and the highest prices that give the same quantities.

        They differ where no elastic curve is in use. We report the highest, which is what one more tonne would cost
        there. Where no more can be had at any price, we report the lowest that agrees with the other regions' prices.
        """
        count = len(prices)
        threshold = np.repeat([-np.inf, np.inf], count)
        threshold[self.elastic] = self.threshold
        demand_threshold, supply_threshold = threshold.reshape(2, count)
        # How far each price can fall or rise before it changes the region's own demand or supply.
        fall = prices - demand_threshold
        rise = supply_threshold - prices
        on_elastic_curve = (fall < -_ROUNDING) | (rise < -_ROUNDING)
        fall = np.where(on_elastic_curve, 0.0, np.maximum(fall, 0))
        rise = np.where(on_elastic_curve, 0.0, np.maximum(rise, 0))

        # lead[i, j] is how much more j's price may rise than i's. A lane in use ties its two ends together.
        used = flows > _ROUNDING / 100
        slack = np.full((count, count), np.inf)
        slack[self.origin, self.destination] = np.maximum(self._slack(prices), 0)
        slack[self.origin[used], self.destination[used]] = 0
        slack[self.destination[used], self.origin[used]] = 0
        lead = floyd_warshall(csgraph_from_dense(slack, null_value=np.inf))
        most_rise = (rise[:, None] + lead).min(axis=0)
        most_fall = (fall + lead).min(axis=1)

        # A price with a ceiling moves up to it. Each of the others then falls as far as those prices allow.
        has_ceiling = np.isfinite(most_rise)
        fall_allowed = (np.where(has_ceiling, -most_rise, fall) + lead).min(axis=1)
        move = np.where(has_ceiling, most_rise, -fall_allowed)
        has_range = most_rise + most_fall > _ROUNDING
        return prices + move, prices - np.where(has_range, most_fall, -move), prices + most_rise


def _least_distance(rows: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """The shortest z with z @ rows ≥ bounds (Lawson and Hanson, Solving Least Squares Problems, chapter 23)."""
    # The method loses digits unless z is no longer than about 1.
    scale = max(1.0, float((bounds / np.linalg.norm(rows, axis=0)).max()))
    matrix = np.vstack([rows, bounds / scale])
    target = np.append(np.zeros(len(rows)), 1.0)
    residual = _nnls_residual(matrix, target)
    return -scale * residual[:-1] / residual[-1]


def _nnls_residual(matrix: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The residual of non-negative least squares: the shortest target − matrix @ x over all x ≥ 0."""
    if not matrix.size:
        return target
    x = nnls(matrix, target, maxiter=30 * sum(matrix.shape))[0]
    gradient = (target - matrix @ x) @ matrix / np.linalg.norm(matrix, axis=0)
    # With dependent columns, SciPy's nnls now and then stops short without saying so. BVLS is slower, and does not.
    if np.where(x > 0, np.abs(gradient), gradient).max() > 1e-12 * np.linalg.norm(target):
        x = lsq_linear(matrix, target, (0, np.inf), method="bvls", tol=1e-15).x
    return target - matrix @ x
