"""Where each stage's gas goes: the precipitators, the acid plants, and what reaches the air."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from smelterplan.audit.books import Books, Key, above, agree, floor_of, shown
from smelterplan.audit.concentrate import Blend
from smelterplan.audit.form import POLLUTANTS
from smelterplan.audit.investments import Capacity, Investment

# For each tonne of sulfur.
_SO2_T = 64.066 / 32.065
_ACID_T = 98.079 / 32.065
_SO2_NM3 = 22414 / 32.065


def _totals() -> dict[Key, float]:
    return defaultdict(float)


@dataclass(frozen=True)
class Gas:
    cleaned_nm3: dict[Key, float] = field(default_factory=_totals)
    """Through the precipitator, by smelter and year."""
    routed_nm3: dict[Key, float] = field(default_factory=_totals)
    """By acid plant and year, as are the next three."""
    sulfur_t: dict[Key, float] = field(default_factory=_totals)
    volume_nm3: dict[Key, float] = field(default_factory=_totals)
    plant_acid_t: dict[Key, float] = field(default_factory=_totals)
    acid_t: dict[Key, float] = field(default_factory=_totals)
    """By smelter and year."""
    emitted_t: dict[Key, float] = field(default_factory=_totals)
    """By smelter, pollutant and year."""


def check_gas(books: Books, investments: list[Investment], blends: dict[Key, Blend], capacity: Capacity) -> Gas:
    gas = Gas()
    stages = books.inputs("gas_stages", "technology", "stage")
    _check_shares(books, stages)
    _follow_routes(books, stages, blends, gas)
    _check_replaced(books, investments)
    _check_precipitators(books, gas, capacity)
    _check_acid_plants(books, gas, capacity)
    _check_emissions(books, gas, blends)
    return gas


def _check_shares(books: Books, stages: dict[Key, Any]) -> None:
    shares = _totals()
    for row in books.stated["gas_routing"].values():
        shares[row.furnace, row.stage, row.year] += row.share
    for (name, year), row in books.stated["furnace_years"].items():
        if row.feed_t > floor_of("feed_t"):
            for technology, stage in stages:
                total = shares[name, stage, year]
                if technology == books.furnaces[name].technology and not agree(total, 1.0, 0):
                    problem = f"the stage's shares sum to {shown(total)}, not 1"
                    books.report("gas_routing", (name, stage, "", year), "share", problem)


def _follow_routes(books: Books, stages: dict[Key, Any], blends: dict[Key, Blend], gas: Gas) -> None:
    precipitators = {row.smelter: row for row in books.precipitators.values()}
    for key, row in books.stated["gas_routing"].items():
        furnace, plant, year = books.furnaces[row.furnace], books.acid_plants.get(row.route), row.year
        smelter, stage = furnace.smelter, stages.get((furnace.technology, row.stage))
        feed = books.stated["furnace_years"][row.furnace, year].feed_t
        if stage is None:
            books.report("gas_routing", key, "stage", f"is no stage of the technology {furnace.technology}")
            continue
        if feed <= 0:
            books.report("gas_routing", key, "share", "routes the gas of a furnace that has no feed")
        if row.route != "vent" and not stage.capturable:
            books.report("gas_routing", key, "route", "the stage is not capturable, so it can only vent")
        if plant and plant.smelter != smelter:
            books.report("gas_routing", key, "route", f"the acid plant is in {plant.smelter}, not in {smelter}")

        tonnes, blend = feed * row.share, blends[smelter, year]
        volume, dust = tonnes * stage.gas_nm3_t, tonnes * stage.dust_kg_t / 1000
        sulfur = tonnes * blend.grade("s") * stage.sulfur_share
        arsenic = tonnes * blend.grade("as") * stage.arsenic_share
        books.expect("gas_routing", key, gas_nm3=volume)
        if row.route != "vent":
            gas.cleaned_nm3[smelter, year] += volume
            arsenic *= 1 - precipitators[smelter].arsenic_removal
            dust *= 1 - precipitators[smelter].dust_removal
        if plant:
            gas.routed_nm3[row.route, year] += volume
            gas.sulfur_t[row.route, year] += sulfur
            sulfur *= 1 - plant.conversion
            arsenic *= 1 - plant.arsenic_removal
            dust *= 1 - plant.dust_removal
        gas.emitted_t[smelter, "so2", year] += sulfur * _SO2_T
        gas.emitted_t[smelter, "arsenic", year] += arsenic
        gas.emitted_t[smelter, "dust", year] += dust


def _check_replaced(books: Books, investments: list[Investment]) -> None:
    for key, row in books.stated["gas_routing"].items():
        replaced = any(built.project.replaces == row.route and built.year <= row.year for built in investments)
        if row.route in books.acid_plants and (replaced or row.route in books.start.retired):
            books.at_most("gas_routing", key, "share", row.share, 0.0, "the share of an acid plant that is replaced")


def _check_precipitators(books: Books, gas: Gas, capacity: Capacity) -> None:
    for (name, precipitator), year in product(books.precipitators.items(), books.years):
        cleaned = gas.cleaned_nm3[precipitator.smelter, year]
        most = capacity.usable[name, year] * books.smelters[precipitator.smelter].hours_per_year
        books.at_most("gas_routing", ("", "", "", year), "gas_nm3", cleaned, most, f"the capacity of {name}")


def _check_acid_plants(books: Books, gas: Gas, capacity: Capacity) -> None:
    for key, row in books.stated["acid_plant_years"].items():
        plant = books.acid_plants[row.acid_plant]
        volume = gas.volume_nm3[key] = gas.routed_nm3[key] + row.air_nm3
        acid = gas.plant_acid_t[key] = gas.sulfur_t[key] * plant.conversion * _ACID_T
        gas.acid_t[plant.smelter, row.year] += acid
        books.expect("acid_plant_years", key, volume_nm3=volume, capacity_nm3_h=capacity.whole[key], acid_t=acid)
        most = capacity.usable[key] * books.smelters[plant.smelter].hours_per_year
        books.at_most("acid_plant_years", key, "volume_nm3", volume, most, "its capacity")

        so2, rounding = gas.sulfur_t[key] * _SO2_NM3, floor_of("volume_nm3")
        strength = f"its gas holds {shown(100 * so2 / max(volume, so2, 1.0))}% SO2"
        if above(volume * plant.so2_min_pct / 100, so2, rounding):
            books.report("acid_plant_years", key, "air_nm3", f"{strength}, below so2_min_pct, {plant.so2_min_pct:g}")
        if above(so2, volume * plant.so2_max_pct / 100, rounding):
            books.report("acid_plant_years", key, "air_nm3", f"{strength}, above so2_max_pct, {plant.so2_max_pct:g}")


def _check_emissions(books: Books, gas: Gas, blends: dict[Key, Blend]) -> None:
    limits = books.inputs("emission_limits", "smelter", "pollutant", "from_year")
    for (smelter, year), blend in blends.items():
        emitted = {pollutant: gas.emitted_t[smelter, pollutant, year] for pollutant in POLLUTANTS}
        columns = {f"{pollutant}_t": tonnes for pollutant, tonnes in emitted.items()}
        books.expect("smelter_years", (smelter, year), acid_t=gas.acid_t[smelter, year], **columns)
        fed = {"so2": blend.feed_t * blend.grade("s") * _SO2_T, "arsenic": blend.feed_t * blend.grade("as")}
        for pollutant, tonnes in emitted.items():
            key, caps = (smelter, pollutant, year), {}
            if in_force := [row for row in limits if row[:2] == key[:2] and row[2] <= year]:
                rule = limits[max(in_force)]
                caps = {
                    "its max_t": rule.max_t,
                    "what min_capture allows": (1 - rule.min_capture) * fed.get(pollutant, math.nan),
                }
            tightest = min((cap for cap in caps.values() if not math.isnan(cap)), default=math.nan)
            books.expect("emissions", key, emission_t=tonnes, limit_t=tightest)
            for name, cap in caps.items():
                books.at_most("emissions", key, "emission_t", tonnes, cap, name)
