"""The NPV in the paper's lines, at the plan's stated acid prices. Each amount is a quantity times a price."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from smelterplan.audit.books import Books, Key, given
from smelterplan.audit.concentrate import Blend, check_blends
from smelterplan.audit.furnaces import check_smelters
from smelterplan.audit.gas import Gas, check_gas
from smelterplan.audit.investments import Capacity, Investment, capacities, check_investments

BASELINE_ITEM = "produced"
"""The entries of this item add up to the baseline: what exporting all the state's concentrate would earn."""


class Entry(NamedTuple):
    """One term of a line of money. `report/trace/items.py` has the words and the inputs of each item."""

    line: str
    smelter: str
    year: int
    item: str
    subject: str
    """The concentrator, unit, project or pollutant that it is for. It is empty if it is for the whole smelter."""
    quantity: float
    price_usd: float
    """A cost is negative."""

    @property
    def usd(self) -> float:
        return self.quantity * self.price_usd


class ConcentrateValue(NamedTuple):
    """What a buyer pays for a tonne of concentrate, in its parts. Deductions are negative."""

    payable_copper: float
    refining_charge: float
    treatment_charge: float
    arsenic_penalty: float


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
    entries = list(_entries(books, investments, capacity, blends, gas, opened, closures))
    usd: dict[Key, float] = defaultdict(float)
    for entry in entries:
        usd[entry.line, entry.smelter, entry.year] += entry.usd
    discounted = {key: amount * present_value_factor(books, key[0], key[2]) for key, amount in usd.items()}
    books.expect_rows("money", "usd", usd)
    books.expect_rows("money", "discounted_usd", discounted)
    baseline = present_value(books, (entry for entry in entries if entry.item == BASELINE_ITEM))
    return math.fsum(discounted.values()) - baseline, baseline


def entries_of(books: Books) -> list[Entry]:
    """Every term of the plan's money, from its decisions alone. It is not compared with the table `money`."""
    investments = check_investments(books)
    capacity = capacities(books, investments)
    blends = check_blends(books)
    gas = check_gas(books, investments, blends, capacity)
    return list(_entries(books, investments, capacity, blends, gas, *check_smelters(books)))


def present_value(books: Books, entries: Iterable[Entry]) -> float:
    return math.fsum(entry.usd * present_value_factor(books, entry.line, entry.year) for entry in entries)


def present_value_factor(books: Books, line: str, year: int) -> float:
    """A closure or a restart in the long run is paid once. Every other line recurs there."""
    return books.discount(year) if line in ("closures", "restarts") else books.weight(year)


def concentrate_value(books: Books, concentrator: str, year: int) -> ConcentrateValue:
    terms = books.case.settings
    grade = books.inputs("grades", "concentrator")[concentrator]
    prices = books.forecast("prices", year)
    payable_t = grade.cu_pct / 100 * terms.payable_copper
    return ConcentrateValue(
        payable_t * prices.copper_usd_t,
        -payable_t * prices.refining_usd_t_cu,
        -prices.treatment_usd_t,
        -terms.arsenic_penalty_usd_t_per_pct * max(0.0, grade.as_pct - terms.arsenic_free_pct),
    )


def _entries(
    books: Books,
    investments: list[Investment],
    capacity: Capacity,
    blends: dict[Key, Blend],
    gas: Gas,
    opened: set[Key],
    closures: set[Key],
) -> Iterator[Entry]:
    yield from _exportable(books)
    yield from _shipped(books, blends)
    yield from _operation(books, blends, gas)
    yield from _fixed_costs(books, capacity, opened)
    for name, year in closures:
        yield Entry("closures", name, year, "closure", "", 1, -books.smelters[name].closure_cost_usd)
    yield from _capital(books, investments)


def _exportable(books: Books) -> Iterator[Entry]:
    """What the state would earn by exporting all of its concentrate."""
    for (name, mine), year in product(books.inputs("concentrators", "concentrator").items(), books.years):
        if mine.owner == "state":
            worth = sum(concentrate_value(books, name, year)) - mine.export_cost_usd_t
            made = books.forecast("concentrate_forecast", year, concentrator=name)
            yield Entry("concentrate_exports", "", year, BASELINE_ITEM, name, made.production_t, worth)


def _shipped(books: Books, blends: dict[Key, Blend]) -> Iterator[Entry]:
    """Each shipment earns its share of the copper recovered, and forgoes its market value."""
    concentrators = books.inputs("concentrators", "concentrator")
    grades = books.inputs("grades", "concentrator")
    lanes = books.inputs("concentrate_freight", "concentrator", "smelter")
    for (name, smelter, year), row in books.stated["shipments"].items():
        mine = concentrators[name]
        blend = blends[smelter, year]
        copper = row.dry_t * grades[name].cu_pct / 100
        recovered = blend.copper_t * copper / blend.contents_t["cu"] if blend.contents_t["cu"] > 0 else 0.0
        prices = books.forecast("prices", year)
        copper_price = prices.copper_usd_t + given(prices.cathode_premium_usd_t)
        line = "copper_sales" if mine.owner == "state" else "tolls"
        yield Entry(line, smelter, year, "copper", name, recovered, copper_price)
        yield Entry(line, smelter, year, "refining", name, recovered, -books.smelters[smelter].refining_cost_usd_t_cu)
        yield Entry("smelting_credits", smelter, year, "credit", name, row.dry_t, given(mine.smelting_credit_usd_t))
        value = sum(concentrate_value(books, name, year))
        if mine.owner == "state":
            yield Entry(
                "concentrate_exports", "", year, "not_exported", name, -row.dry_t, value - mine.export_cost_usd_t
            )
        else:
            yield Entry("tolls", smelter, year, "bought", name, row.dry_t, -value)
        if lane := lanes.get((name, smelter)):
            yield Entry("concentrate_freight", smelter, year, "freight", name, row.dry_t, -lane.cost_usd_t)


def _fixed_costs(books: Books, capacity: Capacity, opened: set[Key]) -> Iterator[Entry]:
    """What open smelters cost, whatever they smelt."""
    for (name, year), row in books.stated["furnace_years"].items():
        furnace = books.furnaces[name]
        if row.running and not books.is_idle(furnace.smelter, year):
            place = ("fixed_costs", furnace.smelter, year)
            yield Entry(*place, "furnace_running", name, 1, -furnace.fixed_cost_usd)
            yield Entry(*place, "capacity", name, capacity.whole[name, year], -given(furnace.fixed_cost_usd_per_t))
    for name, year in opened:
        smelter = books.smelters[name]
        if books.is_idle(name, year):
            yield Entry("idling", name, year, "idle", "", 1, -given(smelter.idle_cost_usd))
        else:
            yield Entry("fixed_costs", name, year, "open", "", 1, -smelter.fixed_cost_usd)
            yield Entry("overhauls", name, year, "overhaul", "", 1, -books.calendar("extra_cost_usd", name, year, 0.0))
            if books.is_idle(name, year - 1):
                yield Entry("restarts", name, year, "restart", "", 1, -given(smelter.restart_cost_usd))
        if books.case.settings.closure_at_horizon and year == books.years[-1]:
            yield Entry("closures", name, books.case.end_year, "final_closure", "", 1, -smelter.closure_cost_usd)


def _operation(books: Books, blends: dict[Key, Blend], gas: Gas) -> Iterator[Entry]:
    for (name, year), row in books.stated["furnace_years"].items():
        furnace = books.furnaces[name]
        yield Entry("smelting", furnace.smelter, year, "smelted", name, row.feed_t, -furnace.cost_usd_t)
    for (name, year), blend in blends.items():
        arsenic = blend.feed_t * blend.grade("as")
        yield Entry(
            "arsenic_treatment", name, year, "arsenic", "", arsenic, -books.smelters[name].arsenic_cost_usd_t_as
        )
        acid_price = books.stated["smelter_years"][name, year].acid_price_usd_t
        yield Entry("acid_sales", name, year, "acid_sold", "", gas.acid_t[name, year], acid_price)
    for (name, pollutant, year), tonnes in gas.emitted_t.items():
        tax = books.emission_price("tax_usd_t", name, pollutant, year)
        yield Entry("emission_taxes", name, year, "emitted", pollutant, tonnes, -tax)
    for (name, unit), year in product(books.precipitators.items(), books.years):
        cleaned = gas.cleaned_nm3[unit.smelter, year] / 1000
        yield Entry("precipitator_operation", unit.smelter, year, "gas_cleaned", name, cleaned, -unit.cost_usd_knm3)
    for (name, plant), year in product(books.acid_plants.items(), books.years):
        place = ("acid_plant_operation", plant.smelter, year)
        yield Entry(*place, "gas_treated", name, gas.volume_nm3[name, year] / 1000, -plant.cost_usd_knm3)
        yield Entry(*place, "acid_made", name, gas.plant_acid_t[name, year], -plant.cost_usd_t)


def _capital(books: Books, investments: list[Investment]) -> Iterator[Entry]:
    end = books.case.end_year
    for built in investments:
        if not built.capex_usd:
            continue
        project = built.project
        paid = built.year - project.lead_years
        place = (f"{built.kind}_investment", built.smelter, paid)
        yield Entry(*place, "project_fixed", project.project, 1, -project.fixed_capex_usd)
        yield Entry(*place, "project_size", project.project, built.size, -project.capex_usd_per_size)
        if books.case.long_run is None:
            returned = end
            used = (end - built.year) / project.life_years
        else:
            returned = paid
            used = books.annuity(end - built.year) / books.annuity(project.life_years)
        left = max(0.0, 1 - used)
        yield Entry("residual_value", built.smelter, returned, "life_left", project.project, left, built.capex_usd)
