"""Why an emission limit cannot be met, where a missing plant explains it. To ease the limit would hide that."""

from collections.abc import Iterable, Iterator

from smelterplan.model.data import Data
from smelterplan.solve.problem import Name


def causes_behind(data: Data, breaches: Iterable[Name]) -> list[str]:
    lines = [
        f"The cause: {cause}."
        for family, index in breaches
        if family in ("emission_cap", "min_capture")
        for cause in (*_missing_plants(data, *index), *(_leaks(data, *index) if family == "min_capture" else ()))
    ]
    return sorted(set(lines))


def _missing_plants(data: Data, j: str, pollutant: str, t: int) -> Iterator[str]:
    """Gas reaches an acid plant only through the precipitator."""
    needed = {"precipitator": [data.precipitator[j].precipitator]}
    if pollutant == "so2":
        needed["acid plant"] = [a.acid_plant for a in data.acid_plants[j] if a.acid_plant not in data.start.retired]
    for kind, units in needed.items():
        if any(data.can_have_capacity(unit, t) for unit in units):
            continue
        if years := [p.years[0] for unit in units for p in data.unit_projects[unit] if p.years[0] > t]:
            yield f"{j} has no {kind}, and cannot have one before {min(years)}"
        elif data.case["projects"].unit.isin(units).any():
            yield f"{j} has no {kind}, and its projects for one are forbidden or come too late"
        else:
            yield f"{j} has no {kind}, and no project for one"


def _leaks(data: Data, j: str, pollutant: str, t: int) -> Iterator[str]:
    limit, column = data.limit(j, pollutant, t), "sulfur_share" if pollutant == "so2" else "arsenic_share"
    shares = [
        sum(getattr(stage, column) for stage in data.stages[technology] if not stage.capturable)
        for technology in data.technologies(j, t)
    ]
    if limit and shares and min(shares) > 1 - limit.min_capture:
        yield f"in every furnace that {j} can have by then, too much {pollutant} is not capturable"
