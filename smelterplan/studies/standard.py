"""The cost of an emission standard: a sweep of one pollutant's limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from smelterplan.documents.blocks import Block, Bullets, Column, Document, Lines, Section, Table
from smelterplan.errors import UsageError
from smelterplan.language import terms
from smelterplan.language.terms import MILLION_USD, with_unit
from smelterplan.language.text import Text, Words
from smelterplan.scenarios.steps import Step
from smelterplan.studies import blocks
from smelterplan.studies.arguments import name_among, year_in_horizon
from smelterplan.studies.attribution import acid_price_effect
from smelterplan.studies.points import Difference, Point, Result, difference
from smelterplan.studies.sentences import changes, dated, exactly, joined, ranged, without_plan
from smelterplan.studies.sweep import Sweep

Measure = Literal["scale", "max_t", "min_capture"]

_LABELS = {
    "scale": Text("Limits × {level}", "Límites × {level}"),
    "max_t": Text("At most {level} t a year", "Máximo {level} t al año"),
    "min_capture": Text("Capture of {level}%", "Captura de {level}%"),
}
_IN_FORCE = Text("The limits in force", "Los límites vigentes")
_COST = Text("Cost", "Costo")


@dataclass(frozen=True)
class _Level:
    result: Result
    emitted_t: float | None = None
    """The yearly mean of all smelters, once the standard applies."""
    cost: Difference | None = None
    usd_per_t: float | None = None
    change: Words | None = None
    """What differs from the level before."""


def standard(
    sweep: Sweep,
    pollutant: str,
    levels: Sequence[float],
    measure: Measure = "scale",
    smelters: Sequence[str] = (),
    from_year: int | None = None,
) -> Document:
    """`scale` multiplies the emission allowed, by the cap and by the capture rule alike; the others set one of them."""
    case = sweep.case
    names = [name_among(name, case["smelters"].smelter, "smelter") for name in smelters]
    if from_year is None:
        # A standard that leaves no time to build could be met only by closing.
        from_year = min(case.years[0] + max(case["projects"].lead_years, default=0), case.years[-1])
    year = year_in_horizon(case, from_year, "--from-year")
    if (pollutant, measure) == ("dust", "min_capture"):
        raise UsageError("Dust has no capture rule, since none is fed. Use --max-t or --scale.")
    ordered = sorted(set(levels), reverse=measure != "min_capture")
    points = [_point(sweep, pollutant, names, year, measure, level) for level in ordered]
    reference, *results = sweep.plan([sweep.point(_IN_FORCE), *points])
    reference, *results = sweep.tighten(reference, results)
    rows = _levels(reference, results, pollutant, year)
    scope = Text(
        "The standard applies from {year} to {where}. Emissions are the yearly mean of all smelters from then on; "
        "concentrate that is exported instead is smelted abroad, and its emissions are not counted. The cost is the "
        "value added lost, and the cost a tonne divides it by the discounted tonnes avoided.",
        "La norma rige desde {year} para {where}. Las emisiones son la media anual de todas las fundiciones desde "
        "entonces; el concentrado que pasa a exportarse se funde fuera, y sus emisiones no se cuentan. El costo es el "
        "valor agregado perdido, y el costo por tonelada lo divide por las toneladas evitadas, descontadas.",
    )(year=year, where=names or Text("every smelter", "todas las fundiciones"))
    line = Text("{label}: {change}.", "{label}: {change}.")
    marks = [line(label=row.result.label, change=row.change) for row in rows if row.change]
    sections = [
        Section(Text("Cost against emissions", "Costo frente a emisiones"), [*_curve(rows), _table(rows), scope]),
        Section(
            Text("What each level changes from the one before", "Qué cambia cada nivel respecto del anterior"),
            [Bullets(marks)] if marks else [],
        ),
        _by_smelter(rows, pollutant, year),
        blocks.decisions([reference, *results]),
    ]
    title = Text("The cost of a standard: {pollutant}", "El costo de una norma: {pollutant}")
    shown = [reference, *results]
    return blocks.document(sweep, title(pollutant=terms.POLLUTANTS[pollutant]), _conclusion(rows), sections, shown)


def _point(sweep: Sweep, pollutant: str, smelters: Sequence[str], year: int, measure: Measure, level: float) -> Point:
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
            steps += [step("scale", "min_capture", level), step("add", "min_capture", 1 - level)]
        if not steps:
            raise UsageError(f"There is no {pollutant} limit to scale there. Set one with --max-t or --capture.")
    label = _LABELS[measure]
    figure = exactly(level * 100 if measure == "min_capture" else level)
    point = sweep.point(label(level=figure), steps)
    recorded = f"{pollutant} at {', '.join(smelters) or 'every smelter'} from {year}: {point.scenarios[-1]}"
    return replace(point, scenarios=(*sweep.scenarios, recorded))


def _levels(reference: Result, results: Sequence[Result], pollutant: str, year: int) -> list[_Level]:
    def tonnes(result: Result) -> tuple[float, float]:
        table = result.run.plan["emissions"].query("pollutant == @pollutant", local_dict={"pollutant": pollutant})
        yearly = table[table.year >= year].groupby("year").emission_t.sum().mean()
        return float(yearly), float(result.discounted(table, "emission_t").sum())

    levels, before = [], None
    for result in [reference, *results]:
        if not result.has_plan:
            levels.append(_Level(result))
            continue
        yearly, discounted = tonnes(result)
        cost = None if result is reference else difference(result, reference)
        avoided = tonnes(reference)[1] - discounted if cost and cost.decided else 0.0
        per_tonne = cost.change / avoided if cost and avoided > 1e-3 * discounted else None
        levels.append(_Level(result, yearly, cost, per_tonne, changes(before, result) if before else None))
        before = result
    return levels


def _conclusion(levels: Sequence[_Level]) -> list[Words]:
    reference, *rest = levels
    if not reference.result.has_plan:
        return [without_plan(level.result) for level in levels if not level.result.has_plan]
    costs = Text(
        "“{label}” takes emissions from {before:t} to {after:t} a year, and costs {cost}.",
        "«{label}» lleva las emisiones de {before:t} a {after:t} al año, y cuesta {cost}.",
    )
    lines: list[Words] = [_first_closure(reference.result, [level.result for level in rest])]
    for level in rest:
        result = level.result
        if level.cost is None:
            lines.append(without_plan(result))
            continue
        parts = [costs(label=result.label, before=reference.emitted_t, after=level.emitted_t, cost=ranged(level.cost))]
        if not level.cost.decided:
            parts.append(Text("Whether it costs anything is undecided.", "No está decidido si cuesta algo."))
        elif abs(effect := -acid_price_effect(reference.result, result)) > abs(level.cost.change) / 4:
            transfer = Text(
                "The change in acid prices makes {effect:+musd} of that cost, and only passes between smelters and "
                "acid buyers.",
                "El cambio en los precios del ácido explica {effect:+musd} de ese costo, y es solo una transferencia "
                "entre fundiciones y compradores de ácido.",
            )
            parts.append(transfer(effect=effect))
        if sooner := _closes_sooner(reference.result, result):
            parts.append(Text("It closes {names}.", "Cierra {names}.")(names=dated(sooner)))
        lines.append(joined(parts))
    if already := reference.result.closes:
        closed = Text(
            "Under the limits in force, the plan already closes {names}.",
            "Con los límites vigentes, el plan ya cierra {names}.",
        )
        lines.append(closed(names=dated(already)))
    return lines


def _closes_sooner(before: Result, after: Result) -> dict[str, int]:
    return {name: year for name, year in after.closes.items() if year < before.closes.get(name, year + 1)}


def _first_closure(reference: Result, results: Sequence[Result]) -> Words:
    for result in results:
        if not result.has_plan:
            return Text(
                "From the mildest level on, the standard closes no smelter before “{label}”, which has no plan.",
                "Desde el nivel más suave, la norma no cierra fundiciones antes de «{label}», que no tiene plan.",
            )(label=result.label)
        if sooner := _closes_sooner(reference, result):
            return Text(
                "The mildest level tried that closes a smelter is “{label}”: {names}.",
                "El nivel más suave de los probados que cierra una fundición es «{label}»: {names}.",
            )(label=result.label, names=dated(sooner))
    return Text(
        "No level tried closes a smelter that would otherwise run.",
        "Ningún nivel probado cierra una fundición que de otro modo operaría.",
    )


def _curve(levels: Sequence[_Level]) -> list[Block]:
    zero = Difference(0.0, 0.0, 0.0, False)
    drawn = [level for level in levels if level.result.has_plan]
    if not levels[0].result.has_plan or len(drawn) < 2:
        return []
    drawn.sort(key=lambda level: -(level.emitted_t or 0.0))
    marks = [joined(filter(None, [level.result.label, _event(level, levels)]), ": ") for level in drawn]
    series = blocks.ranged_series(
        _COST, [level.cost or zero for level in drawn], x=[level.emitted_t for level in drawn], marks=marks
    )
    x_title = with_unit(Text("Emissions", "Emisiones"), terms.T_A_YEAR)
    return [Lines(Text("The cost of each level", "El costo de cada nivel"), x_title, blocks.DISCOUNTED, [series])]


def _event(level: _Level, levels: Sequence[_Level]) -> Words | None:
    """In short, what the level changes."""
    if level.change is None:
        return None
    planned = [each for each in levels if each.result.has_plan]
    before = planned[planned.index(level) - 1].result
    if closed := _closes_sooner(before, level.result):
        return Text("closes {names}", "cierra {names}")(names=dated(closed))
    return Text("the investments change", "cambian las inversiones")


def _table(levels: Sequence[_Level]) -> Table:
    columns = [
        Column(Text("Standard", "Norma")),
        Column(with_unit(Text("Emissions", "Emisiones"), terms.SIZE_UNITS["furnace"]), "0"),
        Column(terms.VALUE_ADDED, "m"),
        Column(terms.GAP, "pct2"),
        Column(_COST, "+m"),
        *blocks.RANGE,
        blocks.DECIDED,
        Column(Text("US$ a tonne avoided", "US$ por tonelada evitada"), "0"),
    ]
    rows = [
        [
            blocks.named(level.result),
            level.emitted_t,
            *(level.result.run.summary[key] for key in ("value_added_usd", "gap")),
            *blocks.cells(level.cost),
            level.usd_per_t,
        ]
        for level in levels
    ]
    return Table(columns, rows, with_unit(Text("Value and cost", "Valor y costo"), MILLION_USD))


def _by_smelter(levels: Sequence[_Level], pollutant: str, year: int) -> Section:
    results = [level.result for level in levels if level.result.has_plan]
    tables = [result.run.plan["smelter_years"] for result in results]
    means = [table[table.year >= year].groupby("smelter")[f"{pollutant}_t"].mean() for table in tables]
    names = sorted({name for mean in means for name in mean.index[mean > 0]})
    rows: list[list[Any]] = [[name, *(mean[name] for mean in means)] for name in names]
    columns = [Column(terms.SMELTER), *(Column(result.label, "0") for result in results)]
    title = with_unit(terms.POLLUTANTS[pollutant], terms.T_A_YEAR)
    return Section(
        Text("Emissions by smelter", "Emisiones por fundición"), [Table(columns, rows, title)] if rows else []
    )
