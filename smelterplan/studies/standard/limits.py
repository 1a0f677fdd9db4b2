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
from smelterplan.inputs.case.shared_limits import shared_limits_of, use_by_smelter
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import exactly
from smelterplan.language.text import Text
from smelterplan.studies.points import Point, Result
from smelterplan.studies.sweep import Sweep

Measure = Literal["scale", "max_t", "min_capture"]

IN_FORCE = Text("The limits in force")
_LABELS = {
    "scale": Text("Limits × {level}"),
    "max_t": Text("At most {level} t a year"),
    "min_capture": Text("Capture of {level}%"),
}


def level_points(
    sweep: Sweep, pollutant: str, levels: Sequence[float], measure: Measure, smelters: Sequence[str], year: int
) -> dict[str, Point]:
    """A point for each level, from the loosest to the strictest, by the level's name in study.json."""
    if measure == "min_capture" and not POLLUTANTS[pollutant].element:
        refusal = Text("{pollutant} has no capture rule, since it is not a part of the feed. Use --max-t or --scale.")
        raise UsageError(refusal(pollutant=POLLUTANTS[pollutant].title))
    ordered = sorted(set(levels), reverse=measure != "min_capture")
    return {f"{level:.12g}": _level_point(sweep, pollutant, smelters, year, measure, level) for level in ordered}


def _level_point(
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


def limits_on(case: Case, pollutant: str) -> pd.DataFrame:
    """`max_t` and `min_capture` for each smelter and period. Where there is no limit, they are infinity and 0."""
    rows = in_force(case, "emission_limits").reset_index()
    rows = rows[rows.pollutant == pollutant].set_index(["smelter", "year"])[["max_t", "min_capture"]]
    every = pd.MultiIndex.from_product([case["smelters"].smelter, case.periods], names=["smelter", "year"])
    return rows.reindex(every).fillna({"max_t": np.inf, "min_capture": 0.0})


def first_stricter_year(before: Case, after: Case, pollutant: str) -> int | None:
    """The first year in which `after` has a stricter limit on the pollutant at some smelter."""
    old = limits_on(before, pollutant)
    new = limits_on(after, pollutant)
    stricter = new[(new.max_t < old.max_t) | (new.min_capture > old.min_capture)]
    return int(stricter.index.get_level_values("year").min()) if len(stricter) else None


def at_least_as_strict(one: Point, other: Point) -> bool:
    """Whether every limit of `one` is as strict as that of `other`, for points that differ only in their limits.

    The order of the levels does not tell, since a level that is set, and not scaled, may loosen some limits.
    """
    first, second = _in_force(one.case).align(_in_force(other.case))
    has_lower_caps = (first.max_t.fillna(np.inf) <= second.max_t.fillna(np.inf)).all()
    has_higher_captures = (first.min_capture.fillna(0) >= second.min_capture.fillna(0)).all()
    maxima = {(limit.name, limit.year): limit.maximum for limit in shared_limits_of(one.case)}
    has_lower_shared = all(
        maxima.get((limit.name, limit.year), np.inf) <= limit.maximum for limit in shared_limits_of(other.case)
    )
    return bool(has_lower_caps and has_higher_captures and has_lower_shared)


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
    parts = use_by_smelter(shared_limits_of(point.case), plan["emissions"])
    shared = parts.groupby(["limit", "year"]).agg({"use": "sum", "maximum": "first", "weight": "max"})
    breaks_own = (rows.emission_t > allowed * (1 + 1e-7) + 1e-6).any()
    breaks_shared = (shared.use > shared.maximum * (1 + 1e-7) + 1e-6 * shared.weight).any()
    return not (breaks_own or breaks_shared)


def _in_force(case: Case) -> pd.DataFrame:
    """`max_t` and `min_capture`, by smelter, pollutant and year."""
    return in_force(case, "emission_limits")[["max_t", "min_capture"]]
