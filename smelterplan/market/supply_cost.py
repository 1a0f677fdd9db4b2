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
from smelterplan.market.transport import loaded, outflows, solves

_TONNE = 1e-3


class SupplyCost:
    """For one year, with `acid_t` from each smelter. Raises InputError with the nodes that lanes cannot balance."""

    def __init__(self, case: Case, year: int, acid_t: Mapping[str, float]) -> None:
        stated_year = min(year, case.years[-1])  # The long run has the last year's prices and forecasts.
        nodes = case["acid_nodes"].set_index("node").kind
        lanes, prices = case["acid_freight"], case["prices"].set_index("year").loc[stated_year]
        abroad = (nodes == "international").to_numpy()
        origin, destination = nodes.index.get_indexer(lanes.origin), nodes.index.get_indexer(lanes.destination)
        trade = abroad[origin] * prices.acid_import_usd_t - abroad[destination] * prices.acid_export_usd_t
        self._nodes = nodes.index[~abroad]
        forecast = case["acid_forecast"]
        forecast = forecast[forecast.year == stated_year].set_index("node").reindex(self._nodes)
        made = np.array([acid_t.get(node, 0.0) for node in self._nodes])
        self._spare = ((forecast.supply_t - forecast.demand_t).fillna(0).to_numpy() + made) / 1e3
        self._outflows = outflows(len(nodes), origin, destination)[~abroad]
        self._highs = _balancing(self._outflows, self._spare, lanes.cost_usd_t.to_numpy() + trade, np.inf)
        if not solves(self._highs):
            raise InputError([self._fault(year, bool(acid_t))])
        self.usd = 1e3 * self._highs.getObjectiveValue()

    def worth(self) -> Iterator[tuple[str, float, float]]:
        """By node, in US$: what one more tonne there saves, and what one less costs. NaN if no lane allows it.

        These are the ends of the range of the balance's dual. They differ where a flow is about to start or stop.
        """
        for row, node in enumerate(self._nodes):
            yield node, round(self.usd - self._with(row, _TONNE), 3), round(self._with(row, -_TONNE) - self.usd, 3)

    def _with(self, row: int, more_kt: float) -> float:
        highs, spare = self._highs, self._spare[row]
        highs.changeRowBounds(row, spare + more_kt, spare + more_kt)
        usd = 1e3 * highs.getObjectiveValue() if solves(highs) else np.nan
        highs.changeRowBounds(row, spare, spare)
        return usd

    def _fault(self, year: int, with_smelters: bool) -> Fault:
        """Let each node leave its own surplus or deficit unmoved, as little as can be, and name those that do."""
        lanes, count = self._outflows.shape[1], len(self._nodes)
        matrix = np.hstack([self._outflows, np.diag(np.sign(self._spare))])
        upper = np.r_[np.full(lanes, np.inf), np.abs(self._spare)]
        solves(highs := _balancing(matrix, self._spare, np.r_[np.zeros(lanes), np.ones(count)], upper))
        unmoved = np.array(highs.getSolution().col_value)[lanes:] > 1e-7
        short, spare = (", ".join(self._nodes[unmoved & side]) for side in (self._spare < 0, self._spare > 0))
        what, fix = (
            (f"meet the demand at {short}", f"add a lane that reaches {short} from the international node")
            if short
            else (f"take away the acid at {spare}", f"add a lane that leads from {spare} to the international node")
        )
        when = "with this plan's acid" if with_smelters else "without the smelters' acid"
        return Fault("acid_freight", f"in {year}, {when}, the lanes cannot {what}, so there is no national value", fix)


def _balancing(matrix: np.ndarray, spare: np.ndarray, cost: np.ndarray, upper: np.ndarray | float) -> highspy.Highs:
    lp, columns = highspy.HighsLp(), sparse.csc_array(matrix)
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = cost, np.zeros(len(cost)), np.full(len(cost), upper)
    lp.row_lower_ = lp.row_upper_ = spare
    lp.a_matrix_.start_, lp.a_matrix_.index_ = columns.indptr.tolist(), columns.indices.tolist()
    lp.a_matrix_.value_ = columns.data.tolist()
    highs = loaded(lp)
    highs.setOptionValue("primal_feasibility_tolerance", 1e-6)
    return highs
