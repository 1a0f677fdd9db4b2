"""Why an emission limit cannot be met, where the plants explain it. To only ease the limit would hide that."""

from collections.abc import Iterator

from smelterplan.inputs.case.pollutants import Pollutant
from smelterplan.language.text import Text
from smelterplan.model.data import Data


def missing_plants(data: Data, j: str, pollutant: Pollutant, t: int) -> Iterator[Text]:
    """The plants that the smelter lacks in year t. Gas reaches an acid plant only through the precipitator."""
    needed = {Text("precipitator"): [data.precipitator[j].precipitator]}
    if pollutant.removal_column is None:
        plants = [a.acid_plant for a in data.acid_plants[j] if a.acid_plant not in data.start.retired]
        needed[Text("acid plant")] = plants
    for plant, units in needed.items():
        if any(data.can_have_capacity(unit, t) for unit in units):
            continue
        if later_years := [p.years[0] for unit in units for p in data.unit_projects[unit] if p.years[0] > t]:
            cause = Text("{smelter} has no {plant}, and cannot have one before {year}")(year=min(later_years))
        elif data.case["projects"].unit.isin(units).any():
            cause = Text("{smelter} has no {plant}, and its projects for one are forbidden or come too late")
        else:
            cause = Text("{smelter} has no {plant}, and no project for one")
        yield cause(smelter=j, plant=plant)


def missing_plants_or_leaks(data: Data, j: str, pollutant: Pollutant, t: int) -> Iterator[Text]:
    """For a capture rule, a further cause is that too much escapes in stages whose gas cannot be treated."""
    yield from missing_plants(data, j, pollutant, t)
    limit = data.limit(j, pollutant.name, t)
    escaping = [
        sum(getattr(stage, pollutant.stage_column) for stage in data.stages[technology] if not stage.capturable)
        for technology in data.technologies(j, t)
    ]
    if limit and escaping and min(escaping) > 1 - limit.min_capture:
        cause = Text("in every furnace that {smelter} can have by then, too much {pollutant} is not capturable")
        yield cause(smelter=j, pollutant=pollutant.as_entered)
