"""The NPV in the paper's lines, at the plan's stated acid prices."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

from smelterplan.audit.books import Books, Key, given
from smelterplan.audit.concentrate import Blend
from smelterplan.audit.gas import Gas
from smelterplan.audit.investments import Capacity, Investment

Entry = tuple[str, str, int, float]
"""Line, smelter, year and US$. Costs are negative."""


def check_money(
    books: Books,
    investments: list[Investment],
    capacity: Capacity,
    blends: dict[Key, Blend],
    gas: Gas,
    opened: set[Key],
    closures: set[Key],
) -> tuple[float, float]:
    """Check every row of `money`. Returns the recomputed value added and baseline."""
    concentrate = _Concentrate(books)
    exportable = list(concentrate.exportable())
    entries = [
        *exportable,
        *concentrate.shipped(blends),
        *_operation(books, blends, gas),
        *_fixed_costs(books, capacity, opened),
        *(("closures", name, year, -books.smelters[name].closure_cost_usd) for name, year in closures),
        *_capital(books, investments),
    ]
    usd: dict[Key, float] = defaultdict(float)
    for line, smelter, year, amount in entries:
        usd[line, smelter, year] += amount
    books.expect_rows("money", "usd", usd)
    books.expect_rows(
        "money", "discounted_usd", {key: usd[key] * _present_value_factor(books, key[0], key[2]) for key in usd}
    )
    baseline = _present_value(books, exportable)
    return _present_value(books, entries) - baseline, baseline


def _present_value(books: Books, entries: Iterable[Entry]) -> float:
    return math.fsum(amount * _present_value_factor(books, line, year) for line, _, year, amount in entries)


def _present_value_factor(books: Books, line: str, year: int) -> float:
    """A closure or a restart in the long run is paid once. Every other line recurs there."""
    return books.discount(year) if line in ("closures", "restarts") else books.weight(year)


class _Concentrate:
    """The money lines that follow from where the concentrate goes."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self._concentrators = books.inputs("concentrators", "concentrator")
        self._grades = books.inputs("grades", "concentrator")
        self._prices = {year: books.forecast("prices", year) for year in books.years}

    def exportable(self) -> Iterator[Entry]:
        """What the state would earn by exporting all of its concentrate."""
        for (name, mine), year in product(self._concentrators.items(), self._books.years):
            if mine.owner == "state":
                worth = self._value(mine, year) - mine.export_cost_usd_t
                made = self._books.forecast("concentrate_forecast", year, concentrator=name)
                yield "concentrate_exports", "", year, worth * made.production_t

    def shipped(self, blends: dict[Key, Blend]) -> Iterator[Entry]:
        """Each shipment earns its share of the copper recovered, and forgoes its market value."""
        lanes = self._books.inputs("concentrate_freight", "concentrator", "smelter")
        for (name, smelter, year), row in self._books.stated["shipments"].items():
            mine = self._concentrators[name]
            blend = blends[smelter, year]
            copper = row.dry_t * self._grades[name].cu_pct / 100
            recovered = blend.copper_t * copper / blend.contents_t["cu"] if blend.contents_t["cu"] > 0 else 0.0
            price = self._prices[year].copper_usd_t + given(self._prices[year].cathode_premium_usd_t)
            sales = recovered * (price - self._books.smelters[smelter].refining_cost_usd_t_cu)
            yield "smelting_credits", smelter, year, given(mine.smelting_credit_usd_t) * row.dry_t
            if mine.owner == "state":
                yield "copper_sales", smelter, year, sales
                yield "concentrate_exports", "", year, -(self._value(mine, year) - mine.export_cost_usd_t) * row.dry_t
            else:
                yield "tolls", smelter, year, sales - self._value(mine, year) * row.dry_t
            if lane := lanes.get((name, smelter)):
                yield "concentrate_freight", smelter, year, -lane.cost_usd_t * row.dry_t

    def _value(self, mine: Any, year: int) -> float:
        """What a buyer pays for a tonne of this concentrate."""
        terms = self._books.case.settings
        grade = self._grades[mine.concentrator]
        price = self._prices[year]
        payable = grade.cu_pct / 100 * terms.payable_copper * (price.copper_usd_t - price.refining_usd_t_cu)
        penalty = terms.arsenic_penalty_usd_t_per_pct * max(0.0, grade.as_pct - terms.arsenic_free_pct)
        return payable - price.treatment_usd_t - penalty


def _fixed_costs(books: Books, capacity: Capacity, opened: set[Key]) -> Iterator[Entry]:
    """What open smelters cost, whatever they smelt."""
    for (name, year), row in books.stated["furnace_years"].items():
        furnace = books.furnaces[name]
        if row.running and not books.is_idle(furnace.smelter, year):
            by_size = given(furnace.fixed_cost_usd_per_t) * capacity.whole[name, year]
            yield "fixed_costs", furnace.smelter, year, -furnace.fixed_cost_usd - by_size
    for name, year in opened:
        smelter = books.smelters[name]
        if books.is_idle(name, year):
            yield "idling", name, year, -given(smelter.idle_cost_usd)
        else:
            yield "fixed_costs", name, year, -smelter.fixed_cost_usd
            yield "overhauls", name, year, -books.calendar("extra_cost_usd", name, year, 0.0)
            yield "restarts", name, year, -given(smelter.restart_cost_usd) * books.is_idle(name, year - 1)
        if books.case.settings.closure_at_horizon and year == books.years[-1]:
            yield "closures", name, books.case.end_year, -smelter.closure_cost_usd


def _operation(books: Books, blends: dict[Key, Blend], gas: Gas) -> Iterator[Entry]:
    for (name, year), row in books.stated["furnace_years"].items():
        furnace = books.furnaces[name]
        yield "smelting", furnace.smelter, year, -furnace.cost_usd_t * row.feed_t
    for (name, year), blend in blends.items():
        arsenic = blend.feed_t * blend.grade("as")
        yield "arsenic_treatment", name, year, -books.smelters[name].arsenic_cost_usd_t_as * arsenic
        yield (
            "acid_sales",
            name,
            year,
            gas.acid_t[name, year] * books.stated["smelter_years"][name, year].acid_price_usd_t,
        )
    for (name, pollutant, year), tonnes in gas.emitted_t.items():
        yield "emission_taxes", name, year, -books.emission_price("tax_usd_t", name, pollutant, year) * tonnes
    for unit, year in product(books.precipitators.values(), books.years):
        cost = unit.cost_usd_knm3 * gas.cleaned_nm3[unit.smelter, year] / 1000
        yield "precipitator_operation", unit.smelter, year, -cost
    for (name, plant), year in product(books.acid_plants.items(), books.years):
        cost = plant.cost_usd_knm3 * gas.volume_nm3[name, year] / 1000 + plant.cost_usd_t * gas.plant_acid_t[name, year]
        yield "acid_plant_operation", plant.smelter, year, -cost


def _capital(books: Books, investments: list[Investment]) -> Iterator[Entry]:
    end = books.case.end_year
    for built in investments:
        if not built.capex_usd:
            continue
        paid = built.year - built.project.lead_years
        life = built.project.life_years
        yield f"{built.kind}_investment", built.smelter, paid, -built.capex_usd
        if books.case.long_run is None:
            yield "residual_value", built.smelter, end, built.capex_usd * max(0.0, 1 - (end - built.year) / life)
        else:
            used = min(1.0, books.annuity(end - built.year) / books.annuity(life))
            yield "residual_value", built.smelter, paid, built.capex_usd * (1 - used)
