"""A case, indexed the way the model's equations read it."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.in_force import rows_in_force
from smelterplan.inputs.case.long_run import by_period, calendar_by_period
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.shared_limits import shared_limits_of
from smelterplan.inputs.case.start import start_of

ACID_PER_S = 98.079 / 32.065
NM3_PER_T_S = 22414 / 32.065

ELEMENTS = ("cu", "s", "as")
VENT, STACK = "vent", "stack"

Row = Any
"""A table's row, with its columns as attributes."""


def _by(table: pd.DataFrame, *key: str) -> dict[Any, Row]:
    """The table's rows, by one column or by a tuple of several."""
    rows = table.itertuples(index=False)
    return {getattr(r, key[0]) if len(key) == 1 else tuple(getattr(r, k) for k in key): r for r in rows}


def _grouped(table: pd.DataFrame, key: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in table.itertuples(index=False):
        groups[getattr(row, key)].append(row)
    return groups


@dataclass(frozen=True)
class Project:
    """A project that is still a decision, with its commitment applied."""

    name: str
    smelter: str
    unit: str
    kind: str
    replaces: str | None
    years: tuple[int, ...]
    """The years in which it may enter service."""
    min_size: float
    max_size: float
    fixed_capex_usd: float
    capex_usd_per_size: float
    lead_years: int
    life_years: float
    forced: bool
    first_year_share: float


class Data:
    """A case's figures, looked up by smelter `j`, concentrator `m` and year `t`.

    If `independent` is set, each concentrator ships only to its home smelter. To get the national plan's model, give
    `cost_without_usd`: each year's cost of meeting the country's acid demand without the smelters.
    """

    def __init__(
        self, case: Case, independent: bool = False, cost_without_usd: Mapping[int, float] | None = None
    ) -> None:
        self.national = cost_without_usd is not None
        self.cost_without_usd = cost_without_usd or {}
        self.case = case
        self.settings = case.settings
        self.years = case.periods
        """The years of the horizon, and then the long run, which is planned as one more year."""
        self.discount = case.discount
        self.weight = case.weight
        self.start = start_of(case)
        self.smelters = _by(case["smelters"].fillna({"max_feed_t": math.inf, "restart_cost_usd": 0}), "smelter")
        self.concentrators = _by(case["concentrators"].fillna({"smelting_credit_usd_t": 0}), "concentrator")
        self._calendar = _by(calendar_by_period(case), "smelter", "year")
        self.budgets = _by(case["budgets"], "from_year", "to_year")
        self.forecast = _by(by_period(case, "concentrate_forecast"), "concentrator", "year")
        self.prices = _by(by_period(case, "prices").fillna({"cathode_premium_usd_t": 0}), "year")
        self.furnaces = _grouped(case["furnaces"].fillna({"fixed_cost_usd_per_t": 0}), "smelter")
        # Where a pollutant's columns are optional, an empty cell gives none of it, or removes none.
        no_pollutant = {name: 0 for p in case.pollutants for name in (p.stage_column, p.removal_column) if name}
        self.stages = _grouped(case["gas_stages"].fillna(no_pollutant), "technology")
        self.precipitator = _by(case["precipitators"].fillna(no_pollutant), "smelter")
        self.acid_plants = _grouped(case["acid_plants"].fillna(no_pollutant), "smelter")
        self.blend_limits = _by(case["blend_limits"], "smelter", "element")
        self.commitments = _by(case["commitments"], "action", "name")
        self.pollutants = case.pollutants
        self.in_force: dict[str, dict[Any, Row]] = {
            name: _by(rows_in_force(table, case[name], self.years), *table.series_keys, "year")
            for name, table in TABLES.items()
            if table.series_keys is not None
        }
        """For each table with a `from_year` key: the row that applies, by the table's other keys and the year."""
        self.shared_limits = [limit for limit in shared_limits_of(case) if limit.weights]
        self._shared_allowance: dict[tuple[str, str, int], float] = {}
        for limit in self.shared_limits:
            for j, weight in limit.weights.items():
                key = j, limit.pollutant, limit.year
                self._shared_allowance[key] = min(self.shared_allowance(*key), limit.maximum / weight)
        self.acid_nodes = _by(case["acid_nodes"], "node")
        self.acid_forecast = _by(by_period(case, "acid_forecast"), "node", "year")
        self.acid_lanes = _by(case["acid_freight"].query("origin != destination"), "origin", "destination")
        self.grade = {
            (r.concentrator, e): getattr(r, f"{e}_pct") for r in case["grades"].itertuples() for e in ELEMENTS
        }
        lanes = case["concentrate_freight"]
        if independent:
            home = case["concentrators"].set_index("concentrator").home_smelter
            lanes = lanes[lanes.smelter.to_numpy() == home.reindex(lanes.concentrator).to_numpy()]
        self.lanes = _grouped(lanes, "smelter")
        self.projects = self._projects(case)
        self.unit_projects: dict[str, list[Project]] = defaultdict(list)
        for project in self.projects:
            self.unit_projects[project.unit].append(project)

    def _projects(self, case: Case) -> list[Project]:
        units = {
            getattr(row, kind): (row.smelter, kind)
            for kind in ("furnace", "precipitator", "acid_plant")
            for row in case[f"{kind}s"].itertuples()
        }
        projects = []
        for row in case["projects"].itertuples():
            if row.project in self.start.finished or ("forbid", row.project) in self.commitments:
                continue
            sunk = self.commitments.get(("built", row.project))
            commitment = sunk or self.commitments.get(("build", row.project))
            first = self.years[0] if sunk else max(row.earliest_year, self.years[0] + row.lead_years)
            years = tuple(t for t in case.years if t >= first)
            if commitment and not math.isnan(commitment.year):
                years = tuple(t for t in years if t == commitment.year)
            if not years:
                continue
            smelter, kind = units[row.unit]
            replaces = None if pd.isna(row.replaces) else row.replaces
            size = commitment.size if commitment else math.nan
            projects.append(
                Project(
                    name=row.project,
                    smelter=smelter,
                    unit=row.unit,
                    kind="upgrade" if replaces and kind == "furnace" else kind,
                    replaces=replaces,
                    years=years,
                    min_size=_given_or(size, row.min_size),
                    max_size=_given_or(size, row.max_size),
                    fixed_capex_usd=0.0 if sunk else row.fixed_capex_usd,
                    capex_usd_per_size=0.0 if sunk else row.capex_usd_per_size,
                    lead_years=row.lead_years,
                    life_years=row.life_years,
                    forced=commitment is not None,
                    first_year_share=_given_or(row.first_year_share, 1.0),
                )
            )
        return projects

    @property
    def smelter_years(self) -> list[tuple[str, int]]:
        return [(j, t) for j in self.smelters for t in self.years]

    def market_value(self, m: str, t: int) -> float:
        """What a buyer pays for a tonne of the concentrate, in US$. docs/model.md calls it V."""
        s, p = self.settings, self.prices[t]
        penalty = s.arsenic_penalty_usd_t_per_pct * max(0.0, self.grade[m, "as"] - s.arsenic_free_pct)
        payable = self.grade[m, "cu"] / 100 * s.payable_copper
        return payable * (p.copper_usd_t - p.refining_usd_t_cu) - p.treatment_usd_t - penalty

    def value_forgone(self, m: str, t: int) -> float:
        """What smelting a tonne costs the state: the export it gives up, or the credit to a private owner."""
        row = self.concentrators[m]
        return self.market_value(m, t) - (row.export_cost_usd_t if row.owner == "state" else 0.0)

    def copper_price(self, j: str, t: int) -> float:
        """What a smelter gets for a tonne recovered: the price and the cathode premium, less its cost of refining."""
        prices = self.prices[t]
        return prices.copper_usd_t + prices.cathode_premium_usd_t - self.smelters[j].refining_cost_usd_t_cu

    def may_idle(self, j: str) -> bool:
        return not math.isnan(self.smelters[j].idle_cost_usd)

    def availability(self, j: str, t: int) -> float:
        return self._calendar[j, t].availability if (j, t) in self._calendar else 1.0

    def extra_cost(self, j: str, t: int) -> float:
        return self._calendar[j, t].extra_cost_usd if (j, t) in self._calendar else 0.0

    def production_kt(self, m: str, t: int) -> float:
        return self.forecast[m, t].production_t / 1e3

    def sources(self, j: str, t: int) -> list[Row]:
        """The lanes into a smelter from concentrators that produce that year."""
        return [lane for lane in self.lanes[j] if self.production_kt(lane.concentrator, t) > 0]

    def projects_by(self, unit: str, t: int) -> list[Project]:
        """The unit's projects that can be in service in year t."""
        return [p for p in self.unit_projects[unit] if p.years[0] <= t]

    def ramping(self, unit: str, t: int) -> list[Project]:
        """The unit's projects that could enter service in year t, with less than their whole size."""
        return [p for p in self.unit_projects[unit] if t in p.years and p.first_year_share < 1]

    def can_have_capacity(self, unit: str, t: int) -> bool:
        return self.start.capacity[unit] > 0 or any(p.max_size > 0 for p in self.projects_by(unit, t))

    def usable_furnaces(self, j: str, t: int) -> list[Row]:
        return [
            k
            for k in self.furnaces[j]
            if k.furnace not in self.start.retired and (k.furnace in self.start.ran or self.projects_by(k.furnace, t))
        ]

    def technologies(self, j: str, t: int) -> dict[str, list[Row]]:
        """Usable furnaces by technology. Those of one technology give the same gas, so they share their routing."""
        groups = defaultdict(list)
        for furnace in self.usable_furnaces(j, t):
            groups[furnace.technology].append(furnace)
        return groups

    def usable_plants(self, j: str, t: int) -> list[Row]:
        plants = (a for a in self.acid_plants[j] if a.acid_plant not in self.start.retired)
        return [a for a in plants if self.can_have_capacity(a.acid_plant, t)]

    def routes(self, j: str, t: int) -> list[str]:
        """Where a capturable stage's gas can go."""
        return [VENT, STACK, *(a.acid_plant for a in self.usable_plants(j, t))]

    def limit(self, j: str, pollutant: str, t: int) -> Row | None:
        return self.in_force["emission_limits"].get((j, pollutant, t))

    def shared_allowance(self, j: str, pollutant: str, t: int) -> float:
        """The tonnes that the shared limits let a smelter emit if no other emits any. Infinite if none applies."""
        return self._shared_allowance.get((j, pollutant, t), math.inf)

    def tax(self, j: str, pollutant: str, t: int) -> float:
        row = self.in_force["emission_prices"].get((j, pollutant, t))
        return _given_or(row.tax_usd_t, 0.0) if row else 0.0

    def emission_cost(self, j: str, pollutant: str, t: int) -> float:
        """US$ a tonne: to a smelter, its tax. To the country a tax is a transfer, and the cost is the damage."""
        if not self.national:
            return self.tax(j, pollutant, t)
        row = self.in_force["emission_prices"].get((j, pollutant, t))
        return _given_or(row.damage_usd_t, 0.0) if row else 0.0

    def to_air(self, j: str, pollutant: str, route: str) -> float:
        """The share of a pollutant that reaches the air along a route."""
        plant = next((a for a in self.acid_plants[j] if a.acid_plant == route), None)
        removal_column = POLLUTANTS[pollutant].removal_column
        if removal_column is None:
            return 1 - plant.conversion if plant else 1.0
        if route == VENT:
            return 1.0
        passed = [self.precipitator[j], plant] if plant else [self.precipitator[j]]
        return math.prod(1 - getattr(unit, removal_column) for unit in passed)


def _given_or(value: float, default: float) -> float:
    """An optional cell's value, or the default if it is empty."""
    return default if math.isnan(value) else value
