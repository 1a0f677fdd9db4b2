"""Samuelson's spatial price equilibrium (the paper's eq. 1 to 5), with linear curves. See docs/market.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear, nnls
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from smelterplan.errors import Fault, InputError, SolveError
from smelterplan.market.curves import Given, Regions, read_regions
from smelterplan.market.transport import outflows, smallest_flows

_MOST_STEPS = 80
# In the scale of `_Economy`, where prices and quantities are about 1.
_PULL = 1e-2
_SETTLED = 1e-13
_ROUNDING = 1e-9
_UNBALANCED = 1e-7


@dataclass(frozen=True, eq=False)
class SpatialEquilibrium:
    prices: pd.DataFrame
    """region, price_usd_t, demand_t, supply_t, net_exports_t, lowest_price_usd_t, highest_price_usd_t.

    The last two differ where several prices clear the market, and are NaN where there is no such end.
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
            "price_usd_t": _tidy(chosen, economy.usd_t),
            "demand_t": _tidy(demand, economy.tonnes),
            "supply_t": _tidy(supply, economy.tonnes),
            "net_exports_t": _tidy(supply - demand, economy.tonnes),
            "lowest_price_usd_t": _tidy(lowest, economy.usd_t),
            "highest_price_usd_t": _tidy(highest, economy.usd_t),
        }
    )
    lanes = regions.lanes.assign(quantity_t=_tidy(flows, economy.tonnes))
    used = lanes.loc[lanes.quantity_t > 0, ["origin", "destination", "quantity_t", "cost_usd_t"]]
    return SpatialEquilibrium(table, used.reset_index(drop=True), regions.warnings)


def _tidy(values: np.ndarray, scale: float) -> np.ndarray:
    """In the user's units, without the digits that are only rounding."""
    return np.where(np.isfinite(values), np.round(values * scale, 11 - round(np.log10(scale))) + 0.0, np.nan)


class _Economy:
    """The curves and lanes as arrays, in units of `usd_t` and `tonnes`.

    Demand and supply are treated alike, as 2n curves. One with a slope gives slope × (price − threshold) to its
    region's surplus, on one side of its threshold, and nothing on the other. One with none is a fixed quantity.
    """

    def __init__(self, regions: Regions) -> None:
        curves, lanes = regions.curves, regions.lanes
        self.names = pd.Index(curves.region)
        count = len(curves)
        self.origin, self.destination = self.names.get_indexer(lanes.origin), self.names.get_indexer(lanes.destination)
        intercept = np.concatenate([curves.demand_intercept, curves.supply_intercept])
        slope = np.concatenate([curves.demand_slope, curves.supply_slope])
        self.elastic = slope != 0
        threshold = -intercept[self.elastic] / slope[self.elastic]
        figures = np.abs(np.concatenate([threshold, lanes.cost_usd_t]))
        self.usd_t = 10 * float(np.quantile(figures[figures > 0], 0.5, method="lower")) if figures.any() else 1.0
        self.tonnes = float(max(np.abs(slope).max() * self.usd_t, (intercept * ~self.elastic).max())) or 1.0

        self.intercept, self.slope = intercept / self.tonnes, slope * self.usd_t / self.tonnes
        self.threshold, self.cost = threshold / self.usd_t, lanes.cost_usd_t.to_numpy(float) / self.usd_t
        fixed_demand, fixed_supply = np.maximum(self.intercept * ~self.elastic, 0).reshape(2, count)
        self.fixed_need = fixed_demand - fixed_supply
        # What a tonne of each activity adds to each region: elastic demand, elastic supply, and the lanes.
        sides = np.hstack([-np.eye(count), np.eye(count)])[:, self.elastic]
        self.adds = np.hstack([sides, -outflows(count, self.origin, self.destination)])

    def refuse_imbalance(self) -> None:
        left, rounding = _left_over(self.adds, self.fixed_need), _ROUNDING * np.abs(self.fixed_need).max()
        faults = [
            Fault(
                "curves",
                f"{problem} {', '.join(self.names[stuck])} at any price",
                "add a lane, or give a curve a slope",
            )
            for stuck, problem in (
                (left > rounding, "not enough can be supplied to meet the fixed demand in"),
                (left < -rounding, "not enough can be sold to clear the fixed supply in"),
            )
            if stuck.any()
        ]
        if faults:
            raise InputError(faults)

    def prices(self) -> np.ndarray:
        """The duals of Samuelson's quadratic program, found by solving its dual.

        That is: the least sum of consumers' and producers' surplus, with no lane left that pays. It is not strictly
        convex, so each step adds a light pull to the last prices, until they stop moving (the proximal point method).
        A step is then a least-distance problem, which non-negative least squares solves exactly.
        """
        prices, pull, last = np.zeros(len(self.names)), _PULL, np.inf
        if not self.adds.size:
            return prices
        for step in range(1, _MOST_STEPS + 1):
            before, prices = prices, self._step(prices, pull)
            change = np.abs(prices - before).max() / max(1.0, np.abs(prices).max())
            # pull × change is the imbalance left. Once that is down to rounding, the changes stop shrinking.
            if change <= _SETTLED or (pull * change <= _SETTLED / 10 and change >= last):
                break
            pull, last = (pull, change) if step % 8 else (pull / 10, np.inf)
        # Steep curves need a light pull, which costs digits. A heavier one wins them back.
        for _ in range(4):
            prices = self._step(prices, _PULL)
        return prices

    def _step(self, prices: np.ndarray, pull: float) -> np.ndarray:
        slope = self.slope[self.elastic]
        unit_cost = np.concatenate([np.sign(slope) * self.threshold, self.cost])
        surpluses = np.eye(len(slope), len(unit_cost)) / np.sqrt(np.abs(slope))[:, None]
        centre = prices + self.fixed_need / pull
        rows, gains = np.vstack([-self.adds / np.sqrt(pull), surpluses]), centre @ self.adds - unit_cost
        return centre + _least_distance(rows, gains)[: len(prices)] / np.sqrt(pull)

    def quantities(self, prices: np.ndarray) -> np.ndarray:
        """Demand and supply."""
        return np.maximum(self.intercept + self.slope * np.tile(prices, 2), 0).reshape(2, -1)

    def _slack(self, prices: np.ndarray) -> np.ndarray:
        """What a tonne sent down each lane would lose."""
        return self.cost + prices[self.origin] - prices[self.destination]

    def flows(self, prices: np.ndarray, demand: np.ndarray, supply: np.ndarray) -> np.ndarray:
        """On the lanes that break even. That they clear every region proves the prices."""
        slack, flows = self._slack(prices), np.zeros(len(self.cost))
        # A nearly flat curve turns the rounding of its price into tonnes, however little is traded.
        even, volume = slack <= _UNBALANCED, demand.sum() + 1e-5
        flows[even], left = smallest_flows((supply - demand) / volume, self.origin[even], self.destination[even])
        if np.abs(left).max() > _UNBALANCED or (slack < -_UNBALANCED).any():
            raise SolveError(
                "No equilibrium was found to full precision. The slopes or the costs may differ by too many orders of "
                "magnitude: check their units, and make a nearly flat or upright curve less extreme."
            )
        return flows * volume

    def supporting_prices(self, prices: np.ndarray, flows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The prices to report, and the lowest and the highest that give the same quantities.

        They differ where no sloping curve is in use. The highest is reported: what one more tonne would cost there.
        Where none can be had at any price, it is the lowest that agrees with the others.
        """
        count = len(prices)
        threshold = np.repeat([-np.inf, np.inf], count)
        threshold[self.elastic] = self.threshold
        no_demand_from, no_supply_to = threshold.reshape(2, count)
        fall, rise = prices - no_demand_from, no_supply_to - prices
        pinned = (fall < -_ROUNDING) | (rise < -_ROUNDING)
        fall, rise = (np.where(pinned, 0.0, np.maximum(room, 0)) for room in (fall, rise))

        # lead[i, j] is how much more j's price may rise than i's. A lane in use ties its two ends together.
        slack, used = np.full((count, count), np.inf), flows > _ROUNDING / 100
        slack[self.origin, self.destination] = np.maximum(self._slack(prices), 0)
        slack[self.origin[used], self.destination[used]] = slack[self.destination[used], self.origin[used]] = 0
        lead = floyd_warshall(csgraph_from_dense(slack, null_value=np.inf))
        up, down = (rise[:, None] + lead).min(axis=0), (fall + lead).min(axis=1)
        capped = np.isfinite(up)
        move = np.where(capped, up, -(np.where(capped, -up, fall) + lead).min(axis=1))
        return prices + move, prices - np.where(up + down > _ROUNDING, down, -move), prices + up


def _least_distance(rows: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """The shortest z with z @ rows ≥ bounds (Lawson and Hanson, Solving Least Squares Problems, chapter 23)."""
    # The method loses digits unless z is no longer than about 1.
    scale = max(1.0, float((bounds / np.linalg.norm(rows, axis=0)).max()))
    matrix, target = np.vstack([rows, bounds / scale]), np.append(np.zeros(len(rows)), 1.0)
    left = _left_over(matrix, target)
    return -scale * left[:-1] / left[-1]


def _left_over(matrix: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The shortest target − matrix @ x, over x ≥ 0."""
    if not matrix.size:
        return target
    x = nnls(matrix, target, maxiter=30 * sum(matrix.shape))[0]
    gradient = (target - matrix @ x) @ matrix / np.linalg.norm(matrix, axis=0)
    # With dependent columns, SciPy's nnls now and then stops short without saying so. BVLS is slower, and does not.
    if np.where(x > 0, np.abs(gradient), gradient).max() > 1e-12 * np.linalg.norm(target):
        x = lsq_linear(matrix, target, (0, np.inf), method="bvls", tol=1e-15).x
    return target - matrix @ x
