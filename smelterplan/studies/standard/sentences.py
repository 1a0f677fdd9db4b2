"""A standard's answer in words."""

from collections.abc import Sequence

from smelterplan.language.phrases import dated, joined
from smelterplan.language.text import Text, Words
from smelterplan.report import periods
from smelterplan.studies.attribution import acid_price_effect
from smelterplan.studies.points import Result
from smelterplan.studies.sentences import about, ranged, without_plan
from smelterplan.studies.standard.levels import SAME_EMISSIONS, Level

_EARLIER_RISE = 0.05
"""A smaller rise in the emissions before a standard starts goes unremarked."""


def sentences(levels: Sequence[Level], priced: bool, pollutant: Words, year: int) -> list[Words]:
    """`priced` is whether the case puts a damage on the pollutant, and `year` is when the standard starts."""
    reference, *rest = levels
    costed = [level for level in rest if level.cost]
    if not costed:
        return [without_plan(level.result) for level in levels if not level.result.has_plan]
    lines: list[Words] = [
        _lead(reference, costed, priced, pollutant, year),
        _first_closure(reference.result, [level.result for level in rest]),
    ]
    lines += [_level(reference, level) for level in rest]
    if priced:
        lines += _close_calls(costed)
    if already := reference.result.decisions.closes:
        closed = Text("Under the limits in force, the plan already closes {names}.")
        lines.append(closed(names=dated(already)))
    return lines


def _lead(reference: Level, costed: Sequence[Level], priced: bool, pollutant: Words, year: int) -> Words:
    """The answer in one sentence: what the levels cost, whether they pay, and any reason for doubt."""
    costs = [(level.cost, level.result.label) for level in costed if level.cost]
    costs.sort(key=lambda pair: pair[0].change)
    least, first = costs[0]
    most, last = costs[-1]
    if len(costs) == 1:
        what = Text("For {pollutant} from {year}, “{first}” costs {cost} more than the limits in force")(
            cost=ranged(least)
        )
    else:
        what = Text(
            "For {pollutant} from {year}, the levels cost from {least} (“{first}”) to {most} (“{last}”) more than the "
            "limits in force"
        )(least=about(least), most=about(most), last=last)
    clauses: list[Words] = [what(pollutant=pollutant, year=year, first=first)]
    if priced and any(level.net_gain is not None for level in costed):
        clauses.append(_net_gain(costed[0]) if len(costed) == 1 else _best(costed))
    if raising := [level.result.label for level in costed if _raises(reference, level)]:
        clauses.append(Text("emissions rise under {names}")(names=_quoted(raising)))
    if unsettled := [level.result.label for level in (reference, *costed) if level.result.run.alternatives]:
        none = Text("no equilibrium was found for {names}")
        clauses.append(none(names=_quoted(unsettled)))
    return joined([joined(clauses, "; "), "."], "")


def _quoted(labels: Sequence[Words]) -> list[Text]:
    return [Text("“{label}”")(label=label) for label in labels]


def best_level(levels: Sequence[Level]) -> Level | None:
    """The level that gains the country most, or None if the limits in force are as good as any."""
    gaining = [level for level in levels if level.net_gain and level.net_gain > 1e-6 * level.result.scale]
    return max(gaining, key=lambda level: level.net_gain or 0.0, default=None)


def _net_gain(level: Level) -> Text:
    net = level.net_gain or 0.0
    text = Text("it avoids {benefit} of damage, so the country loses {net}")
    if best_level([level]):
        text = Text("it avoids {benefit} of damage, so the country gains {net}")
    if level.result.point.national:
        return text(benefit=about(level.benefit), net=about(abs(net)))
    country = Text("it costs the country {cost}, and {rest}")
    return country(cost=about(level.country_cost or 0.0), rest=text(benefit=about(level.benefit), net=about(abs(net))))


def _best(costed: Sequence[Level]) -> Text:
    if best := best_level(costed):
        return Text("with the damage avoided, the best level tried is “{label}”, which gains the country {usd}")(
            label=best.result.label, usd=about(best.net_gain or 0.0)
        )
    return Text("no level tried avoids more damage than it costs the country, so the limits in force are best")


def _close_calls(costed: Sequence[Level]) -> list[Words]:
    """Name the other levels that could be the best, given the ranges of their costs.

    Only in the national view does the cost to the country have a range.
    """
    ends = {
        level: (level.benefit - level.cost.high, level.benefit - level.cost.low)
        for level in costed
        if level.cost and level.result.point.national
    }
    best = best_level(costed)
    floor = ends[best][0] if best in ends else 0.0
    rivals = _quoted(
        [level.result.label for level, (_, most) in ends.items() if level is not best and most > max(floor, 1e3)]
    )
    if floor < 0:
        rivals.append(Text("the limits in force"))
    close = Text("The gaps do not tell the best level from {names}. A smaller --gap may.")
    return [close(names=rivals)] if rivals else []


def _raises(reference: Level, level: Level) -> bool:
    return _more(level.emitted_t or 0.0, reference.emitted_t or 0.0)


def _more(tonnes: float, than: float) -> bool:
    return tonnes > than * (1 + SAME_EMISSIONS) + 1e-3


def _level(reference: Level, level: Level) -> Words:
    """A paragraph on one level: its emissions, its cost, and what it closes."""
    result = level.result
    cost = level.cost
    if cost is None:
        return without_plan(result)
    costs = Text("“{label}” takes emissions from {before:t} to {after:t} a year, and costs {cost}.")
    parts = [costs(label=result.label, before=reference.emitted_t, after=level.emitted_t, cost=ranged(cost))]
    if _raises(reference, level):
        parts.append(_why_more(reference, level))
    elif where := [name for name, tonnes in level.by_smelter_t.items() if _more(tonnes, reference.by_smelter_t[name])]:
        parts.append(Text("They rise at {names}.")(names=where))
    if result.run.path == reference.result.run.path:
        parts.append(Text("One plan meets both."))
    elif not cost.decided:
        parts.append(Text("Whether it costs anything is undecided."))
    elif (
        not result.point.national and abs(effect := -acid_price_effect(reference.result, result)) > abs(cost.change) / 4
    ):
        transfer = Text(
            "The change in acid prices makes {effect:+musd} of that cost, and only passes between smelters and "
            "acid buyers."
        )
        parts.append(transfer(effect=effect))
    before_t, after_t = level.earlier_t
    if after_t > before_t * (1 + _EARLIER_RISE):
        earlier = Text("In the years before it starts, the plan emits {after:t} in all, against {before:t}.")
        parts.append(earlier(before=before_t, after=after_t))
    if level.loosened:
        parts.append(Text("At {names}, it takes the place of a stricter limit.")(names=level.loosened))
    if sooner := closes_sooner(reference.result, result):
        parts.append(Text("It closes {names}.")(names=dated(sooner)))
    return joined(parts)


def _why_more(reference: Level, level: Level) -> Text:
    if not level.raises_capture or not _more(level.smelted_t or 0.0, reference.smelted_t or 0.0):
        return Text("So it raises emissions.")
    return Text(
        "It raises emissions: the plan smelts {after:t} a year, not {before:t}. A capture rule limits only the share "
        "that escapes, so a smelter can meet it by adding clean capacity."
    )(before=reference.smelted_t, after=level.smelted_t)


def most_to_gain(reference: Result, priced_in: Result, harm_usd: float) -> list[Words]:
    """Say the most that any standard could gain the country.

    `priced_in` is the national plan with the damage counted, and `harm_usd` is the reference's damage.
    """
    if not priced_in.has_plan:
        return []
    before = reference.value - harm_usd
    return [
        Text(
            "A plan that weighed the damage itself, as under a tax equal to it, would gain the country {gain:musd}. No "
            "stricter standard can gain more than {most:musd}."
        )(gain=priced_in.value - before, most=priced_in.bound - before)
    ]


def closes_sooner(before: Result, after: Result) -> dict[str, int]:
    """The year of closing of each smelter that `after` closes, and that `before` closes later or never."""
    return {
        name: year
        for name, year in after.decisions.closes.items()
        if year < before.decisions.closes.get(name, year + 1)
    }


def _idle_for_good(before: Result, after: Result) -> dict[str, int]:
    """The year from which each smelter never operates again, of those that end idle `after` and operating `before`."""
    years = after.run.plan["smelter_years"]
    last = after.point.case.periods[-1]
    operating = set(before.run.plan["smelter_years"].query(f"year == {last} and open and not idle").smelter)
    worked = years[~years.idle].groupby("smelter").year.max()
    idle = years.smelter[years.idle & (years.year == last)]
    return {
        name: periods.named(after.point.case, worked.get(name, years.year.min() - 1) + 1)
        for name in idle
        if name in operating
    }


def _first_closure(reference: Result, results: Sequence[Result]) -> Words:
    """Name the mildest level that closes a smelter, or that leaves one idle to the end."""
    for result in results:
        if not result.has_plan:
            return Text(
                "From the mildest level on, the standard closes no smelter before “{label}”, which has no plan."
            )(label=result.label)
        if sooner := closes_sooner(reference, result):
            return Text("The mildest level tried that closes a smelter is “{label}”: {names}.")(
                label=result.label, names=dated(sooner)
            )
        if stopped := _idle_for_good(reference, result):
            return Text(
                "The mildest level tried that stops a smelter is “{label}”: it leaves {names} idle to the end."
            )(label=result.label, names=dated(stopped))
    return Text("No level tried closes a smelter that would otherwise run.")
