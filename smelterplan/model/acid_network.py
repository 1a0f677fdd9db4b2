"""The national plan's acid: it is not sold, but carried to where it saves imports and freight.

To the solver the network is one more part beside the smelters, and `acid_delivery` joins it to them.
"""

from collections import defaultdict
from typing import Any

from smelterplan.model.data import ACID_PER_S, Data
from smelterplan.model.rules import Model, Rows, add_families, variable

VARIABLES = ("acid_flow", "acid_delivered", "constant")


def add(model: Model, data: Data) -> None:
    """Add what the acid saves to the objective: the cost of meeting demand without it, less the cost with it."""
    model.acid_flow = variable({(*lane, t): None for lane in data.acid_lanes for t in data.years})
    # No plan makes more. The limit keeps the network's own LP bounded at any price of acid.
    model.acid_delivered = variable(
        {(j, t): ACID_PER_S * model.ranges[j, "s", t][1] / 100 * model.total_feed[j, t].ub for j, t in model.acid}
    )
    # The gap is a share of the whole value, so the solver must see its constant part too.
    model.constant = variable({("", t): 1 for t in data.years})
    add_families(model, data, acid_delivery, acid_balance, constant_is_one)
    saved = sum(data.weight(t) * data.cost_without_usd[t] / 1e6 * model.constant["", t] for t in data.years)
    spent = sum(data.weight(t) * lane_cost(data, a, b, t) / 1e3 * kt for (a, b, t), kt in model.acid_flow.items())
    model.objective.expr = model.objective.expr + saved - spent


def lane_cost(data: Data, origin: str, destination: str, t: int) -> float:
    """US$/t: freight, plus the import price on a lane from abroad, less the export price on one that leads there."""
    imported, exported = (data.acid_nodes[node].kind == "international" for node in (origin, destination))
    prices = data.prices[t]
    trade = imported * prices.acid_import_usd_t - exported * prices.acid_export_usd_t
    return data.acid_lanes[origin, destination].cost_usd_t + trade


def acid_delivery(model: Model, data: Data) -> Rows:
    """The network takes all the acid that a smelter makes: none is thrown away."""
    for key, acid in model.acid.items():
        yield key, model.acid_delivered[key] - acid == 0


def acid_balance(model: Model, data: Data) -> Rows:
    """supply + the smelter's acid + inflow − outflow = demand, at every node in the country."""
    arriving: dict[tuple[str, int], list[Any]] = defaultdict(list)
    for (origin, destination, t), flow in model.acid_flow.items():
        arriving[origin, t].append(-flow)
        arriving[destination, t].append(flow)
    for key, acid in model.acid_delivered.items():
        arriving[key].append(acid)
    for (node, t), terms in arriving.items():
        if data.acid_nodes[node].kind != "international":
            forecast = data.acid_forecast.get((node, t))
            yield (node, t), sum(terms) == ((forecast.demand_t - forecast.supply_t) / 1e3 if forecast else 0)


def constant_is_one(model: Model, data: Data) -> Rows:
    for key, constant in model.constant.items():
        yield key, constant == 1
