"""Planning the levels of a standard. The national plans leave out the damage: `studies/damage.py` says why."""

from collections.abc import Sequence
from dataclasses import replace

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language.text import Text
from smelterplan.market.national_value import damages
from smelterplan.studies.answer import Answer, Finding
from smelterplan.studies.arguments import name_among, starting_year
from smelterplan.studies.damage import LEFT_OUT, harmful_pollutants, without_damage
from smelterplan.studies.points import Point, Result
from smelterplan.studies.standard import blocks
from smelterplan.studies.standard.levels import Level, levels_of
from smelterplan.studies.standard.limits import (
    IN_FORCE,
    Measure,
    at_least_as_strict,
    level_points,
    meets_limits,
)
from smelterplan.studies.standard.sentences import best_level, most_to_gain, sentences
from smelterplan.studies.sweep import Sweep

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
    year = starting_year(case, from_year)
    by_level = level_points(sweep, pollutant, levels, measure, names, year)
    points = [sweep.point(IN_FORCE), *by_level.values()]
    harmful = harmful_pollutants(case)
    damage_left_out = sweep.national and bool(harmful)
    reference, *results = _planned_without_damage(sweep, points) if damage_left_out else _planned(sweep, points)

    rows = levels_of(reference, results, pollutant, year)
    priced = pollutant in harmful
    best = best_level(rows[1:])
    findings = [
        _finding(level, row, reference, priced, row is best) for level, row in zip(by_level, rows[1:], strict=True)
    ]
    conclusion = sentences(rows, priced, POLLUTANTS[pollutant].in_sentence, year)
    if damage_left_out and reference.has_plan:
        (priced_in,) = sweep.plan([replace(points[0], label=_PRICED_IN, start=reference.run)])
        harm = reference.discounted(damages(case, reference.run.plan), "usd").sum()
        conclusion += most_to_gain(reference, priced_in, harm)
    title = Text("The cost of a standard: {name}")(name=POLLUTANTS[pollutant].title)
    table = blocks.answer_table(rows, findings, priced)
    sections = blocks.sections(rows, pollutant, year, names, priced)
    focus = blocks.focus(rows, year, names, priced)
    return Answer(title, conclusion, table, findings, sections, [reference, *results], focus=focus)


def _planned(sweep: Sweep, points: Sequence[Point]) -> list[Result]:
    return sweep.compare(points, at_least_as_strict, meets_limits)


def _planned_without_damage(sweep: Sweep, points: Sequence[Point]) -> list[Result]:
    """Plan the points as if emissions did no damage.

    Each result's value is then before damage. It keeps the original point, so that its damage can still be counted.
    """

    def without(point: Point) -> Point:
        start = sweep.starts.get(point.question)
        return replace(point, case=without_damage(point.case), scenarios=(*point.scenarios, LEFT_OUT), start=start)

    harmless = [without(point) for point in points]
    original = {changed.question: point.question for changed, point in zip(harmless, points, strict=True)}
    return [
        replace(result, point=point, freer=frozenset(original[question] for question in result.freer))
        for result, point in zip(_planned(sweep, harmless), points, strict=True)
    ]


def _finding(name: str, level: Level, reference: Result, priced: bool, is_best: bool) -> Finding:
    known = priced and level.net_gain is not None
    more = {
        "emissions_t": level.emitted_t,
        "national_cost_usd": level.country_cost,
        "benefit_usd": level.benefit if level.cost and (priced or level.benefit) else None,
        "net_gain_usd": level.net_gain if known else None,
        "best": is_best if known else None,
        "break_even_damage_usd_t": None if priced else level.pays_at,
    }
    return Finding(name, level.result.label, level.cost, reference, level.result, more)
