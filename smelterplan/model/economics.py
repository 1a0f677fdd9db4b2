"""The objective: discounted value added, or the national value, in million US$."""

import pyomo.environ as pyo

from smelterplan.model.capacity import enters
from smelterplan.model.concentrate import TOTAL, content, furnace_stream
from smelterplan.model.data import POLLUTANTS, Data, Project
from smelterplan.model.emissions import TONNES_PER_UNIT
from smelterplan.model.gas import gas, plant_acid
from smelterplan.model.rules import Expression, Model


def add(model: Model, data: Data) -> None:
    """Acid prices are left out: they change at each iteration, and the solver adds them as costs of `acid`."""
    operation = sum(data.discount(t) * margin(model, data, j, t) for j, t in data.smelter_years)
    investment = sum(net_capital_cost(model, data, p, t) for p in data.projects for t in p.years)
    model.objective = pyo.Objective(expr=operation - investment, sense=pyo.maximize)


def margin(model: Model, data: Data, j: str, t: int) -> Expression:
    """A smelter-year's copper, less its concentrate, every operating cost and what its emissions cost."""
    smelter, furnaces = data.smelters[j], data.usable_furnaces(j, t)
    copper = sum(k.copper_recovery * content(model, j, "cu", furnace_stream(k.furnace), t) for k in furnaces)
    thousands = (
        (data.prices[t].copper_usd_t - smelter.refining_cost_usd_t_cu) * copper
        - sum(
            (lane.cost_usd_t + data.value_forgone(lane.concentrator, t)) * model.shipment[j, lane.concentrator, t]
            for lane in data.sources(j, t)
        )
        - sum(k.cost_usd_t * model.feed[j, k.furnace, t] for k in furnaces)
        - smelter.arsenic_cost_usd_t_as * content(model, j, "as", TOTAL, t)
        - data.precipitator[j].cost_usd_knm3 * gas(model, data, j, t, data.routes(j, t)[1:])
        - sum(
            a.cost_usd_knm3 * model.volume[j, a.acid_plant, t] + a.cost_usd_t * plant_acid(model, a, t)
            for a in data.usable_plants(j, t)
        )
    )
    fixed = (
        sum(k.fixed_cost_usd * model.running[j, k.furnace, t] for k in furnaces)
        + smelter.fixed_cost_usd * model.open[j, t]
        + smelter.closure_cost_usd * model.closure[j, t]
    )
    emitted = sum(
        cost * TONNES_PER_UNIT[p] * model.emission[j, p, t] for p in POLLUTANTS if (cost := data.emission_cost(j, p, t))
    )
    return thousands / 1e3 - (fixed + emitted) / 1e6


def residual_share(data: Data, p: Project, t: int) -> float:
    """What is left undepreciated after the horizon, of a project in service from t."""
    return max(0.0, 1 - (data.years.stop - t) / p.life_years)


def net_capital_cost(model: Model, data: Data, p: Project, t: int) -> Expression:
    """The cost of entering service in t, paid `lead_years` before, less its residual value after the horizon."""
    cost = p.fixed_capex_usd / 1e6 * enters(model, p, t) + p.capex_usd_per_size / 1e3 * model.size[p.smelter, p.name, t]
    return (data.discount(t - p.lead_years) - residual_share(data, p, t) * data.discount(data.years.stop)) * cost
