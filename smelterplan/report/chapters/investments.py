"""The investment timeline."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from smelterplan.language import terms
from smelterplan.language.text import Text, Words, show
from smelterplan.report import facts, periods
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.report.rendering.canvas import BLUE, GREY, ORANGE, PURPLE, VERMILION, Key, Picture
from smelterplan.report.rendering.layout import Chapter, Part
from smelterplan.runs.folder import Run

_TITLE = Text("Investment timeline")
_OPEN = Key(Text("Smelter open"), GREY)
_BEING_BUILT = Key(Text("Being built"), ORANGE)
_IN_SERVICE = Key(Text("In service"), BLUE)
_CLOSURE = Key(Text("Closure"), VERMILION, "✖")
_IDLE = Key(Text("Idle"), PURPLE)
_ROW = 25


def chapter(run: Run, lang: str) -> Chapter:
    built = run.plan["investments"].sort_values(["year", "smelter", "project"])
    blocks: list[Part] = [timeline(run, lang)]
    if built.empty:
        return Chapter(_TITLE, [Text("The plan builds nothing."), *blocks, *_budgets(run)])
    blocks.append(_table(built))
    commitments = run.case["commitments"]
    if imposed := sorted(set(built.project) & set(commitments["name"][commitments.action.isin(["build", "built"])])):
        note = Text(
            "Set by the case, not chosen by the plan: {names}. What was paid before the horizon is not counted."
        )
        blocks.append(note(names=imposed))
    return Chapter(_TITLE, [*blocks, *_budgets(run)])


def timeline(run: Run, lang: str) -> Picture:
    built = run.plan["investments"].sort_values(["year", "smelter", "project"])
    title = Text("When each smelter runs and each project is built")
    keys = [_OPEN, *([_IDLE] if facts.idle_years(run.case, run.plan) else [])]
    keys += [_CLOSURE] if built.empty else [_BEING_BUILT, _IN_SERVICE, _CLOSURE]
    draw = partial(_timeline, run, built, lang)
    return Picture(title, "", draw, (canvas.WIDE, canvas.NARROW), _states(run, built), keys, x_title=terms.YEAR)


def _states(run: Run, built: pd.DataFrame) -> Table:
    """The timeline as a table: what each smelter and project is doing in each year."""
    years = periods.periods(run.case)
    closes = facts.event_years(run.case, run.plan, "closes")
    smelters: dict[str, dict[int, Words]] = {name: {year: _CLOSURE.name} for name, year in closes.items()}
    for row in run.plan["smelter_years"].itertuples():
        states = smelters.setdefault(row.smelter, {})
        if row.open:
            states[row.year] = _IDLE.name if row.idle else _OPEN.name
    columns = sorted(smelters.items())
    for project in built.itertuples():
        building = range(project.paid_year, project.year)
        serving = range(project.year, closes.get(project.smelter, run.case.periods.stop))
        states = dict.fromkeys(building, _BEING_BUILT.name) | dict.fromkeys(serving, _IN_SERVICE.name)
        columns.append((project.project, states))
    rows = [[year, *(states.get(year) for _, states in columns)] for year in years]
    return Table([Column(terms.YEAR), *(Column(name) for name, _ in columns)], rows)


def _budgets(run: Run) -> list[Part]:
    """A table of the budgets that overlap the horizon, with what is paid from each and its shadow price."""
    built = run.plan["investments"]
    years = run.case.years
    worth = run.plan["shadow_prices"].query("kind == 'budget'").set_index("name").value_usd
    rows = [
        [
            f"{row.from_year}–{row.to_year}",
            row.max_capex_usd,
            built.capex_usd[built.paid_year.between(row.from_year, row.to_year)].sum(),
            worth.get(f"{row.from_year}-{row.to_year}"),
        ]
        for row in run.case["budgets"].itertuples()
        if row.from_year <= years[-1] and row.to_year >= years[0]
    ]
    columns = [
        Column(Text("Years")),
        Column(terms.with_unit(Text("Budget"), terms.MILLION_USD), "m"),
        Column(terms.with_unit(Text("Paid"), terms.MILLION_USD), "m"),
        Column(Text("A dollar more would add (US$)"), "2"),
    ]
    note = Text(
        "That last figure is for larger sizes of the same projects. A budget that has room left may still rule out a "
        "whole project."
    )
    return [Table(columns, rows, Text("Budgets")), note] if rows else []


def _table(built: pd.DataFrame) -> Table:
    size = Text("{size:0}\u00a0{unit}")
    columns = [
        Column(terms.PROJECT),
        Column(terms.SMELTER),
        Column(Text("Kind")),
        Column(Text("Size"), "0"),
        Column(Text("Paid", "the year of payment"), "year"),
        Column(Text("In service"), "year"),
        Column(terms.with_unit(Text("Cost"), terms.MILLION_USD), "m"),
    ]
    rows = [
        [
            p.project,
            p.smelter,
            terms.KINDS[p.kind],
            size(size=p.size, unit=terms.SIZE_UNITS[p.kind]),
            p.paid_year,
            p.year,
            p.capex_usd,
        ]
        for p in built.itertuples()
    ]
    return Table(columns, rows, Text("Projects"))


def _timeline(run: Run, built: pd.DataFrame, lang: str, width: int) -> Axes:
    """A Gantt chart, with a row for each smelter, and under it a row for each of its projects."""
    first, after = run.case.years[0], run.case.periods.stop
    lives = facts.smelter_lives(run.case, run.plan)
    years = run.plan["smelter_years"]
    count = len(lives) + len(built)
    narrow = width < canvas.HALF
    # In pixels: the margin for the labels, a row's height, and the second line of the long run's label.
    left = 128 if narrow else 200
    pitch = 37 if narrow else _ROW
    long_run_label = 14 if run.case.long_run else 0
    axes = canvas.new_axes(width, pitch * max(count, 1) + 28 + long_run_label, left, top=4)
    places = dict(
        zip(run.case.periods, canvas.year_axis(axes, periods.periods(run.case), lang, grid=True), strict=True)
    )
    # A bar that reaches the long run fills its band.
    right_end = after - 0.5 if run.case.long_run is None else axes.get_xlim()[1]
    axes.set_ylim(max(count, 1) - 0.5, -0.5)
    row = 0

    def label(text: str, indent: float, weight: str = "normal") -> None:
        room = (left - indent - 6) / (canvas.BOLD_WIDTH if weight == "bold" else 1)
        fitted = canvas.fit(text, room, lines=2 if narrow else 1)
        canvas.row_label(axes, row, fitted, indent, weight)

    def bar(start: float, end: float, colour: str, thickness: float = 11) -> None:
        if end > start:
            height = thickness / pitch
            length = (right_end if end == after else end - 0.5) - (start - 0.5)
            axes.add_artist(Rectangle((start - 0.5, row - height / 2), length, height, facecolor=colour))

    for life in lives.itertuples():
        label(life.smelter, 1, "bold")
        open_years = years.year[(years.smelter == life.smelter) & years.open]
        if row:
            canvas.rules(axes, [row - 0.5], across=True)
        if len(open_years):
            bar(open_years.min(), open_years.max() + 1, GREY, 15)
        for year in years.year[(years.smelter == life.smelter) & years.idle]:
            bar(year, year + 1, PURPLE, 15)
        if pd.notna(life.closes):
            axes.plot(places[life.closes], row, "X", color=VERMILION, markersize=11, clip_on=False)
        elif not life.ever_open:
            never = Text("not opened").render(lang)
            axes.text(0.02, row, never, color=canvas.MUTED, va="center", transform=axes.get_yaxis_transform())
        row += 1
        for project in built[built.smelter == life.smelter].itertuples():
            label(show(terms.KINDS[project.kind], lang), 10)
            bar(max(first, project.paid_year), project.year, ORANGE)
            bar(project.year, after if pd.isna(life.closes) else life.closes, BLUE)
            row += 1
    return axes
