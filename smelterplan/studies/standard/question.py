"""Planning the levels of a standard.

A planner who counted the damage would already abate as far as it pays, and no limit could gain on that. A standard is
for smelters that do not count it. So the national plans are made without the damage, which is then their benefit.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from smelterplan.errors import UsageError
from smelterplan.inputs.case.build import assemble, input_tables
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language.text import Text
from smelterplan.market.national_value import damages
from smelterplan.studies.answer import Answer, Finding
from smelterplan.studies.arguments import name_among, year_in_horizon
from smelterplan.studies.points import Point, Result
from smelterplan.studies.standard import blocks
from smelterplan.studies.standard.levels import Level, levels_of
from smelterplan.studies.standard.limits import Measure, at_least_as_strict, level_point, meets_limits
from smelterplan.studies.standard.sentences import best_level, most_to_gain, sentences
from smelterplan.studies.sweep import Sweep

_IN_FORCE = Text("The limits in force")
_PRICED_IN = Text("The limits in force, with the damage weighed")


def standard(
    sweep: Sweep,
    pollutant: str,
    levels: Sequence[float],
    measure: Measure = "scale",
    smelters: Sequence[str] = (),
    from_year: int | None = None,
) -> Answer:
    """Plan each level of a standard, and compare it with the limits in force.

    With the measure `scale`, a level multiplies the emissions that the cap and the capture rule allow. With `max_t` it
    sets the cap, and with `min_capture` the capture rule.
    """
    case = sweep.case
    names = [name_among(name, case["smelters"].smelter, "smelter") for name in smelters]
    if from_year is None:
        # A standard that leaves no time to build could be met only by closing.
        from_year = min(case.years[0] + max(case["projects"].lead_years, default=0), case.years[-1])
    year = year_in_horizon(case, from_year, "--from-year")
    if measure == "min_capture" and not POLLUTANTS[pollutant].element:
        raise UsageError(
            Text("{pollutant} has no capture rule, since it is not a part of the feed. Use --max-t or --scale.")(
                pollutant=POLLUTANTS[pollutant].title
            )
        )
    ordered = sorted(set(levels), reverse=measure != "min_capture")
    points = [sweep.point(_IN_FORCE), *(level_point(sweep, pollutant, names, year, measure, x) for x in ordered)]
    rates = case["emission_prices"]
    harmful = set(rates.pollutant[(rates.damage_usd_t > 0) & (rates.from_year <= case.periods[-1])])
    damage_left_out = sweep.national and bool(harmful)
    reference, *results = _planned_without_damage(sweep, points) if damage_left_out else _planned(sweep, points)

    rows = levels_of(reference, results, pollutant, year)
    priced = pollutant in harmful
    best = best_level(rows[1:])
    findings = [
        _finding(level, row, reference, priced, row is best) for level, row in zip(ordered, rows[1:], strict=True)
    ]
    conclusion = sentences(rows, priced, POLLUTANTS[pollutant].in_sentence, year)
    if damage_left_out and reference.has_plan:
        (priced_in,) = sweep.plan([replace(points[0], label=_PRICED_IN, start=reference.run)])
        harm = reference.discounted(damages(case, reference.run.plan), "usd").sum()
        conclusion += most_to_gain(reference, priced_in, harm)
    title = Text("The cost of a standard: {name}")(name=POLLUTANTS[pollutant].title)
    table = blocks.answer_table(rows, findings, priced)
    sections = blocks.sections(rows, pollutant, year, names, priced)
    return Answer(title, conclusion, table, findings, sections, [reference, *results])


def _planned(sweep: Sweep, points: Sequence[Point]) -> list[Result]:
    return sweep.compare(points, at_least_as_strict, meets_limits)


def _planned_without_damage(sweep: Sweep, points: Sequence[Point]) -> list[Result]:
    """Plan the points as if emissions did no damage.

    Each result's value is then before damage. It keeps the original point, so that its damage can still be counted.
    """

    def without(point: Point) -> Point:
        tables = input_tables(point.case) | {
            "emission_prices": point.case["emission_prices"].assign(damage_usd_t=math.nan)
        }
        case = assemble(point.case.settings, tables, point.case.warnings)
        start = sweep.starts.get(point.question)
        return replace(point, case=case, scenarios=(*point.scenarios, "damage left out"), start=start)

    harmless = [without(point) for point in points]
    original = {changed.question: point.question for changed, point in zip(harmless, points, strict=True)}
    return [
        replace(result, point=point, freer=frozenset(original[question] for question in result.freer))
        for result, point in zip(_planned(sweep, harmless), points, strict=True)
    ]


def _finding(figure: float, level: Level, reference: Result, priced: bool, is_best: bool) -> Finding:
    known = priced and level.net_gain is not None
    more = {
        "emissions_t": level.emitted_t,
        "national_cost_usd": level.country_cost,
        "benefit_usd": level.benefit if level.cost and (priced or level.benefit) else None,
        "net_gain_usd": level.net_gain if known else None,
        "best": is_best if known else None,
        "break_even_damage_usd_t": None if priced else level.pays_at,
    }
    return Finding(f"{figure:.12g}", level.result.label, level.cost, reference, level.result, more)
