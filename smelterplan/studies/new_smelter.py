"""A new smelter: whether, when, and the treatment charge or capital cost at which it breaks even."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from smelterplan.errors import UsageError
from smelterplan.inputs.case.long_run import residual_value
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import exactly, joined
from smelterplan.language.terms import MILLION_USD, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.rendering.blocks import Block, Column, Lines, Section, Table
from smelterplan.studies import blocks
from smelterplan.studies.answer import Answer
from smelterplan.studies.arguments import candidates, is_committed, name_among, soonest_years
from smelterplan.studies.attribution import acid_price_effect
from smelterplan.studies.break_even import BreakEven, Lever, Pair, break_even
from smelterplan.studies.points import Difference, Point, Result
from smelterplan.studies.sentences import against_best, ranged, verdict
from smelterplan.studies.sweep import Side, Sweep

LEVERS = ("treatment", "capital")

_GAIN = Text("Gain from building it")
_BREAK_EVEN = {
    "treatment": Column(Text("Breaks even at a charge of, US$/t"), "0"),
    "capital": Column(Text("Breaks even at this share of its cost"), "pct0"),
}
_UNCONFIRMED = Text(
    "That figure is extrapolated from the last plans solved, and the true one may lie outside its range: more "
    "--rounds would confirm it."
)
_PRICE_TAKER = Text(
    "Breaking even includes what the other smelters lose by cheaper acid. A plan that takes acid prices as given may "
    "build it on worse terms."
)


@dataclass(frozen=True)
class _Choice:
    """The two sides of the question: the candidate never opens, or it opens in `year` and stays open."""

    sweep: Sweep
    name: str
    year: int

    def never(self, variant: Words = "", steps: Sequence[Step] = ()) -> Point:
        label = Text("Without {name}")(name=self.name)
        return self.sweep.point(joined(filter(None, [label, variant]), ", "), [Step("close", rows=self.name), *steps])

    def opening(self, variant: Words = "", steps: Sequence[Step] = ()) -> Point:
        projects = _projects(self.sweep, self.name, "furnaces")
        sooner = list(projects.project[projects.earliest_year < self.year])
        opening = [
            *([Step("set", "projects", "earliest_year", {"project": sooner}, value=self.year)] if sooner else []),
            Step("set", "smelters", "may_close", {"smelter": [self.name]}, text="false"),
            Step("keep", rows=self.name, to_year=self.year),
        ]
        label = Text("With {name} from {year}")(name=self.name, year=self.year)
        return self.sweep.point(joined(filter(None, [label, variant]), ", "), [*opening, *steps])


def new_smelter(
    sweep: Sweep, smelter: str | None = None, year: int | None = None, levers: Sequence[str] = LEVERS, rounds: int = 2
) -> Answer:
    """Compare opening a candidate smelter in `year` with never opening it, and find its break-even on each lever.

    By default the year is the one that the best plan chooses or, if that plan does not open it, the soonest.
    """
    case = sweep.case
    name = _candidate(sweep, smelter)
    furnaces = _projects(sweep, name, "furnaces").project
    soonest = min((year for project, year in soonest_years(case).items() if project in set(furnaces)), default=None)
    if soonest is None:
        raise UsageError(
            Text("{name} has no furnace project that could be in service by {year}.")(name=name, year=case.years[-1])
        )
    if year is not None and not soonest <= year <= case.years[-1]:
        raise UsageError(
            Text("--year {year}: {name} can open from {first} to {last}.")(
                year=year, name=name, first=soonest, last=case.years[-1]
            )
        )
    if is_committed(case, [name, *_projects(sweep, name).project]):
        raise UsageError(
            Text("A commitment or a scenario already decides on {name} or its projects. Leave it out.")(name=name)
        )
    (free,) = sweep.plan([sweep.point()])
    chosen = free.decisions.opens.get(name) if free.has_plan else None
    choice = _Choice(sweep, name, year or chosen or soonest)
    free, without, built = sweep.sides(
        free,
        Side(choice.never(), met=chosen is None, stricter=True),
        Side(choice.opening(), met=chosen == choice.year and name not in free.decisions.closes, stricter=True),
    )
    fields = {"name": name, "year": choice.year}
    conclusion = verdict(
        without,
        built,
        b_wins=Text("Opening {name} in {year} gains {amount}, against never opening it.")(**fields),
        a_wins=Text("Opening {name} in {year} loses {amount}, against never opening it.")(**fields),
    )
    if free.has_plan:
        conclusion[0] = joined([conclusion[0], *_best_plan(free, built, name)])
    title = Text("A new smelter: {name}")(name=name)
    answer = blocks.choice(title, name, conclusion, without, built)
    if not (levers and without.has_plan and built.has_plan):
        return answer
    for place, lever in enumerate(levers, 1):
        search = _treatment if lever == "treatment" else _capital
        answer = _with_break_even(answer, place, lever, search(choice, (without, built), rounds))
    if not sweep.national and acid_price_effect(without, built) < -sweep.options.gap * built.scale:
        answer = replace(answer, sentences=[*answer.sentences, _PRICE_TAKER])
    return answer


def _best_plan(free: Result, built: Result, name: str) -> list[Words]:
    if (chosen := free.decisions.opens.get(name)) is None:
        never = Text("The best plan opens it in no year up to {year}.")
        return [never(year=free.point.case.years[-1])]
    if built.run.path == free.run.path:
        return [Text("The best plan opens it then.")]
    return against_best(free, built, Text("opens it in {year}")(year=chosen))


def _with_break_even(answer: Answer, place: int, lever: str, outcome: tuple[BreakEven, Words, Section]) -> Answer:
    """Add one lever's break-even to the answer, with its section at the index `place`."""
    found, words, section = outcome
    at, low, high = (found.estimate.change, found.estimate.low, found.estimate.high) if found.estimate else (None,) * 3
    extrapolated = found.estimate and not found.confirmed
    row = {"lever": lever, "value": at, "low": low, "high": high, "confirmed": found.confirmed}
    column = _BREAK_EVEN[lever]
    if extrapolated:
        column = replace(column, title=with_unit(column.title, Text("extrapolated")))
    assert answer.table
    return replace(
        answer,
        sentences=[*answer.sentences, joined([words, _UNCONFIRMED]) if extrapolated else words],
        table=blocks.with_column(answer.table, column, [at]),
        sections=[*answer.sections[:place], section, *answer.sections[place:]],
        shown=[*answer.shown, *(result for trial in found.trials for result in trial.pair)],
        records={"break_even": [*answer.records.get("break_even", ()), row]},
    )


def _candidate(sweep: Sweep, smelter: str | None) -> str:
    names = candidates(sweep.case)
    if not names:
        raise UsageError(
            Text("The case has no candidate. Add a smelter whose furnaces all have capacity 0, and a project for one.")
        )
    if smelter is None and len(names) > 1:
        raise UsageError(Text("Name one candidate with --smelter: {names}.")(names=", ".join(names)))
    return names[0] if smelter is None else name_among(smelter, names, "candidate smelter")


def _projects(sweep: Sweep, smelter: str, *tables: str) -> pd.DataFrame:
    """The smelter's projects. If tables are named, only the projects for the units of those tables."""
    plants = [sweep.case[table] for table in tables or ("furnaces", "precipitators", "acid_plants")]
    units = [unit for table in plants for unit in table[table.smelter == smelter].iloc[:, 0]]
    projects = sweep.case["projects"]
    return projects[projects.unit.isin(units)]


def _treatment(choice: _Choice, pair: Pair, rounds: int) -> tuple[BreakEven, Words, Section]:
    """Find the break-even treatment charge, as a mean over the horizon. Each year's charge moves by the same US$/t."""
    case = choice.sweep.case
    prices = case["prices"]
    mean = float(prices.treatment_usd_t[prices.year.isin(case.years)].mean())

    def plan_at(charge: float) -> Pair:
        variant = Text("treatment at {charge} US$/t")(charge=exactly(charge))
        steps = [Step("add", "prices", "treatment_usd_t", value=charge - mean)]
        without, built = choice.sweep.plan([choice.never(variant, steps), choice.opening(variant, steps)])
        return without, built

    def smelted(result: Result, smelter: str | None = None) -> float:
        table = result.run.plan["smelter_years"]
        return float(result.discounted(table[table.smelter == smelter] if smelter else table, "feed_t").sum())

    def slope(pair: Pair) -> float:
        return smelted(pair[1]) - smelted(pair[0])

    def least_slope(pair: Pair) -> float:
        return smelted(pair[1], choice.name) / 2

    found = break_even(Lever(mean, plan_at, slope, least_slope), pair, rounds)
    words = Text("No treatment charge was found at which it breaks even.")
    if found.estimate:
        words = Text("It breaks even at a mean treatment charge of {charge}, against {now:usd_t} in the case.")(
            charge=ranged(found.estimate, "usd_t"), now=mean
        )
    title = Text("Break-even treatment charge")
    axis = Text("Mean treatment charge (US$/t)")
    return found, words, Section(title, _trials(found, axis, 1))


def _capital(choice: _Choice, pair: Pair, rounds: int) -> tuple[BreakEven, Words, Section]:
    """Find the break-even capital cost, as a factor on the cost of all the candidate's projects."""
    case = choice.sweep.case
    projects = _projects(choice.sweep, choice.name)

    def plan_at(factor: float) -> Pair:
        variant = Text("capital cost × {factor}")(factor=exactly(factor))
        rows = {"project": list(projects.project)}
        steps = [Step("scale", "projects", c, rows, value=factor) for c in ("fixed_capex_usd", "capex_usd_per_size")]
        return pair[0], choice.sweep.plan([choice.opening(variant, steps)])[0]

    def costed(result: Result) -> pd.DataFrame:
        """What the plan builds at the candidate, at the case's own costs."""
        built = result.run.plan["investments"][["project", "year", "paid_year", "size"]].merge(projects)
        return built.assign(usd=built.fixed_capex_usd + built.capex_usd_per_size * built["size"])

    def slope(pair: Pair) -> float:
        cost = 0.0
        for row in costed(pair[1]).itertuples():
            share, returned_in = residual_value(case, row.year, row.paid_year, row.life_years)
            cost += row.usd * (case.discount(row.paid_year) - share * case.discount(returned_in))
        return -cost

    found = break_even(Lever(1.0, plan_at, slope, lowest=0.0), pair, rounds)
    words = Text("No capital cost was found at which it breaks even.")
    if found.out_of_reach:
        words = Text("It would not pay even if it cost nothing to build.")
    elif found.estimate:
        last_trial = [trial for trial in found.trials if trial.gain][-1]
        words = Text(
            "It breaks even at a capital cost of {share} of the case's. What it then builds costs {usd:musd} in "
            "the case."
        )(share=ranged(found.estimate, "pct0"), usd=costed(last_trial.pair[1]).usd.sum())
    title = Text("Break-even capital cost")
    axis = Text("Capital cost (% of the case's)")
    return found, words, Section(title, _trials(found, axis, 100))


def _trials(found: BreakEven, axis: Words, unit: float) -> list[Block]:
    """A table of the trials, and a chart if there are several. The input's values are shown times `unit`."""
    trials = sorted(found.trials, key=lambda trial: trial.at)
    columns = [Column(axis, "1"), Column(_GAIN, "+m"), *blocks.RANGE, blocks.DECIDED]
    rows = [[trial.at * unit, *blocks.cells(trial.gain)] for trial in trials]
    table = Table(columns, rows, with_unit(_GAIN, MILLION_USD))
    gains: dict[float, Difference] = {trial.at * unit: trial.gain for trial in trials if trial.gain}
    if len(gains) < 2:
        return [table]
    series = blocks.ranged_series(_GAIN, list(gains.values()), x=list(gains))
    return [Lines(_GAIN, axis, blocks.DISCOUNTED, [series]), table]
