"""The futures that a hedge is asked about: their names, their weights, and whether they can share decisions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text
from smelterplan.model.data import Data
from smelterplan.studies.arguments import scenarios_in
from smelterplan.studies.points import Point
from smelterplan.studies.sweep import Sweep

BASE = "base"
"""The future with no scenario, even if the case has a scenario of that name."""
Asked = Mapping[str, float] | Sequence[str] | str
"""Each future's weight, or words such as `glut=0.7`."""


@dataclass(frozen=True, eq=False)
class Future:
    name: str
    weight: float
    point: Point


def futures_of(sweep: Sweep, asked: Asked) -> list[Future]:
    """The futures asked for, or else those of the case's `futures` table. Their weights add up to exactly 1."""
    table = sweep.case["futures"]
    pairs = _pairs(asked) or list(zip(table.future, table.weight, strict=True))
    if not pairs:
        raise UsageError(
            Text("Name the futures and their weights, as in --futures base=0.3 glut=0.7, or list them in the case.")
        )
    if not math.isclose(total := sum(weight for _, weight in pairs), 1, abs_tol=2e-3):
        raise UsageError(Text("The futures' weights add up to {total:=g}. Make them add up to 1.")(total=total))
    futures: dict[str, Future] = {}
    for text, weight in pairs:
        names = scenarios_in(sweep.case, text, ignoring=BASE)
        if (name := "+".join(names) or BASE) in futures:
            raise UsageError(Text("The future {name} is given twice. Give it once, with its whole weight.")(name=name))
        futures[name] = Future(name, weight / total, sweep.scenario(names) if names else sweep.point(BASE))
    return list(futures.values())


def _pairs(asked: Asked) -> list[tuple[str, float]]:
    """Each future's name and weight. A weight may have a decimal comma."""
    given: list[tuple[str, Any]] = []
    if isinstance(asked, Mapping):
        given += asked.items()
    else:
        for word in asked.split() if isinstance(asked, str) else asked:
            name, _, text = str(word).rpartition("=")
            given.append((name, text))
    pairs = []
    for name, text in given:
        try:
            weight = float(str(text).replace(",", "."))
        except ValueError:
            weight = math.nan
        if not (name and 0 < weight <= 1):
            word = f"{name}={text}".removeprefix("=")
            raise UsageError(
                Text("{given} is not a future with a weight above 0 and up to 1. Write it as glut=0.7.")(
                    given=repr(word)
                )
            )
        pairs.append((str(name), weight))
    return pairs


def year_of_learning(case: Case, year: int | None) -> int:
    """The year in which the future becomes known. By default it is when the slowest project could enter service."""
    if year is None:
        return min(case.years[0] + max([1, *case["projects"].lead_years]), case.years.stop)
    if not case.years[0] <= year <= case.periods.stop:
        raise UsageError(
            Text("--learn-in {year} must be from {first} to {never}, which means never.")(
                year=year, first=case.years[0], never=case.periods.stop
            )
        )
    return year


def check_shared(futures: Sequence[Future], learn_in: int) -> None:
    """Raises UsageError unless every future has the same early decisions to take."""
    first, *others = futures
    expected = _choices(first.point.case, learn_in)
    for other in others:
        for what, choices in _choices(other.point.case, learn_in).items():
            if differing := sorted({str(key) for key, _ in choices.items() ^ expected[what].items()}):
                raise UsageError(
                    Text(
                        "The futures {first} and {other} cannot share decisions: they differ in {what} ({names}). "
                        "Leave one out, or make it change only costs, prices, quantities and limits."
                    )(first=first.name, other=other.name, what=what, names=", ".join(differing[:5]))
                )


def _choices(case: Case, learn_in: int) -> dict[Text, dict[Any, Any]]:
    """Everything that sets which decisions there are to take before `learn_in`, grouped by what a message calls it."""
    data = Data(case)
    projects = case["projects"].fillna({"replaces": ""}).set_index("project")
    early = [t for t in case.periods if t < learn_in]
    return {
        Text("their years"): {
            "first_year": case.years[0],
            "last_year": case.years[-1],
            "years_after_horizon": case.settings.years_after_horizon,
        },
        Text("their projects"): {name: (row.unit, row.replaces) for name, row in projects.iterrows()},
        Text("their lead times"): projects.lead_years.to_dict(),
        Text("the years in which projects can be built"): {
            p.name: years for p in data.projects if (years := tuple(t for t in p.years if t - p.lead_years < learn_in))
        },
        Text("their furnaces, or which smelters may idle"): {
            j: (data.may_idle(j) and bool(early), *(k.furnace for t in early for k in data.usable_furnaces(j, t)))
            for j in data.smelters
        },
    }
