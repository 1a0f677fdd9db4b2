"""A standard's tables, and its chart."""

from collections.abc import Sequence
from typing import Any

from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language import terms
from smelterplan.language.phrases import dated, joined
from smelterplan.language.terms import MILLION_USD, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.report.rendering.blocks import Bars, Block, Bullets, Column, Lines, Section, Series, Table
from smelterplan.studies import blocks
from smelterplan.studies.answer import Finding, Focus
from smelterplan.studies.sentences import value_name
from smelterplan.studies.standard.levels import Level
from smelterplan.studies.standard.sentences import closes_sooner

_COST = Text("Cost")
_STANDARD = Column(Text("Standard"))


def answer_table(levels: Sequence[Level], findings: Sequence[Finding], priced: bool) -> Table:
    reference, *rest = levels
    table = blocks.answer_table(Text("The cost of each level"), findings, reference.result.point.national, "m")
    before = reference.emitted_t
    more = [None if before is None or level.emitted_t is None else level.emitted_t - before for level in rest]
    table = blocks.with_column(table, Column(Text("Change in emissions (t/year)"), "+"), more)
    for column, cells in _worth(rest, priced):
        table = blocks.with_column(table, column, cells)
    return table


def _worth(levels: Sequence[Level], priced: bool) -> list[tuple[Column, list[Any]]]:
    """The columns that say whether each level pays the country."""
    columns = []
    if priced or any(level.benefit for level in levels):
        benefits = [level.benefit if level.cost else None for level in levels]
        columns.append((Column(Text("Benefit: damage avoided"), "m"), benefits))
    if priced:
        net = Column(Text("The country's net gain"), "+m")
        return [*columns, (net, [level.net_gain for level in levels])]
    none = Text("avoids none")
    cells: list[Any] = [none if level.cost and not level.avoided_t else level.pays_at for level in levels]
    return [*columns, (Column(Text("Pays at a damage of (US$/t)"), "0"), cells)]


def focus(levels: Sequence[Level], year: int, where: Sequence[str], priced: bool) -> Focus:
    """The memo's chart weighs cost against benefit if the pollutant has a damage. Otherwise it is the curve."""
    caveats = [*_baseline_note(levels, priced), _scope(year, where)]
    return Focus(next(iter(_balance(levels, priced)), None), ("damage", "limits", "capital"), caveats)


def _baseline_note(levels: Sequence[Level], priced: bool) -> list[Text]:
    note = Text(
        "The country's plans are made without counting the damage, which is then the standard's benefit. What the "
        "smelters would do in the market can start from other emissions, and so give the country another gain."
    )
    return [note] if priced and levels[0].result.point.national else []


def _scope(year: int, where: Sequence[str]) -> Text:
    return Text(
        "The standard applies from {year} to {where}. Emissions are the yearly mean of all smelters from then on; "
        "concentrate that is exported instead is smelted abroad, and its emissions are not counted. The cost is the "
        "value lost, before any damage, and the cost a tonne divides it by the tonnes avoided in all years, "
        "discounted."
    )(year=year, where=list(where) or Text("every smelter"))


def sections(levels: Sequence[Level], pollutant: str, year: int, where: Sequence[str], priced: bool) -> list[Section]:
    line = Text("{label}: {change}.")
    marks = [line(label=level.result.label, change=level.change) for level in levels if level.change]
    notes = [*_baseline_note(levels, priced), _scope(year, where)]
    tables = [_table(levels), *_same_plans(levels[1:], priced)]
    return [
        Section(Text("Cost against emissions"), [*_curve(levels), *tables, *_balance(levels, priced), *notes]),
        Section(Text("What each level changes from the one before"), [Bullets(marks)] if marks else []),
        _by_smelter(levels, pollutant),
        blocks.decisions([level.result for level in levels]),
    ]


def _table(levels: Sequence[Level]) -> Table:
    national = levels[0].result.point.national
    value = value_name(national)
    if national and any(level.benefit for level in levels):
        value = Text("{value}, before damage")(value=value)
    columns = [
        _STANDARD,
        Column(with_unit(Text("Emissions"), terms.SIZE_UNITS["furnace"])),
        Column(value, "m"),
        Column(terms.GAP, "pct2"),
        Column(_COST, "+m"),
        *blocks.RANGE,
        blocks.DECIDED,
        Column(Text("US$ a tonne avoided"), "0"),
    ]
    rows = [
        [
            blocks.named(level.result),
            level.emitted_t,
            *blocks.value_and_gap(level.result),
            *blocks.cells(level.cost),
            level.usd_per_t,
        ]
        for level in levels
    ]
    return Table(columns, rows, with_unit(Text("Value and cost"), MILLION_USD))


def _same_plans(levels: Sequence[Level], priced: bool) -> list[Table]:
    """For the market's view only: a table of what its plans cost the country."""
    if levels[0].result.point.national or all(level.country_cost is None for level in levels):
        return []
    title = Text("What the same plans cost the country")
    rows = [[blocks.named(level.result), level.country_cost] for level in levels]
    table = Table([_STANDARD, Column(_COST, "+m")], rows, with_unit(title, MILLION_USD))
    for column, cells in _worth(levels, priced):
        table = blocks.with_column(table, column, cells)
    return [table]


def _balance(levels: Sequence[Level], priced: bool) -> list[Bars]:
    """A chart of what each level costs the country, the damage that it avoids, and the difference."""
    known = [level for level in levels if level.net_gain is not None]
    if not (priced and known):
        return []
    title = Text("Cost against benefit")
    cost = Series(Text("Cost to the country"), blocks.millions(level.country_cost for level in known))
    if known[0].result.point.national:
        cost = blocks.ranged_series(cost.name, [level.cost for level in known if level.cost])
    series = [
        cost,
        Series(Text("Benefit: damage avoided"), blocks.millions(level.benefit for level in known)),
        Series(Text("The country's net gain"), blocks.millions(level.net_gain for level in known)),
    ]
    if len(known) > 1:
        return [Bars(title, blocks.DISCOUNTED, [level.result.label for level in known], series)]
    # A single level reads better as three named bars, with no legend.
    label = known[0].result.label
    low, high = ([*ends, None, None] if ends else [] for ends in (cost.low, cost.high))
    bars = Series(label, [each.values[0] for each in series], low=low, high=high)
    return [Bars(with_unit(title, label), blocks.DISCOUNTED, [each.name for each in series], [bars])]


def _curve(levels: Sequence[Level]) -> list[Block]:
    drawn = [level for level in levels if level.result.has_plan]
    if not levels[0].result.has_plan or len(drawn) < 2:
        return []
    drawn.sort(key=lambda level: -(level.emitted_t or 0.0))
    marks = [joined(filter(None, [level.result.label, _event(level, levels)]), ": ") for level in drawn]
    series = blocks.ranged_series(
        _COST,
        [level.cost or blocks.NO_DIFFERENCE for level in drawn],
        x=[level.emitted_t for level in drawn],
        marks=marks,
    )
    x_title = with_unit(Text("Emissions"), terms.T_A_YEAR)
    return [Lines(Text("The cost of each level"), x_title, blocks.DISCOUNTED, [series])]


def _event(level: Level, levels: Sequence[Level]) -> Words | None:
    """A few words on what the level changes from the one before, to mark its point on the chart."""
    if level.change is None:
        return None
    planned = [other for other in levels if other.result.has_plan]
    before = planned[planned.index(level) - 1].result
    if closed := closes_sooner(before, level.result):
        return Text("closes {names}")(names=dated(closed))
    return Text("the investments change")


def _by_smelter(levels: Sequence[Level], pollutant: str) -> Section:
    planned = [level for level in levels if level.result.has_plan]
    names = sorted({name for level in planned for name, tonnes in level.by_smelter_t.items() if tonnes > 0})
    rows: list[list[Any]] = [[name, *(level.by_smelter_t[name] for level in planned)] for name in names]
    columns = [Column(terms.SMELTER), *(Column(level.result.label) for level in planned)]
    title = with_unit(POLLUTANTS[pollutant].title, terms.T_A_YEAR)
    return Section(Text("Emissions by smelter"), [Table(columns, rows, title)] if rows else [])
