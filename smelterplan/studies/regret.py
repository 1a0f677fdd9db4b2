"""Regret: each scenario's investments, held under every other scenario, against the best plan for that scenario."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from smelterplan.errors import InputError, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.scenarios.apply import apply_steps, makes_decisions, scenario_names
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.terms import MILLION_USD, with_unit
from smelterplan.language.text import Text, Words, show
from smelterplan.report.rendering.blocks import Bars, Block, Bullets, Column, Section, Table
from smelterplan.studies import blocks
from smelterplan.studies.answer import Answer, Finding
from smelterplan.studies.arguments import soonest_years
from smelterplan.studies.points import Difference, Point, Result
from smelterplan.studies.scenarios import scenario_points
from smelterplan.studies.sentences import ranged, value_name, without_plan
from smelterplan.studies.sweep import Sweep

_HELD = Text("The investments for “{plan}”, under “{world}”")
_PLAN = Column(Text("Investments made for"))
_WORST = Text("Worst regret")
_IMPOSSIBLE = Difference(math.inf, math.inf, math.inf, True)
_UNKNOWN = Difference(math.nan, 0.0, math.inf, False)


@dataclass(frozen=True)
class _Row:
    """One set of investments, and the scenarios whose own plans make it."""

    owners: list[Result]
    cells: list[Result | None]
    """Its plan under each scenario. None where that scenario's inputs do not allow its projects."""

    @property
    def label(self) -> Words:
        return joined((owner.label for owner in self.owners), " = ")


def regret(sweep: Sweep, names: Sequence[str] = ()) -> Answer:
    """Hold each scenario's investments under every other, and find the set whose worst regret is least.

    With no names, it takes every scenario that only changes inputs. Operations and closures are planned anew in each.
    """
    case = sweep.case
    if not names:
        unapplied = [name for name in scenario_names(case) if name not in sweep.scenarios]
        names = [name for name in unapplied if not makes_decisions(case, name)]
    points = [sweep.point(), *scenario_points(sweep, names)]
    if other := next((point for point in points if _horizon(point.case) != _horizon(case)), None):
        raise UsageError(
            Text("The scenario {name} has another horizon than the case, so no plan can be held under both.")(
                name=other.label
            )
        )
    planned = sweep.plan(points)
    worlds = [result for result in planned if result.has_plan]
    left_out = [without_plan(result) for result in planned if not result.has_plan]
    title = Text("Regret")
    if len(worlds) < 2:
        too_few = Text("Regret needs two scenarios that have a plan.")
        return Answer(title, [too_few, *left_out], None, [], [], planned)
    rows, refusals = _held(sweep, worlds)
    columns = [[row.cells[index] for row in rows] for index in range(len(worlds))]
    regrets = [[_regret(cell, column) for cell, column in zip(row.cells, columns, strict=True)] for row in rows]
    worst = [_worst(row) for row in regrets]
    known = [index for index, amount in enumerate(worst) if math.isfinite(amount.change)]
    best = min(known, key=lambda index: worst[index].change, default=None)
    conclusion = _conclusion(rows, regrets, worst, best, worlds)
    if left_out:
        conclusion.append(joined([*left_out, Text("That is left out.")]))
    sections = [
        Section(Text("The regret table"), _tables(rows, regrets, worst, best, worlds)),
        Section(Text("Investments that a scenario rules out"), refusals),
        blocks.decisions(worlds),
    ]
    findings = [
        _finding(row, its_regrets, most, columns) for row, its_regrets, most in zip(rows, regrets, worst, strict=True)
    ]
    records = [
        {"investments": show(row.label, "en"), "under": show(world.label, "en"), "value_usd": found.change,
         "low_usd": found.low, "high_usd": found.high}
        for row, its_regrets in zip(rows, regrets, strict=True)
        for world, found in zip(worlds, its_regrets, strict=True)
    ]  # fmt: skip
    caption = Text("The worst regret of the investments made for each")
    table = blocks.answer_table(caption, findings, sweep.national, "m")
    shown = [cell for row in rows for cell in row.cells if cell]
    return Answer(title, conclusion, table, findings, sections, shown, {"regret": records})


def _horizon(case: Case) -> tuple[range, int]:
    return case.years, case.end_year


def _finding(
    row: _Row, regrets: Sequence[Difference], worst: Difference, columns: Sequence[Sequence[Result | None]]
) -> Finding:
    """A row's worst regret. Who pays is worked out in that scenario, from its best plan to this row's plan."""
    where = max(range(len(regrets)), key=lambda index: regrets[index].change)
    best = max((cell for cell in columns[where] if cell and cell.has_plan), key=lambda cell: cell.value)
    return Finding(show(row.label, "en"), row.label, worst, best, row.cells[where])


def _held(sweep: Sweep, worlds: Sequence[Result]) -> tuple[list[_Row], list[Block]]:
    """Plan each distinct set of investments under the other scenarios. Also list those that a scenario rules out."""
    groups: dict[tuple, list[Result]] = {}
    for world in worlds:
        built = world.run.plan["investments"].sort_values("project")
        investments = tuple(zip(built.project, built.year, built["size"].round(), strict=True))
        groups.setdefault(investments, []).append(world)
    points: dict[tuple[Result, Result], Point] = {}
    refusals: list[Words] = []
    for owners in groups.values():
        for world in (world for world in worlds if world not in owners):
            point = world.point
            label = _HELD(plan=owners[0].label, world=world.label)
            name = label.render("en")
            try:
                case = apply_steps(point.case, _holding(owners[0], point.case), name)
                points[owners[0], world] = Point(label, case, point.options, (*point.scenarios, name))
            except InputError as error:
                refusals += [Text("{label}: {problem}.")(label=label, problem=fault.problem) for fault in error.faults]
    solved = dict(zip(points, sweep.plan(list(points.values())), strict=True))
    rows = [
        _Row(owners, [world if world in owners else solved.get((owners[0], world)) for world in worlds])
        for owners in groups.values()
    ]
    return rows, [Bullets(refusals)] if refusals else []


def _holding(plan: Result, case: Case) -> list[Step]:
    """The steps that force the plan's projects at its years and sizes, and forbid all others."""
    built = plan.run.plan["investments"].set_index("project")
    sizes = case["projects"].set_index("project")
    sunk = set(case["commitments"].query("action == 'built'")["name"])
    steps = [Step("forbid", rows=name) for name in soonest_years(case) if name not in built.index]
    for name in built.index.difference(list(sunk)):
        size = float(built["size"][name])
        allowed = float(min(max(size, sizes.min_size[name]), sizes.max_size[name]))
        # A solver's size may be a hair outside the project's.
        size = allowed if math.isclose(size, allowed, rel_tol=1e-6) else size
        steps.append(Step("force", rows=name, from_year=int(built.year[name]), value=size))
    return steps


def _regret(cell: Result | None, column: Sequence[Result | None]) -> Difference:
    """What a plan loses against the best one found for its scenario, of all those in `column`.

    Each plan has its own acid prices, so the best may be one with the investments made for another scenario.
    """
    if cell is None or cell.status == "infeasible":
        return _IMPOSSIBLE
    if not cell.has_plan:
        return _UNKNOWN
    plans = [other for other in column if other and other.has_plan]
    best = max(plan.value for plan in plans)
    bound = max(plan.bound for plan in plans)
    return Difference(best - cell.value, max(0.0, best - cell.bound), bound - cell.value, best > cell.bound)


def _worst(regrets: Sequence[Difference]) -> Difference:
    if _IMPOSSIBLE in regrets:
        return _IMPOSSIBLE
    change = math.nan if any(amount is _UNKNOWN for amount in regrets) else max(amount.change for amount in regrets)
    low = max(amount.low for amount in regrets)
    return Difference(change, low, max(amount.high for amount in regrets), low > 0)


def _conclusion(
    rows: Sequence[_Row],
    regrets: Sequence[Sequence[Difference]],
    worst: Sequence[Difference],
    best: int | None,
    worlds: Sequence[Result],
) -> list[Words]:
    if best is None:
        return [Text("None of these sets of investments has a plan under every scenario.")]
    if len(rows) == 1:
        return [Text("Every scenario's plan makes the same investments, so there is no choice to regret.")]
    where = max(range(len(worlds)), key=lambda index: regrets[best][index].change)
    lines: list[Words] = [
        Text("The investments made for “{plan}” have the least worst regret: {amount}, under “{world}”.")(
            plan=rows[best].label, amount=ranged(worst[best]), world=worlds[where].label
        )
    ]
    rivals = [row.label for i, row in enumerate(rows) if i != best and worst[i].low <= worst[best].high < math.inf]
    if rivals:
        undecided = Text("Undecided: the gaps do not tell them from those made for {names}. A smaller --gap may.")
        lines.append(undecided(names=rivals))
    elif math.isinf(worst[best].high):
        lines.append(Text("Undecided: a plan has no proven bound."))
    beaten = [
        world.label
        for row, its_regrets in zip(rows, regrets, strict=True)
        for world, found in zip(worlds, its_regrets, strict=True)
        if world in row.owners and found.decided
    ]
    if beaten and not worlds[0].point.national:
        own_prices = Text(
            "Under {names}, other investments add more than the scenario's own. Each plan has its own acid prices, so "
            "one that makes less acid can gain at the buyers' cost."
        )
        lines.append(own_prices(names=beaten))
    lines.append(Text("Only these sets of investments were tried: a compromise between them could have less regret."))
    return lines


def _tables(
    rows: Sequence[_Row],
    regrets: Sequence[Sequence[Difference]],
    worst: Sequence[Difference],
    best: int | None,
    worlds: Sequence[Result],
) -> list[Block]:
    def shown(found: Difference) -> Any:
        if math.isfinite(found.change):
            return found.change
        return terms.STATUSES["infeasible" if found is _IMPOSSIBLE else "failed"]

    strong = [] if best is None else [best]
    under = [Column(world.label, "m") for world in worlds]
    matrix = Table(
        [_PLAN, *under, Column(_WORST, "m")],
        [
            [row.label, *map(shown, its_regrets), shown(most)]
            for row, its_regrets, most in zip(rows, regrets, worst, strict=True)
        ],
        with_unit(Text("Regret under each scenario"), MILLION_USD),
        strong,
        heat=True,
    )
    ends = [Column(column.title, "m") for column in blocks.RANGE]
    ranges = Table(
        [_PLAN, Column(_WORST, "m"), *ends],
        [[row.label, shown(most), most.low, most.high] for row, most in zip(rows, worst, strict=True)],
        with_unit(_WORST, MILLION_USD),
        strong,
    )
    cells = Table(
        [
            _PLAN,
            Column(Text("Under")),
            Column(value_name(worlds[0].point.national), "m"),
            Column(Text("Regret"), "m"),
            *ends,
        ],
        [
            [
                row.label,
                world.label,
                cell.value if cell and cell.has_plan else None,
                shown(found),
                found.low,
                found.high,
            ]
            for row, its_regrets in zip(rows, regrets, strict=True)
            for world, cell, found in zip(worlds, row.cells, its_regrets, strict=True)
        ],
        with_unit(Text("Every regret, with its range"), MILLION_USD),
        folded=True,
    )
    note = Text(
        "Regret is the value lost by having built for one scenario when another comes about. The projects, "
        "their years and their sizes are held; shipments, furnaces, gas and closures are planned anew."
    )
    drawn = [(row.label, most) for row, most in zip(rows, worst, strict=True) if math.isfinite(most.change)]
    series = blocks.ranged_series(_WORST, [most for _, most in drawn])
    chart = [Bars(_WORST, blocks.DISCOUNTED, [label for label, _ in drawn], [series])] if len(drawn) > 1 else []
    return [matrix, note, *chart, ranges, cells]
