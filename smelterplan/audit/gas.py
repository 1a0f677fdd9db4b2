"""Where each stage's gas goes: the precipitators, the acid plants, and what reaches the air."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from smelterplan.audit.books import Books, Key, above, agree, floor_of, given, its, shown
from smelterplan.audit.concentrate import Blend
from smelterplan.audit.investments import Capacity, Investment
from smelterplan.inputs.case.pollutants import POLLUTANTS, Pollutant
from smelterplan.language.text import Text
from smelterplan.records import PLAN_TABLES

# The audit has its own chemistry, so that it would catch a wrong figure in the model's.
_TONNES_FROM_A_TONNE_OF_ELEMENT = {"so2": 64.066 / 32.065, "arsenic": 1.0}
# What a tonne of sulfur gives.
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
    _check_shared_limits(books, gas)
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
                    problem = Text("the stage's shares sum to {total}, not 1")(total=shown(total))
                    books.report("gas_routing", (name, stage, "", year), "share", problem)


def _follow_routes(books: Books, stages: dict[Key, Any], blends: dict[Key, Blend], gas: Gas) -> None:
    pollutants = books.case.pollutants
    precipitators = {row.smelter: row for row in books.precipitators.values()}
    for key, row in books.stated["gas_routing"].items():
        furnace = books.furnaces[row.furnace]
        smelter = furnace.smelter
        year = row.year
        plant = books.acid_plants.get(row.route)
        stage = stages.get((furnace.technology, row.stage))
        feed = books.stated["furnace_years"][row.furnace, year].feed_t
        if stage is None:
            books.report(
                "gas_routing",
                key,
                "stage",
                Text("is no stage of the technology {name}")(name=furnace.technology),
            )
            continue
        if feed <= 0:
            books.report("gas_routing", key, "share", Text("routes the gas of a furnace that has no feed"))
        if row.route != "vent" and not stage.capturable:
            books.report("gas_routing", key, "route", Text("the stage is not capturable, so it can only vent"))
        if plant and plant.smelter != smelter:
            books.report(
                "gas_routing",
                key,
                "route",
                Text("the acid plant is in {other}, not in {smelter}")(other=plant.smelter, smelter=smelter),
            )

        tonnes = feed * row.share
        blend = blends[smelter, year]
        volume = tonnes * stage.gas_nm3_t
        books.expect("gas_routing", key, gas_nm3=volume)
        passed = []
        if row.route != "vent":
            passed.append(precipitators[smelter])
            gas.cleaned_nm3[smelter, year] += volume
        if plant:
            passed.append(plant)
            gas.routed_nm3[row.route, year] += volume
            gas.sulfur_t[row.route, year] += tonnes * blend.grade("s") * stage.sulfur_share
        for pollutant in pollutants:
            figure = given(getattr(stage, pollutant.stage_column))
            carried = _fed_t(pollutant, tonnes, blend) * figure if pollutant.element else tonnes * figure / 1000
            if pollutant.removal_column:
                removals = [given(getattr(unit, pollutant.removal_column)) for unit in passed]
            else:
                removals = [plant.conversion] if plant else []
            gas.emitted_t[smelter, pollutant.name, year] += carried * math.prod(1 - share for share in removals)


def _fed_t(pollutant: Pollutant, feed_t: float, blend: Blend) -> float:
    """The pollutant that all of its element in this feed would give. NaN if it comes from no element."""
    if not pollutant.element:
        return math.nan
    return feed_t * blend.grade(pollutant.element) * _TONNES_FROM_A_TONNE_OF_ELEMENT[pollutant.name]


def _check_replaced(books: Books, investments: list[Investment]) -> None:
    for key, row in books.stated["gas_routing"].items():
        replaced = any(built.project.replaces == row.route and built.year <= row.year for built in investments)
        if row.route in books.acid_plants and (replaced or row.route in books.start.retired):
            books.at_most(
                "gas_routing",
                key,
                "share",
                row.share,
                0.0,
                Text("the share of an acid plant that is replaced"),
            )


def _check_precipitators(books: Books, gas: Gas, capacity: Capacity) -> None:
    for (name, precipitator), year in product(books.precipitators.items(), books.years):
        cleaned = gas.cleaned_nm3[precipitator.smelter, year]
        most = capacity.usable[name, year] * books.smelters[precipitator.smelter].hours_per_year
        books.at_most(
            "gas_routing",
            ("", "", "", year),
            "gas_nm3",
            cleaned,
            most,
            Text("the capacity of {name}")(name=name),
        )


def _check_acid_plants(books: Books, gas: Gas, capacity: Capacity) -> None:
    for key, row in books.stated["acid_plant_years"].items():
        plant = books.acid_plants[row.acid_plant]
        volume = gas.volume_nm3[key] = gas.routed_nm3[key] + row.air_nm3
        acid = gas.plant_acid_t[key] = gas.sulfur_t[key] * plant.conversion * _ACID_T
        gas.acid_t[plant.smelter, row.year] += acid
        books.expect("acid_plant_years", key, volume_nm3=volume, capacity_nm3_h=capacity.whole[key], acid_t=acid)
        most = capacity.usable[key] * books.smelters[plant.smelter].hours_per_year
        books.at_most("acid_plant_years", key, "volume_nm3", volume, most, Text("its capacity"))

        so2 = gas.sulfur_t[key] * _SO2_NM3
        rounding = floor_of("volume_nm3")
        strength = shown(100 * so2 / max(volume, so2, 1.0))
        if above(volume * plant.so2_min_pct / 100, so2, rounding):
            problem = Text("its gas holds {strength}% SO2, below so2_min_pct, {limit:=g}")
            books.report("acid_plant_years", key, "air_nm3", problem(strength=strength, limit=plant.so2_min_pct))
        if above(so2, volume * plant.so2_max_pct / 100, rounding):
            problem = Text("its gas holds {strength}% SO2, above so2_max_pct, {limit:=g}")
            books.report("acid_plant_years", key, "air_nm3", problem(strength=strength, limit=plant.so2_max_pct))


def _floor_t(pollutant: Pollutant) -> float:
    """The absolute tolerance on an emission: a kilogram, or less for a pollutant that is counted in smaller units."""
    return floor_of("emission_t") * min(1.0, pollutant.model_unit_t)


def _check_emissions(books: Books, gas: Gas, blends: dict[Key, Blend]) -> None:
    pollutants = books.case.pollutants
    for (smelter, year), blend in blends.items():
        books.expect("smelter_years", (smelter, year), acid_t=gas.acid_t[smelter, year])
        for pollutant in pollutants:
            key = (smelter, pollutant.name, year)
            tonnes = gas.emitted_t[key]
            if (column := f"{pollutant.name}_t") in PLAN_TABLES["smelter_years"]:
                books.expect("smelter_years", (smelter, year), **{column: tonnes})
            caps = {}
            if rule := books.in_force("emission_limits", year, smelter=smelter, pollutant=pollutant.name):
                uncaptured = (1 - rule.min_capture) * _fed_t(pollutant, blend.feed_t, blend)
                caps = {
                    its("max_t"): rule.max_t,
                    Text("what min_capture allows"): uncaptured,
                }
            tightest = min((cap for cap in caps.values() if not math.isnan(cap)), default=math.nan)
            books.expect("emissions", key, floor=_floor_t(pollutant), emission_t=tonnes, limit_t=tightest)
            for name, cap in caps.items():
                books.at_most("emissions", key, "emission_t", tonnes, cap, name, _floor_t(pollutant))


def _check_shared_limits(books: Books, gas: Gas) -> None:
    listed = books.inputs("limit_weights", "limit", "smelter")
    for name, year in product(books.inputs("shared_limits", "limit"), books.years):
        rule = books.in_force("shared_limits", year, limit=name)
        if not rule:
            continue
        weights = {smelter: row.weight for (limit, smelter), row in listed.items() if limit == name}
        weights = weights or dict.fromkeys(books.smelters, 1.0)
        total = sum(weight * gas.emitted_t[smelter, rule.pollutant, year] for smelter, weight in weights.items())
        # The tolerance on a tonne is weighted too, or it would swallow a limit on a concentration.
        if above(total, rule.maximum, _floor_t(POLLUTANTS[rule.pollutant]) * max(weights.values())):
            problem = Text("the shared limit {name} adds up to {total}, which is above its maximum, {maximum}")
            problem = problem(name=name, total=shown(total), maximum=shown(rule.maximum))
            books.report("emissions", ("", rule.pollutant, year), "emission_t", problem)
