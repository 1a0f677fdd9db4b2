"""The most of each size and limit that a case can physically use.

A planner types 1e12 for "no limit". As the big M of a binary, that defeats the solver's tolerances: a project that is
built by a millionth is of full use, and bounds come out false. So the model takes such a figure only as far as any
plan could use it. A greater size never pays, and a greater limit never binds, so the best plan stays the same.
"""

from collections.abc import Mapping

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.model.data import NM3_PER_T_S, Data, Row

HARMLESS_FACTOR = 20
"""A figure is kept as it is if it is at most this many times what a plan could use."""
HARMLESS_FIGURE = 1e5
"""A figure up to this is always kept, even where nothing could use it."""


def _cut_down(figure: float, use: float) -> float:
    """The figure, or twice what a plan could `use` if the figure is far larger.

    Twice, so that a limit which is cut down never binds. Never zero, which would mean a unit that does not exist.
    """
    use = max(use, 1.0)
    return figure if figure <= max(HARMLESS_FACTOR * use, HARMLESS_FIGURE) else 2 * use


class BigM:
    """A case's sizes and limits, cut down to what can be used. They are in the case's own units.

    `allowed` gives sizes of projects that must stay possible, whether or not they are of use.
    """

    def __init__(self, data: Data, allowed: Mapping[str, float] | None = None) -> None:
        self._data = data
        self._allowed = allowed or {}
        self._feed_t: dict[tuple[str, int], float] = {}
        """The most that a smelter can be fed in a year."""
        self.listed: dict[str, float] = dict(data.start.capacity)
        """Each unit's capacity at the start."""
        self.size: dict[str, float] = {}
        """Each project's greatest size."""
        for j in data.smelters:
            for k in data.furnaces[j]:
                # A furnace's whole capacity counts, used or not, where it sets a minimum feed or a cost.
                counts_whole = k.min_utilisation > 0 or k.fixed_cost_usd_per_t > 0
                self._cut_down_unit(j, k.furnace, {t: self._concentrate_t(j, t) for t in data.years}, counts_whole)
            self._feed_t |= {(j, t): self._most_feed_t(j, t) for t in data.years}
            hours = data.smelters[j].hours_per_year
            gas = {t: self._feed_t[j, t] * self._per_tonne(j, "gas_nm3_t") / hours for t in data.years}
            self._cut_down_unit(j, data.precipitator[j].precipitator, gas)
            for plant in data.acid_plants[j]:
                self._cut_down_unit(j, plant.acid_plant, {t: gas[t] + self._diluted_nm3(plant, t) / hours for t in gas})
        self._all_feed_t = {t: sum(self._feed_t[j, t] for j in data.smelters) for t in data.years}

    def capacity(self, unit: str, t: int) -> float:
        """The most that a unit can have in year t."""
        return self.listed[unit] + sum(self.size[p.name] for p in self._data.projects_by(unit, t))

    def production(self, m: str, t: int) -> float:
        return _cut_down(self._data.forecast[m, t].production_t, self._all_feed_t[t])

    def site_limit(self, j: str, t: int) -> float:
        return _cut_down(self._data.smelters[j].max_feed_t, self._feed_t[j, t])

    def emission_cap(self, j: str, pollutant: str, cap_t: float, t: int) -> float:
        return _cut_down(cap_t, self._untreated_t(j, pollutant, t))

    def shared_cap(self, weights: Mapping[str, float], pollutant: str, cap_t: float, t: int) -> float:
        return _cut_down(cap_t, sum(weight * self._untreated_t(j, pollutant, t) for j, weight in weights.items()))

    def _untreated_t(self, j: str, name: str, t: int) -> float:
        """The most of a pollutant that a smelter could emit in a year: at its greatest feed, with all gas vented."""
        pollutant = POLLUTANTS[name]
        if pollutant.element:
            return pollutant.tonnes_per_tonne_of_element * self._fed_t(j, pollutant.element, t)
        return self._feed_t[j, t] * self._per_tonne(j, pollutant.stage_column) / 1e3

    def budget(self, row: Row) -> float:
        costs = (p.fixed_capex_usd + p.capex_usd_per_size * self.size[p.name] for p in self._data.projects)
        return _cut_down(row.max_capex_usd, sum(costs))

    def _cut_down_unit(self, j: str, unit: str, use: Mapping[int, float], counts_whole: bool = False) -> None:
        """Cut down a unit's capacity and its projects' sizes, given the most that it could `use` in each year.

        It needs more capacity than that in a year with shutdowns, and in a project's first year.
        """
        available = {t: self._data.availability(j, t) for t in use}
        needed = max((use[t] / available[t] for t in use if available[t] > 0), default=0.0)
        if not counts_whole:
            self.listed[unit] = _cut_down(self.listed[unit], needed)
        for p in self._data.unit_projects[unit]:
            least = max(p.min_size, self._allowed.get(p.name, 0.0))
            self.size[p.name] = _cut_down(p.max_size, max(needed / (p.first_year_share or 1), least))

    def _concentrate_t(self, j: str, t: int) -> float:
        """What can reach a smelter. Its site limit counts only where no `min_smelted_t` may call for breaking it."""
        made = [self._data.forecast[lane.concentrator, t] for lane in self._data.sources(j, t)]
        site = max(self._data.smelters[j].max_feed_t, sum(row.min_smelted_t for row in made))
        return min(sum(row.production_t for row in made), site)

    def _most_feed_t(self, j: str, t: int) -> float:
        data = self._data
        made = sum(data.forecast[lane.concentrator, t].production_t for lane in data.sources(j, t))
        return min(made, sum(self.capacity(k.furnace, t) for k in data.furnaces[j]))

    def _fed_t(self, j: str, element: str, t: int) -> float:
        grades = (self._data.grade[lane.concentrator, element] for lane in self._data.sources(j, t))
        return self._feed_t[j, t] * max(grades, default=0.0) / 100

    def _per_tonne(self, j: str, column: str) -> float:
        """The most of a column of `gas_stages` that a tonne of feed gives, in any of the smelter's furnaces."""
        by_furnace = (self._data.stages[k.technology] for k in self._data.furnaces[j])
        return max((sum(getattr(stage, column) for stage in stages) for stages in by_furnace), default=0.0)

    def _diluted_nm3(self, plant: Row, t: int) -> float:
        """The Nm3 in which all the sulfur fed would be weak enough for an acid plant."""
        so2_nm3 = NM3_PER_T_S * self._fed_t(plant.smelter, "s", t)
        return so2_nm3 / (plant.so2_max_pct / 100) if plant.so2_max_pct else 0.0
