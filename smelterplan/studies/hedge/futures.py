"""The futures that a hedge is asked about: their names, their weights, and whether they can share decisions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.scenarios.apply import scenario_named, scenario_names
from smelterplan.model.data import Data
from smelterplan.studies.points import Point
from smelterplan.studies.sweep import Sweep

BASE = "base"
Asked = Mapping[str, float] | Sequence[str] | str
"""Each future's weight, or words such as `glut=0.7`."""


@dataclass(frozen=True, eq=False)
class Future:
    name: str
    weight: float
    point: Point


def futures_of(sweep: Sweep, asked: Asked) -> list[Future]:
    """With none asked for, those of the case's `futures` table."""
    table = sweep.case["futures"]
    pairs = _pairs(asked) or list(zip(table.future, table.weight, strict=True))
    if not pairs:
        raise UsageError(
            "Name the futures and their weights, as in --futures base=0.3 glut=0.7, or list them in the case."
        )
    if not math.isclose(total := sum(weight for _, weight in pairs), 1, abs_tol=2e-3):
        raise UsageError(f"The futures' weights add up to {total:g}. Make them add up to 1.")
    futures: dict[str, Future] = {}
    for text, weight in pairs:
        names = _scenarios_in(sweep.case, text)
        if (name := "+".join(names) or BASE) in futures:
            raise UsageError(f"The future {name} is given twice. Give it once, with its whole weight.")
        futures[name] = Future(name, weight / total, sweep.scenario(names) if names else sweep.point(BASE))
    return list(futures.values())


def _pairs(asked: Asked) -> list[tuple[str, float]]:
    words = asked.split() if isinstance(asked, str) else asked
    given = asked.items() if isinstance(asked, Mapping) else [str(word).rpartition("=")[::2] for word in words]
    pairs = []
    for name, text in given:
        try:
            weight = float(str(text).replace(",", "."))
        except ValueError:
            weight = math.nan
        if not (name and 0 < weight <= 1):
            word = f"{name}={text}".removeprefix("=")
            raise UsageError(f"{word!r} is not a future with a weight above 0 and up to 1. Write it as glut=0.7.")
        pairs.append((str(name), weight))
    return pairs


def _scenarios_in(case: Case, text: str) -> list[str]:
    """`a+b` is both together. `base` is none, even if a scenario has that name."""
    parts = [text] if fold(text) in map(fold, scenario_names(case)) else text.split("+")
    return [scenario_named(case, part.strip()) for part in parts if fold(part.strip()) != BASE]


def year_of_learning(case: Case, year: int | None) -> int:
    """By default, the first in which the slowest project could be in service."""
    if year is None:
        return min(case.years[0] + max([1, *case["projects"].lead_years]), case.years.stop)
    if not case.years[0] <= year <= case.periods.stop:
        raise UsageError(f"--learn-in {year} must be from {case.years[0]} to {case.periods.stop}, which means never.")
    return year


def check_shared(futures: Sequence[Future], learn_in: int) -> None:
    """Raises UsageError unless every future has the same early decisions to take."""
    first, *others = ((future.name, _choices(future.point.case, learn_in)) for future in futures)
    for name, choices in others:
        for what, own in choices.items():
            if differing := sorted({str(key) for key, _ in own.items() ^ first[1][what].items()}):
                raise UsageError(
                    f"The futures {first[0]} and {name} cannot share decisions: they differ in {what} "
                    f"({', '.join(differing[:5])}). Leave one out, or make it change only costs, prices, quantities "
                    "and limits."
                )


def _choices(case: Case, learn_in: int) -> dict[str, dict[Any, Any]]:
    data, projects = Data(case), case["projects"].fillna({"replaces": ""}).set_index("project")
    early = [t for t in case.periods if t < learn_in]
    return {
        "their years": {
            "first_year": case.years[0],
            "last_year": case.years[-1],
            "years_after_horizon": case.settings.years_after_horizon,
        },
        "their projects": {name: (row.unit, row.replaces) for name, row in projects.iterrows()},
        "their lead times": projects.lead_years.to_dict(),
        "the years in which projects can be built": {
            p.name: years for p in data.projects if (years := tuple(t for t in p.years if t - p.lead_years < learn_in))
        },
        "their furnaces, or which smelters may idle": {
            j: (data.may_idle(j) and bool(early), *(k.furnace for t in early for k in data.usable_furnaces(j, t)))
            for j in data.smelters
        },
    }
