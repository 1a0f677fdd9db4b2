"""The least cost to the country of meeting a year's acid demand: imports and freight, less exports.

It is an LP over the listed lanes. Acid may pass through nodes, and none is thrown away. It uses no contract and no
regression. The LP is in kt, so that a plan's rounding is within the solver's tolerance.
"""

from collections.abc import Iterator, Mapping

import highspy
import numpy as np
from scipy import sparse

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text
from smelterplan.market.transport import highs_for, outflows, solve_lp

_ONE_TONNE_KT = 1e-3


class SupplyCost:
    """The least cost, `usd`, of one year in which each smelter makes `acid_t`.

    Raises InputError, naming the nodes, if the lanes cannot balance them.
    """

    def __init__(self, case: Case, year: int, acid_t: Mapping[str, float]) -> None:
        stated_year = min(year, case.years[-1])  # The long run has the last year's prices and forecasts.
        nodes = case["acid_nodes"].set_index("node").kind
        lanes = case["acid_freight"]
        prices = case["prices"].set_index("year").loc[stated_year]
        abroad = (nodes == "international").to_numpy()
        origin = nodes.index.get_indexer(lanes.origin)
        destination = nodes.index.get_indexer(lanes.destination)
        trade_usd_t = abroad[origin] * prices.acid_import_usd_t - abroad[destination] * prices.acid_export_usd_t
        self._nodes = nodes.index[~abroad]
        forecast = case["acid_forecast"]
        forecast = forecast[forecast.year == stated_year].set_index("node").reindex(self._nodes)
        made = np.array([acid_t.get(node, 0.0) for node in self._nodes])
        self._surplus_kt = ((forecast.supply_t - forecast.demand_t).fillna(0).to_numpy() + made) / 1e3
        self._outflows = outflows(len(nodes), origin, destination)[~abroad]
        self._highs = _balance_lp(self._outflows, self._surplus_kt, lanes.cost_usd_t.to_numpy() + trade_usd_t, np.inf)
        if not solve_lp(self._highs):
            raise InputError([self._imbalance_fault(year, with_smelters=bool(acid_t))])
        self.usd = 1e3 * self._highs.getObjectiveValue()

    def worth(self) -> Iterator[tuple[str, float, float]]:
        """Each node, with the US$ that one more tonne there saves and that one less costs. NaN if no lane allows it.

        These are the ends of the range of the balance's dual. They differ where a flow is about to start or stop.
        """
        for row, node in enumerate(self._nodes):
            saving = self.usd - self._cost_with_extra(row, _ONE_TONNE_KT)
            cost = self._cost_with_extra(row, -_ONE_TONNE_KT) - self.usd
            yield node, round(saving, 3), round(cost, 3)

    def _cost_with_extra(self, row: int, extra_kt: float) -> float:
        """The least cost if this row's node had `extra_kt` more acid, or NaN if the lanes could not balance that."""
        surplus = self._surplus_kt[row]
        self._highs.changeRowBounds(row, surplus + extra_kt, surplus + extra_kt)
        usd = 1e3 * self._highs.getObjectiveValue() if solve_lp(self._highs) else np.nan
        self._highs.changeRowBounds(row, surplus, surplus)
        return usd

    def _unbalanced_nodes(self) -> np.ndarray:
        """A mask of the nodes left with a surplus or a deficit, when a slack on each balance is minimised."""
        lanes = self._outflows.shape[1]
        matrix = np.hstack([self._outflows, np.diag(np.sign(self._surplus_kt))])
        cost = np.r_[np.zeros(lanes), np.ones(len(self._nodes))]
        upper = np.r_[np.full(lanes, np.inf), np.abs(self._surplus_kt)]
        highs = _balance_lp(matrix, self._surplus_kt, cost, upper)
        solve_lp(highs)
        return np.array(highs.getSolution().col_value)[lanes:] > 1e-7

    def _imbalance_fault(self, year: int, *, with_smelters: bool) -> Fault:
        unbalanced = self._unbalanced_nodes()
        if nodes := ", ".join(self._nodes[unbalanced & (self._surplus_kt < 0)]):
            problem = Text(
                "in {year}, {condition}, the lanes cannot meet the demand at {nodes}, so there is no national value"
            )
            fix = Text("add a lane that reaches {nodes} from the international node")
        else:
            nodes = ", ".join(self._nodes[unbalanced & (self._surplus_kt > 0)])
            problem = Text(
                "in {year}, {condition}, the lanes cannot take away the acid at {nodes}, so there is no national value"
            )
            fix = Text("add a lane that leads from {nodes} to the international node")
        condition = Text("with this plan's acid") if with_smelters else Text("without the smelters' acid")
        return Fault("acid_freight", problem(year=int(year), condition=condition, nodes=nodes), fix(nodes=nodes))


def _balance_lp(matrix: np.ndarray, surplus: np.ndarray, cost: np.ndarray, upper: np.ndarray | float) -> highspy.Highs:
    """A solver that holds the LP: minimise cost @ x, where matrix @ x = surplus and 0 ≤ x ≤ upper."""
    columns = sparse.csc_array(matrix)
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = cost
    lp.col_lower_ = np.zeros(len(cost))
    lp.col_upper_ = np.full(len(cost), upper)
    lp.row_lower_ = lp.row_upper_ = surplus
    lp.a_matrix_.start_ = columns.indptr.tolist()
    lp.a_matrix_.index_ = columns.indices.tolist()
    lp.a_matrix_.value_ = columns.data.tolist()
    highs = highs_for(lp)
    highs.setOptionValue("primal_feasibility_tolerance", 1e-6)
    return highs
