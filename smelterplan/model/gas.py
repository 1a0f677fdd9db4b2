"""Gas routing, precipitators and acid plants.

`routed[technology, stage, route]` is the feed whose gas from that stage takes that route. One share therefore
applies to volume, sulfur, arsenic and dust alike, and volume and dust are linear.
"""

from collections.abc import Iterator
from typing import Any

from smelterplan.model.concentrate import Stream, content
from smelterplan.model.data import ACID_PER_S, NM3_PER_T_S, VENT, Data, Row
from smelterplan.model.projects import added, in_service, not_ready
from smelterplan.model.rules import Expression, Model, Rows, add_families, variable
from smelterplan.model.smelters import operating


def splits(data: Data, j: str, t: int) -> Iterator[tuple[Row, str, Stream]]:
    """Each stage and route of a smelter-year, with the stream that carries it. All of a fugitive stage vents."""
    for technology in data.technologies(j, t):
        for stage in data.stages[technology]:
            if stage.capturable:
                for route in data.routes(j, t):
                    yield stage, route, (technology, stage.stage, route)
            else:
                yield stage, VENT, (technology, "", "")


def add_variables(model: Model, data: Data) -> dict[tuple[Any, ...], Any]:
    """Declare the gas variables, and give the streams whose sulfur and arsenic matter."""
    most = {
        (j, technology, t): min(sum(model.feed[j, k.furnace, t].ub for k in furnaces), model.total_feed[j, t].ub)
        for j, t in data.smelter_years
        for technology, furnaces in data.technologies(j, t).items()
    }
    model.technology_feed = variable(dict(most))
    model.routed = variable(
        {
            (j, *stream, t): most[j, stream[0], t]
            for j, t in data.smelter_years
            for stage, _, stream in splits(data, j, t)
            if stage.capturable
        }
    )
    plants = [(j, a.acid_plant, t) for j, t in data.smelter_years for a in data.usable_plants(j, t)]
    model.air = variable(dict.fromkeys(plants))
    model.volume = variable(dict.fromkeys(plants))
    model.plant_sulfur = variable(dict.fromkeys(plants))
    model.acid = variable(dict.fromkeys(data.smelter_years))
    tonnes = {(j, k, "", "", t): feed for (j, k, t), feed in model.technology_feed.items()} | dict(model.routed.items())
    return {(j, e, *rest): stream for (j, *rest), stream in tonnes.items() for e in ("s", "as")}


def add(model: Model, data: Data) -> None:
    add_families(
        model,
        data,
        technology_balance,
        gas_split,
        precipitator_capacity,
        acid_plant_intake,
        acid_plant_capacity,
        so2_window,
        acid_output,
        plant_replacement,
    )


def gas(model: Model, data: Data, j: str, t: int, routes: list[str]) -> Expression:
    """Million Nm3 sent along these routes, none of which is the vent."""
    return sum(
        stage.gas_nm3_t / 1e3 * model.routed[j, *stream, t]
        for stage, route, stream in splits(data, j, t)
        if route in routes
    )


def _yearly_capacity(model: Model, data: Data, j: str, unit: str, t: int) -> Expression:
    # Listed capacity counts only while the smelter operates. That changes no plan, and tightens the relaxation.
    listed = model.big_m.listed[unit] / 1e3 * operating(model, j, t)
    return _hours(data, j, t) * (listed + added(model, data, unit, t) - not_ready(model, data, unit, t))


def _hours(data: Data, j: str, t: int) -> float:
    """The thousands of hours for which the smelter's gas plants can run in year t."""
    return data.availability(j, t) * data.smelters[j].hours_per_year / 1e3


def technology_balance(model: Model, data: Data) -> Rows:
    """A technology's feed is that of its furnaces."""
    for j, t in data.smelter_years:
        for name, furnaces in data.technologies(j, t).items():
            yield (j, name, t), model.technology_feed[j, name, t] == sum(model.feed[j, k.furnace, t] for k in furnaces)


def gas_split(model: Model, data: Data) -> Rows:
    """A stage's shares sum to 1."""
    for (j, technology, t), feed in model.technology_feed.items():
        for stage in data.stages[technology]:
            if stage.capturable:
                routed = sum(model.routed[j, technology, stage.stage, route, t] for route in data.routes(j, t))
                yield (j, technology, stage.stage, t), routed == feed


def precipitator_capacity(model: Model, data: Data) -> Rows:
    """Gas on every route but the vent ≤ capacity × hours."""
    for j, t in data.smelter_years:
        unit = data.precipitator[j].precipitator
        yield (j, unit, t), gas(model, data, j, t, data.routes(j, t)[1:]) <= _yearly_capacity(model, data, j, unit, t)


def acid_plant_intake(model: Model, data: Data) -> Rows:
    """A plant's volume is its routed gas plus dilution air, and its sulfur is that of its routed gas."""
    for j, a, t in model.volume:
        sulfur = sum(
            stage.sulfur_share * content(model, j, "s", stream, t)
            for stage, route, stream in splits(data, j, t)
            if route == a
        )
        yield (j, a, "volume", t), model.volume[j, a, t] == gas(model, data, j, t, [a]) + model.air[j, a, t]
        yield (j, a, "sulfur", t), model.plant_sulfur[j, a, t] == sulfur


def acid_plant_capacity(model: Model, data: Data) -> Rows:
    """volume ≤ capacity × hours."""
    for (j, a, t), volume in model.volume.items():
        yield (j, a, t), volume <= _yearly_capacity(model, data, j, a, t)


def plant_replacement(model: Model, data: Data) -> Rows:
    """A replaced acid plant takes no gas once the project that converts it is in service."""
    for p in data.projects:
        for t in (t for t in data.years if t >= p.years[0] and (p.smelter, p.replaces, t) in model.volume):
            j, plant, remains = p.smelter, str(p.replaces), 1 - in_service(model, p, t)
            yield (
                (j, p.name, "", "", t),
                model.volume[j, plant, t] <= _hours(data, j, t) * (model.big_m.capacity(plant, t) / 1e3) * remains,
            )
            # A stage with no volume could still pass through it.
            for stage, route, stream in splits(data, j, t):
                if route == plant and not stage.gas_nm3_t:
                    routed = model.routed[j, *stream, t]
                    yield (j, p.name, *stream[:2], t), routed <= routed.ub * remains


def so2_window(model: Model, data: Data) -> Rows:
    """so2_min_pct × volume ≤ SO2 volume ≤ so2_max_pct × volume."""
    for j, t in data.smelter_years:
        for plant in data.usable_plants(j, t):
            index = j, plant.acid_plant, t
            so2 = NM3_PER_T_S / 1e3 * model.plant_sulfur[index]
            yield (j, plant.acid_plant, "min", t), so2 >= plant.so2_min_pct / 100 * model.volume[index]
            yield (j, plant.acid_plant, "max", t), so2 <= plant.so2_max_pct / 100 * model.volume[index]


def plant_acid(model: Model, plant: Row, t: int) -> Expression:
    return plant.conversion * ACID_PER_S * model.plant_sulfur[plant.smelter, plant.acid_plant, t]


def acid_output(model: Model, data: Data) -> Rows:
    """acid = routed sulfur × conversion × 98.079/32.065."""
    for j, t in data.smelter_years:
        yield (j, t), model.acid[j, t] == sum(plant_acid(model, plant, t) for plant in data.usable_plants(j, t))
