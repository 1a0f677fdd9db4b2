"""A level of a standard as a point to plan, and which levels are stricter than which."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.in_force import in_force
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import exactly
from smelterplan.language.text import Text
from smelterplan.studies.points import Point, Result
from smelterplan.studies.sweep import Sweep

Measure = Literal["scale", "max_t", "min_capture"]

_LABELS = {
    "scale": Text("Limits × {level}"),
    "max_t": Text("At most {level} t a year"),
    "min_capture": Text("Capture of {level}%"),
}


def level_point(
    sweep: Sweep, pollutant: str, smelters: Sequence[str], year: int, measure: Measure, level: float
) -> Point:
    """The point with this level of the standard from `year` on, at these smelters or, if none is named, at all."""
    rows = {"pollutant": [pollutant]} | ({"smelter": list(smelters)} if smelters else {})

    def step(action: str, column: str, value: float) -> Step:
        return Step(action, "emission_limits", column, rows, from_year=year, value=value)

    steps = [step("set", measure, level)]
    if measure == "scale":
        limits = sweep.case["emission_limits"]
        limits = limits[limits[list(rows)].isin(rows).all(axis=1)]
        last_before = limits.from_year.where(limits.from_year <= year).groupby(limits.smelter).transform("max")
        limits = limits[(limits.from_year > year) | (limits.from_year == last_before)]
        steps = [step("scale", "max_t", level)] if limits.max_t.notna().any() else []
        if limits.min_capture.notna().any():
            # This scales the share that escapes, 1 − min_capture.
            steps += [step("scale", "min_capture", level), step("add", "min_capture", 1 - level)]
        if not steps:
            raise UsageError(
                Text("There is no {pollutant} limit to scale at those smelters. Set one with --max-t or --capture.")(
                    pollutant=POLLUTANTS[pollutant].as_entered
                )
            )
    label = _LABELS[measure]
    figure = exactly(level * 100 if measure == "min_capture" else level)
    point = sweep.point(label(level=figure), steps)
    recorded = f"{pollutant} at {', '.join(smelters) or 'every smelter'} from {year}: {point.scenarios[-1]}"
    return replace(point, scenarios=(*sweep.scenarios, recorded))


def at_least_as_strict(one: Point, other: Point) -> bool:
    """Whether every limit of `one` is as strict as that of `other`, for points that differ only in their limits.

    The order of the levels does not tell, since a level that is set, and not scaled, may loosen some limits.
    """
    first, second = _in_force(one.case).align(_in_force(other.case))
    caps, captures = first.max_t.fillna(np.inf), first.min_capture.fillna(0)
    return bool((caps <= second.max_t.fillna(np.inf)).all() and (captures >= second.min_capture.fillna(0)).all())


def meets_limits(result: Result, point: Point) -> bool:
    """Whether the result's plan is within the emission limits of another point."""
    plan = result.run.plan
    rows = plan["emissions"].merge(_in_force(point.case).reset_index()).merge(plan["smelter_years"])
    fed = pd.Series(np.nan, rows.index)
    for name, pollutant in POLLUTANTS.items():
        if pollutant.element:
            element_t = rows.feed_t * rows[f"{pollutant.element}_pct"] / 100
            fed = fed.mask(rows.pollutant == name, pollutant.tonnes_per_tonne_of_element * element_t)
    allowed = np.fmin(rows.max_t, (1 - rows.min_capture) * fed)
    return not (rows.emission_t > allowed * (1 + 1e-7) + 1e-6).any()


def _in_force(case: Case) -> pd.DataFrame:
    """`max_t` and `min_capture`, by smelter, pollutant and year."""
    return in_force(case, "emission_limits")[["max_t", "min_capture"]]
