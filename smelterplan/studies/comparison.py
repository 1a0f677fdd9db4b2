"""Several plans against one: the case's scenarios, the values of one input, or a technology at several costs."""

from collections.abc import Sequence

from smelterplan.documents.blocks import Bars, Block, Document, Section
from smelterplan.errors import UsageError
from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.scenarios.apply import scenario_named, scenario_names
from smelterplan.scenarios.steps import Step
from smelterplan.studies import blocks
from smelterplan.studies.arguments import is_committed, name_among, soonest_years, year_in_horizon
from smelterplan.studies.points import Point, Result, difference
from smelterplan.studies.sentences import changes, dated, exactly, joined, ranged, without_plan
from smelterplan.studies.sweep import Sweep

COPPER_PRICE = "prices.copper_usd_t"
_SIGNS = {"scale": "×", "add": "+", "set": "="}


def scenario_points(sweep: Sweep, names: Sequence[str]) -> list[Point]:
    """A point for each name. `a+b` is the two together, unless a scenario is so named."""
    known = scenario_names(sweep.case)
    parts = [[name] if name in known else name.split("+") for name in names]
    combined = dict.fromkeys(tuple(scenario_named(sweep.case, part.strip()) for part in each) for each in parts)
    if not combined:
        raise UsageError("The case has no scenario to compare. docs/studies.md says how to write scenarios.csv.")
    return [sweep.scenario(each) for each in combined]


def scenarios(sweep: Sweep, names: Sequence[str] = ()) -> Document:
    """With no names, every scenario that is not applied already."""
    names = names or [name for name in scenario_names(sweep.case) if name not in sweep.scenarios]
    return _compared(sweep, Text("Scenarios compared", "Comparación de escenarios"), scenario_points(sweep, names))


def sensitivity(
    sweep: Sweep,
    values: Sequence[float],
    action: str = "scale",
    vary: str = COPPER_PRICE,
    rows: str | None = None,
    from_year: int | None = None,
) -> Document:
    """`vary` is `table.column`, and `rows` chooses its rows as a scenario's step does."""
    table, dot, column = vary.partition(".")
    if not dot:
        raise UsageError(f"--vary {vary} must name a table and a column, as {COPPER_PRICE} does.")
    if from_year is not None:
        year_in_horizon(sweep.case, from_year, "--from-year")
    name: Words = Text("Copper price", "Precio del cobre") if vary == COPPER_PRICE else column
    points = []
    for value in sorted(set(values)):
        sign, size = ("−", -value) if action == "add" and value < 0 else (_SIGNS[action], value)
        step = Step(action, table, column, rows, from_year, value=value)
        points.append(sweep.point(joined([name, sign, exactly(size)]), [step]))
    since = Text("from {year}", "desde {year}")(year=from_year) if from_year else ""
    scope = joined(filter(None, [name if vary == COPPER_PRICE else vary, rows, since]), ", ")
    return _compared(sweep, Text("Sensitivity: {scope}", "Sensibilidad: {scope}")(scope=scope), points)


def technology(sweep: Sweep, technology: str, capital_costs: Sequence[float] = ()) -> Document:
    """What it is worth to be able to build furnaces of a technology, at the case's capital cost and at others."""
    case, furnaces = sweep.case, sweep.case["furnaces"]
    name = name_among(technology, case["gas_stages"].technology, "technology")
    offered = case["projects"].project[case["projects"].unit.isin(furnaces.furnace[furnaces.technology == name])]
    projects = [project for project in offered if project in soonest_years(case)]
    if not projects:
        raise UsageError(f"No project could add a {name} furnace within the horizon. Add one to projects.")
    points = [sweep.point(Text("At the case's cost", "Al costo del caso"))]
    for factor in sorted(set(capital_costs) - {1}, reverse=True):
        columns = ("fixed_capex_usd", "capex_usd_per_size")
        steps = [Step("scale", "projects", column, {"project": projects}, value=factor) for column in columns]
        points.append(sweep.point(Text("Capital cost × {x}", "Inversión × {x}")(x=exactly(factor)), steps))
    never = sweep.point(Text("Without {name}", "Sin {name}")(name=name), [Step("forbid", rows=p) for p in projects])
    results = sweep.plan(points)
    free = results[0]
    unused = free.has_plan and not is_committed(case, projects) and not free.built.keys() & set(projects)
    (reference,) = sweep.plan_unless_met(free, [(never, unused)])
    reference, *results = sweep.tighten(reference, results)
    conclusion = [_adoption(reference, result, projects) for result in results]
    if not reference.has_plan:
        conclusion.insert(0, without_plan(reference))
    title = Text("What a technology is worth: {name}", "Cuánto vale una tecnología: {name}")(name=name)
    return blocks.document(sweep, title, conclusion, _sections(reference, results), [reference, *results])


def _adoption(reference: Result, result: Result, projects: Sequence[str]) -> Words:
    if not result.has_plan:
        return without_plan(result)
    built, gain = {p: year for p, year in result.built.items() if p in projects}, difference(reference, result)
    parts = [
        Text("{label}: the plan builds {names}.", "{label}: el plan construye {names}.")
        if built
        else Text("{label}: the plan does not use it.", "{label}: el plan no la usa.")
    ]
    if gain:
        parts.append(Text("Having it is worth {gain}.", "Tenerla vale {gain}.")(gain=ranged(gain, "+musd")))
    if gain and built and not gain.decided:
        parts.append(Text("Whether it pays is undecided.", "No está decidido si conviene."))
    return joined(part(label=result.label, names=dated(built)) for part in parts)


def _compared(sweep: Sweep, title: Words, points: Sequence[Point]) -> Document:
    reference, *results = sweep.plan([sweep.point(), *points])
    reference, *results = sweep.tighten(reference, results)
    stands = Text(
        "As the case stands, the plan adds {value:musd}. Each change is measured from that.",
        "Con el caso tal como está, el plan agrega {value:musd}. Cada cambio se mide desde ahí.",
    )
    lead = stands(value=reference.value) if reference.has_plan else without_plan(reference)
    conclusion = [lead, *(_against(reference, result) for result in results)]
    return blocks.document(sweep, title, conclusion, _sections(reference, results), [reference, *results])


def _against(reference: Result, result: Result) -> Words:
    if not result.has_plan:
        return without_plan(result)
    found, npv = difference(reference, result), difference(reference, result, npv=True)
    if found is None or npv is None:
        alone = Text(
            "{label}: value added is {value:musd}, with no plan over the same years to compare it with.",
            "{label}: el valor agregado es {value:musd}, sin un plan de los mismos años con que compararlo.",
        )
        return alone(label=result.label, value=result.value)
    line = Text("{label}: value added changes by {change}.", "{label}: el valor agregado cambia en {change}.")
    parts: list[Words] = [line(label=result.label, change=ranged(found, "+musd"))]
    if not found.decided:
        parts.append(Text("Its sign is undecided.", "Su signo no está decidido."))
    if _baseline_moves(reference, result):
        moved = Text(
            "The value of the state's concentrate moves too, so the NPV changes by {change}.",
            "También cambia el valor del concentrado público, así que el VPN cambia en {change}.",
        )
        parts.append(moved(change=ranged(npv, "+musd")))
    if changed := changes(reference, result):
        parts.append(Text("The plan {changes}.", "El plan {changes}.")(changes=changed))
    else:
        parts.append(Text("Investments and closures stay the same.", "Las inversiones y los cierres no cambian."))
    return joined(parts)


def _baseline_moves(a: Result, b: Result) -> bool:
    return a.has_plan and b.has_plan and abs(a.run.summary["baseline_usd"] - b.run.summary["baseline_usd"]) > 1e3


def _sections(reference: Result, results: Sequence[Result]) -> list[Section]:
    value: list[Block] = [blocks.values(reference, results)]
    if found := [(result.label, change) for result in results if (change := difference(reference, result))]:
        title = Text("Value added, against “{label}”", "Valor agregado, frente a «{label}»")(label=reference.label)
        series = blocks.ranged_series(terms.VALUE_ADDED, [change for _, change in found])
        value.insert(0, Bars(title, blocks.DISCOUNTED, [label for label, _ in found], [series], "+1"))
    if any(_baseline_moves(reference, result) for result in results):
        value.append(blocks.values(reference, results, npv=True))
    every = [reference, *results]
    return [Section(Text("Value", "Valor"), value), blocks.decisions(every), blocks.emissions(every)]
