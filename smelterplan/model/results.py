"""From a solution to the plan's tables. Every figure is worked out from the decisions, in the user's units."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smelterplan.inputs.case.long_run import money_weight, residual_value
from smelterplan.model.data import ACID_PER_S, ELEMENTS, VENT, Data, Row
from smelterplan.records import PLAN_TABLES

Values = Callable[[str], Mapping[tuple[Any, ...], float]]
"""A variable's values by index, in the model's units."""

NOISE_KT = 1e-7
"""A smaller amount in a solution is the solver's rounding, and counts as zero."""


def table(name: str, rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(PLAN_TABLES[name])).astype(PLAN_TABLES[name])


@dataclass
class _SmelterYear:
    open: bool
    feed_t: float
    grade_pct: dict[str, float]
    emitted_t: dict[str, float]
    idle: bool = False
    acid_t: float = 0.0
    copper_t: float = 0.0

    def fed(self, element: str) -> float:
        return self.feed_t * self.grade_pct[element] / 100 if self.feed_t else 0.0


class Results:
    """A solution's quantities and money. `acid_t` is known at once, and `tables` needs the acid's prices too."""

    def __init__(self, data: Data, values: Values) -> None:
        self.data = data
        decided = ("in_service", "size", "shipment", "running", "idle", "feed", "routed", "air")
        self._values = {name: values(name) for name in decided}
        self._rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self._money: dict[tuple[str, str, int], float] = defaultdict(float)
        self._capacity = {(unit, t): size for unit, size in data.start.capacity.items() for t in data.years}
        self._years: dict[tuple[str, int], _SmelterYear] = {}
        self._investments()
        self.baseline_usd = self._exports()
        for j, t in data.smelter_years:
            self._smelter_year(j, t)

    @property
    def acid_t(self) -> list[list[float]]:
        return [[self._years[j, t].acid_t for t in self.data.years] for j in self.data.smelters]

    def tables(self, prices: Mapping[tuple[str, int], float]) -> dict[str, pd.DataFrame]:
        """The smelters' tables, with acid sold at these prices."""
        money = self._money | {("acid_sales", *key): year.acid_t * prices[key] for key, year in self._years.items()}
        rows = self._rows | {
            "money": [
                (line, j, t, usd, usd * money_weight(self.data.case, line, t))
                for (line, j, t), usd in sorted(money.items())
                if usd
            ],
            "smelter_years": [
                (
                    *key,
                    y.open,
                    y.acid_t,
                    prices[key],
                    y.copper_t,
                    y.emitted_t["so2"],
                    y.emitted_t["arsenic"],
                    y.emitted_t["dust"],
                    y.feed_t,
                    *y.grade_pct.values(),
                    y.idle,
                )
                for key, y in self._years.items()
            ],
        }
        names = [name for name in PLAN_TABLES if name not in ("acid_flows", "acid_prices", "prices")]
        return {name: table(name, sorted(rows.get(name, []))) for name in names}

    def _investments(self) -> None:
        for p in self.data.projects:
            t = next((t for t in p.years if self._values["in_service"][p.smelter, p.name, t] > 0.5), None)
            if t is None:
                continue
            size = min(max(1e3 * self._values["size"][p.smelter, p.name, t], p.min_size), p.max_size)
            capex = p.fixed_capex_usd + p.capex_usd_per_size * size
            self._rows["investments"].append((p.name, t, size, p.smelter, p.unit, p.kind, t - p.lead_years, capex))
            self._money[f"{p.kind}_investment", p.smelter, t - p.lead_years] -= capex
            share, returned_in = residual_value(self.data.case, t, t - p.lead_years, p.life_years)
            self._money["residual_value", p.smelter, returned_in] += share * capex
            for year in range(t, self.data.years.stop):
                self._capacity[p.unit, year] += size

    def _exports(self) -> float:
        """Enter all state concentrate as exported, which is the baseline. Shipments take theirs back."""
        data = self.data
        baseline = 0.0
        for m, concentrator in data.concentrators.items():
            for t in data.years if concentrator.owner == "state" else ():
                usd = data.value_forgone(m, t) * data.forecast[m, t].production_t
                self._money["concentrate_exports", "", t] += usd
                baseline += data.weight(t) * usd
        return baseline

    def _smelter_year(self, j: str, t: int) -> None:
        data, smelter = self.data, self.data.smelters[j]
        running = {k.furnace: self._values["running"].get((j, k.furnace, t), 0) > 0.5 for k in data.furnaces[j]}
        lanes = [(lane, self._tonnes("shipment", j, lane.concentrator, t)) for lane in data.sources(j, t)]
        is_open = any(running.values())
        idle = self._values["idle"].get((j, t), 0) > 0.5
        lanes = [(lane, tonnes) for lane, tonnes in lanes if tonnes and is_open and not idle]
        feed = sum(tonnes for _, tonnes in lanes)
        held = {e: sum(data.grade[lane.concentrator, e] * tonnes for lane, tonnes in lanes) for e in ELEMENTS}
        grade = {e: amount / feed if feed else math.nan for e, amount in held.items()}
        nothing_emitted = {pollutant.name: 0.0 for pollutant in data.pollutants}
        year = self._years[j, t] = _SmelterYear(is_open, feed, grade, nothing_emitted, idle)
        gas: dict[str, float] = defaultdict(float)
        sulfur: dict[str, float] = defaultdict(float)
        for k in data.furnaces[j]:
            tonnes = self._tonnes("feed", j, k.furnace, t) if running[k.furnace] and feed else 0.0
            self._rows["furnace_years"].append((k.furnace, t, running[k.furnace], tonnes, self._capacity[k.furnace, t]))
            self._money["smelting", j, t] -= k.cost_usd_t * tonnes
            fixed = k.fixed_cost_usd + k.fixed_cost_usd_per_t * self._capacity[k.furnace, t]
            self._money["fixed_costs", j, t] -= fixed * (running[k.furnace] and not idle)
            if tonnes:
                year.copper_t += k.copper_recovery * grade["cu"] / 100 * tonnes
                self._furnace_gas(k, t, tonnes, gas, sulfur)
        self._acid_plants(j, t, gas, sulfur)
        self._concentrate(j, t, lanes)
        self._emissions(j, t)
        self._fixed_and_one_off_costs(j, t)
        self._money["arsenic_treatment", j, t] -= smelter.arsenic_cost_usd_t_as * year.fed("as")
        cleaned = sum(nm3 for route, nm3 in gas.items() if route != VENT)
        self._money["precipitator_operation", j, t] -= data.precipitator[j].cost_usd_knm3 * cleaned / 1e3

    def _fixed_and_one_off_costs(self, j: str, t: int) -> None:
        """What it costs to operate, stand idle, restart or close."""
        data = self.data
        smelter = data.smelters[j]
        year = self._years[j, t]
        before = self._years.get((j, t - 1))
        was_open, was_idle = (before.open, before.idle) if before else (j in data.start.open, j in data.start.idle)
        if year.idle:
            self._money["idling", j, t] -= smelter.idle_cost_usd
        elif year.open:
            self._money["fixed_costs", j, t] -= smelter.fixed_cost_usd
            self._money["overhauls", j, t] -= data.extra_cost(j, t)
            self._money["restarts", j, t] -= smelter.restart_cost_usd * was_idle
        elif was_open:
            self._money["closures", j, t] -= smelter.closure_cost_usd
        if year.open and t == data.years[-1] and data.settings.closure_at_horizon:
            self._money["closures", j, data.case.end_year] -= smelter.closure_cost_usd

    def _tonnes(self, name: str, *index: Any) -> float:
        kt = self._values[name].get(index, 0.0)
        return 1e3 * kt if kt > NOISE_KT else 0.0

    def _furnace_gas(self, k: Row, t: int, feed: float, gas: dict[str, float], sulfur: dict[str, float]) -> None:
        """Route a furnace's gas. Add to the smelter's emissions, and to the `gas` and `sulfur` of each route."""
        j = k.smelter
        year = self._years[j, t]
        for stage in self.data.stages[k.technology]:
            routed = {r: self._tonnes("routed", j, k.technology, stage.stage, r, t) for r in self.data.routes(j, t)}
            shares = {route: tonnes / sum(routed.values()) for route, tonnes in routed.items() if tonnes}
            for route, share in (shares or {VENT: 1.0}).items():
                tonnes = share * feed
                self._rows["gas_routing"].append((k.furnace, stage.stage, route, t, share, stage.gas_nm3_t * tonnes))
                gas[route] += stage.gas_nm3_t * tonnes
                sulfur[route] += stage.sulfur_share * year.grade_pct["s"] / 100 * tonnes
                for pollutant in self.data.pollutants:
                    figure = getattr(stage, pollutant.stage_column)
                    if pollutant.element:
                        element_t = figure * year.grade_pct[pollutant.element] / 100 * tonnes
                        carried_t = pollutant.tonnes_per_tonne_of_element * element_t
                    else:
                        carried_t = figure / 1e3 * tonnes
                    year.emitted_t[pollutant.name] += self.data.to_air(j, pollutant.name, route) * carried_t

    def _acid_plants(self, j: str, t: int, gas: dict[str, float], sulfur: dict[str, float]) -> None:
        for plant in self.data.acid_plants[j]:
            a = plant.acid_plant
            air = 1e6 * max(0.0, self._values["air"].get((j, a, t), 0.0)) if sulfur[a] else 0.0
            acid = plant.conversion * ACID_PER_S * sulfur[a]
            self._rows["acid_plant_years"].append((a, t, air, gas[a] + air, self._capacity[a, t], acid))
            self._years[j, t].acid_t += acid
            cost = plant.cost_usd_knm3 * (gas[a] + air) / 1e3 + plant.cost_usd_t * acid
            self._money["acid_plant_operation", j, t] -= cost

    def _concentrate(self, j: str, t: int, lanes: list[tuple[Row, float]]) -> None:
        """Recovered copper is shared between state and private concentrate as the copper fed is."""
        data, year = self.data, self._years[j, t]
        sales = year.copper_t * data.copper_price(j, t)
        for lane, tonnes in lanes:
            m = lane.concentrator
            self._rows["shipments"].append((m, j, t, tonnes))
            self._money["concentrate_freight", j, t] -= lane.cost_usd_t * tonnes
            self._money["smelting_credits", j, t] += data.concentrators[m].smelting_credit_usd_t * tonnes
            its_sales = sales * data.grade[m, "cu"] / 100 * tonnes / year.fed("cu") if year.fed("cu") else 0.0
            if data.concentrators[m].owner == "state":
                self._money["copper_sales", j, t] += its_sales
                self._money["concentrate_exports", "", t] -= data.value_forgone(m, t) * tonnes
            else:
                self._money["tolls", j, t] += its_sales - data.value_forgone(m, t) * tonnes

    def _emissions(self, j: str, t: int) -> None:
        year = self._years[j, t]
        for pollutant in self.data.pollutants:
            emitted_t = year.emitted_t[pollutant.name]
            caps = []
            if row := self.data.limit(j, pollutant.name, t):
                caps.append(row.max_t)
                if pollutant.element:
                    fed_t = pollutant.tonnes_per_tonne_of_element * year.fed(pollutant.element)
                    caps.append((1 - row.min_capture) * fed_t)
            tightest = min((cap for cap in caps if not math.isnan(cap)), default=math.nan)
            self._rows["emissions"].append((j, pollutant.name, t, emitted_t, tightest))
            self._money["emission_taxes", j, t] -= self.data.tax(j, pollutant.name, t) * emitted_t
