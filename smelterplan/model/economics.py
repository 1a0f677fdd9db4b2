"""The objective: discounted value added, or the national value, in million US$."""

import pyomo.environ as pyo

from smelterplan.inputs.case.long_run import residual_value
from smelterplan.model.concentrate import TOTAL, content, furnace_stream
from smelterplan.model.data import Data, Project, Row
from smelterplan.model.furnaces import whole_capacity, works
from smelterplan.model.gas import gas, plant_acid
from smelterplan.model.projects import capital_cost
from smelterplan.model.rules import Expression, Model
from smelterplan.model.smelters import operating


def add(model: Model, data: Data) -> None:
    """Acid prices are left out: they change at each iteration, and the solver adds them as costs of `acid`."""
    operation = sum(
        data.weight(t) * margin(model, data, j, t) - data.discount(t) * one_off_costs(model, data, j, t)
        for j, t in data.smelter_years
    )
    investment = sum(net_capital_cost(model, data, p, t) for p in data.projects for t in p.years)
    model.objective = pyo.Objective(expr=operation - investment - deferred_closures(model, data), sense=pyo.maximize)


def margin(model: Model, data: Data, j: str, t: int) -> Expression:
    """A smelter-year's copper, less its concentrate, every operating cost and what its emissions cost."""
    smelter = data.smelters[j]
    furnaces = data.usable_furnaces(j, t)
    copper = sum(k.copper_recovery * content(model, j, "cu", furnace_stream(k.furnace), t) for k in furnaces)
    variable_kusd = (
        data.copper_price(j, t) * copper
        - sum(delivered_cost(data, lane, t) * model.shipment[j, lane.concentrator, t] for lane in data.sources(j, t))
        - sum(k.cost_usd_t * model.feed[j, k.furnace, t] for k in furnaces)
        - smelter.arsenic_cost_usd_t_as * content(model, j, "as", TOTAL, t)
        - data.precipitator[j].cost_usd_knm3 * gas(model, data, j, t, data.routes(j, t)[1:])
        - sum(
            a.cost_usd_knm3 * model.volume[j, a.acid_plant, t] + a.cost_usd_t * plant_acid(model, a, t)
            for a in data.usable_plants(j, t)
        )
    )
    emissions_usd = sum(
        usd_t * pollutant.model_unit_t * model.emission[j, pollutant.name, t]
        for pollutant in data.pollutants
        if (usd_t := data.emission_cost(j, pollutant.name, t))
    )
    return variable_kusd / 1e3 - (fixed_costs(model, data, j, t) + emissions_usd) / 1e6


def delivered_cost(data: Data, lane: Row, t: int) -> float:
    """US$/t: the freight and the value forgone, less the credit for smelting it."""
    m = lane.concentrator
    return lane.cost_usd_t + data.value_forgone(m, t) - data.concentrators[m].smelting_credit_usd_t


def fixed_costs(model: Model, data: Data, j: str, t: int) -> Expression:
    """US$ that do not depend on the feed: of operating, or of standing idle."""
    smelter = data.smelters[j]
    furnaces = sum(
        k.fixed_cost_usd * works(model, j, k.furnace, t)
        + 1e3 * k.fixed_cost_usd_per_t * whole_capacity(model, data, j, k.furnace, t)
        for k in data.usable_furnaces(j, t)
    )
    return (
        furnaces
        + (smelter.fixed_cost_usd + data.extra_cost(j, t)) * operating(model, j, t)
        + (smelter.idle_cost_usd * model.idle[j, t] if data.may_idle(j) else 0)
    )


def one_off_costs(model: Model, data: Data, j: str, t: int) -> Expression:
    """The cost of restarting or of closing. It is paid once, even in the long run."""
    smelter = data.smelters[j]
    restart = smelter.restart_cost_usd * model.restart[j, t] if (j, t) in model.restart else 0
    return (restart + smelter.closure_cost_usd * model.closure[j, t]) / 1e6


def deferred_closures(model: Model, data: Data) -> Expression:
    """With `closure_at_horizon`, staying open to the end puts the closure off, and does not escape it."""
    if not data.settings.closure_at_horizon:
        return 0
    owed = sum(smelter.closure_cost_usd / 1e6 * model.open[j, data.years[-1]] for j, smelter in data.smelters.items())
    return data.discount(data.case.end_year) * owed


def net_capital_cost(model: Model, data: Data, p: Project, t: int) -> Expression:
    """The cost of entering service in t, paid `lead_years` before, less its residual value."""
    paid_year = t - p.lead_years
    share, returned_in = residual_value(data.case, t, paid_year, p.life_years)
    return (data.discount(paid_year) - share * data.discount(returned_in)) * capital_cost(model, p, t)
