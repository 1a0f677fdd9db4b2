"""Several plans against one: the case's scenarios, the values of one input, or a technology at several costs."""

from collections.abc import Sequence
from dataclasses import replace

from smelterplan.errors import UsageError
from smelterplan.inputs.scenarios.apply import scenario_named, scenario_names
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import dated, exactly, joined
from smelterplan.language.text import Text, Words, show
from smelterplan.report.decisions import changes
from smelterplan.report.rendering.blocks import Bars, Block, Column, Section
from smelterplan.studies import blocks, taxes
from smelterplan.studies.answer import Answer, Finding
from smelterplan.studies.arguments import is_committed, name_among, soonest_years, year_in_horizon
from smelterplan.studies.points import Point, Result, difference
from smelterplan.studies.sentences import about, ranged, value_name, without_plan
from smelterplan.studies.sharing import shared
from smelterplan.studies.sweep import Sweep

COPPER_PRICE = "prices.copper_usd_t"
_SIGNS = {"scale": "×", "add": "+", "set": "="}


def scenario_points(sweep: Sweep, names: Sequence[str]) -> list[Point]:
    """A point for each name. `a+b` is the two together, unless a scenario is so named."""
    known = scenario_names(sweep.case)
    parts = [[name] if name in known else name.split("+") for name in names]
    combined = dict.fromkeys(tuple(scenario_named(sweep.case, part.strip()) for part in each) for each in parts)
    if not combined:
        raise UsageError(
            Text(
                "The case has no scenario to compare. docs/studies.md says how to write scenarios.csv.",
                "El caso no tiene escenarios que comparar. docs/studies.md explica cómo escribir escenarios.csv.",
            )
        )
    return [sweep.scenario(each) for each in combined]


def scenarios(sweep: Sweep, names: Sequence[str] = ()) -> Answer:
    """With no names, every scenario that is not applied already."""
    names = names or [name for name in scenario_names(sweep.case) if name not in sweep.scenarios]
    changes_by = Text(
        "Against the case as it stands, the value of smelting changes by",
        "Frente al caso tal como está, el valor de fundir cambia en",
    )
    title = Text("Scenarios compared", "Comparación de escenarios")
    return _compared(sweep, title, scenario_points(sweep, names), changes_by)


def sensitivity(
    sweep: Sweep,
    values: Sequence[float],
    action: str = "scale",
    vary: str = COPPER_PRICE,
    rows: str | None = None,
    from_year: int | None = None,
) -> Answer:
    """`vary` is `table.column`, and `rows` chooses its rows as a scenario's step does."""
    table, dot, column = vary.partition(".")
    if not dot:
        raise UsageError(
            Text(
                "--vary {vary} must name a table and a column, as {example} does.",
                "--vary {vary} debe indicar una tabla y una columna, como {example}.",
            )(vary=vary, example=COPPER_PRICE)
        )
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
    changes_by = Text(
        "With the change from {year}, and all planned anew, the value of smelting changes by",
        "Con el cambio desde {year}, y todo planificado de nuevo, el valor de fundir cambia en",
    )(year=from_year or sweep.case.years[0])
    return _compared(sweep, Text("Sensitivity: {scope}", "Sensibilidad: {scope}")(scope=scope), points, changes_by)


def technology(sweep: Sweep, technology: str, capital_costs: Sequence[float] = ()) -> Answer:
    """What it is worth to be able to build furnaces of a technology, at the case's capital cost and at others."""
    case, furnaces = sweep.case, sweep.case["furnaces"]
    name = name_among(technology, case["gas_stages"].technology, "technology")
    offered = case["projects"].project[case["projects"].unit.isin(furnaces.furnace[furnaces.technology == name])]
    projects = [project for project in offered if project in soonest_years(case)]
    if not projects:
        raise UsageError(
            Text(
                "No project could add a {name} furnace within the horizon. Add one to projects.",
                "Ningún proyecto puede agregar un horno {name} dentro del horizonte. Agregue uno a los proyectos.",
            )(name=name)
        )
    points = [sweep.point(Text("At the case's cost", "Al costo del caso"))]
    for factor in sorted(set(capital_costs) - {1}, reverse=True):
        columns = ("fixed_capex_usd", "capex_usd_per_size")
        steps = [Step("scale", "projects", column, {"project": projects}, value=factor) for column in columns]
        points.append(sweep.point(Text("Capital cost × {x}", "Inversión × {x}")(x=exactly(factor)), steps))
    never = sweep.point(Text("Without {name}", "Sin {name}")(name=name), [Step("forbid", rows=p) for p in projects])
    results = sweep.plan(points)
    free, restricts = results[0], not is_committed(case, projects)
    unused = free.has_plan and restricts and not free.decisions.built.keys() & set(projects)
    reference = Result(never, free.run) if unused else sweep.plan([never])[0]

    def within(point: Point, _: Point) -> bool:
        """A plan without the technology is a plan at any cost of it, and worth the same."""
        return restricts and point.question == never.question

    reference, *results = shared([reference, *results], within)
    reference, *results = shared(sweep.tighten(reference, results), within)
    sentences = [_adoption(reference, result, projects) for result in results]
    worth = Text(
        "Against the best plan without it, being able to build {name} furnaces from {year} is worth",
        "Frente al mejor plan sin ella, poder construir hornos {name} desde {year} vale",
    )(name=name, year=min(soonest_years(case)[project] for project in projects))
    lead = _span(reference, results, worth)
    if all(result.has_plan and not result.decisions.built.keys() & set(projects) for result in results):
        unused_at_any = Text(
            "No plan builds a {name} furnace, at any capital cost tried.",
            "Ningún plan construye un horno {name}, con ninguno de los costos de inversión probados.",
        )
        lead = joined([unused_at_any(name=name), lead])
    title = Text("What a technology is worth: {name}", "Cuánto vale una tecnología: {name}")(name=name)
    return _answer(title, [lead, *sentences], reference, results)


def _answer(title: Words, sentences: Sequence[Words], reference: Result, results: Sequence[Result]) -> Answer:
    findings = [Finding(show(r.label, "en"), r.label, difference(reference, r), reference, r) for r in results]
    against = Text("The gain on “{label}”", "La ganancia frente a «{label}»")(label=reference.label)
    table = blocks.answer_table(against, findings, reference.point.national)
    return Answer(title, sentences, table, findings, _sections(reference, results), [reference, *results])


def _span(reference: Result, results: Sequence[Result], what: Text) -> Words:
    """The least and the greatest difference, in one sentence that starts with `what`."""
    found = sorted(((d, r.label) for r in results if (d := difference(reference, r))), key=lambda each: each[0].change)
    if not reference.has_plan:
        return without_plan(reference)
    if not found:
        return Text("No other plan can be compared with it.", "No hay otro plan con que compararlo.")
    (least, first), (most, last) = found[0], found[-1]
    if len(found) == 1:
        one = Text("{what} {amount} under “{label}”.", "{what} {amount} con «{label}».")
        return one(what=what, amount=ranged(least, "+musd"), label=first)
    return Text(
        "{what} between {least}, under “{first}”, and {most}, under “{last}”.",
        "{what} entre {least}, con «{first}», y {most}, con «{last}».",
    )(what=what, least=about(least, "+musd"), first=first, most=about(most, "+musd"), last=last)


def _adoption(reference: Result, result: Result, projects: Sequence[str]) -> Words:
    if not result.has_plan:
        return without_plan(result)
    built, gain = (
        {p: year for p, year in result.decisions.built.items() if p in projects},
        difference(reference, result),
    )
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


def _compared(sweep: Sweep, title: Words, points: Sequence[Point], changes_by: Text) -> Answer:
    """`changes_by` starts the first sentence."""
    reference, *results = sweep.compare([sweep.point(), *points])
    taxes_only = [result for result in results if taxes.changes_only_taxes(sweep.case, result.point.case)]
    # To the country's own plan a tax makes no difference, and a figure of 0 would be taken for its effect.
    passed_over = taxes_only if sweep.national else []
    telling = [result for result in results if result not in passed_over]
    stands = Text(
        "As the case stands, the plan is worth {value:musd}. Each change is measured from that.",
        "Con el caso tal como está, el plan vale {value:musd}. Cada cambio se mide desde ahí.",
    )
    sentences = [
        joined([_span(reference, telling, changes_by), *_baseline_span(reference, telling)])
        if telling
        else taxes.ONLY_A_TRANSFER,
        *([stands(value=reference.value)] if reference.has_plan else []),
        *(_against(reference, result) for result in telling),
        *([taxes.ONLY_A_TRANSFER] if telling and passed_over else []),
    ]
    answer = _answer(title, sentences, reference, results)
    if sweep.national:
        assert answer.table
        transfer = Text("a transfer", "una transferencia")
        rows = [
            [row[0], transfer, ""] if r in passed_over else row
            for r, row in zip(results, answer.table.rows, strict=True)
        ]
        return replace(answer, table=replace(answer.table, rows=rows) if telling else None)
    return _with_reactions(answer, reference, results, leading=len(taxes_only) == len(results))


def _with_reactions(answer: Answer, reference: Result, results: Sequence[Result], leading: bool) -> Answer:
    """The market's answer, with what any taxes do for the country. If the question is of taxes alone, that leads."""
    reactions = taxes.reactions(reference, results)
    if not reactions:
        return answer
    gains = [taxes.country_gain(reference, result) for result in results]
    findings = [replace(f, more={"national_change_usd": gain}) for f, gain in zip(answer.findings, gains, strict=True)]
    if not leading:
        return replace(answer, findings=findings, closing=reactions)
    assert answer.table
    country = Column(
        Text("To the country, once the smelters react", "Para el país, tras la reacción de las fundiciones"), "+m"
    )
    return replace(answer, findings=findings, opening=reactions, table=blocks.with_column(answer.table, country, gains))


def _baseline_span(reference: Result, results: Sequence[Result]) -> list[Words]:
    """A copper price moves the state's concentrate far more than it moves smelting, so the answer must say so."""
    if not any(_baseline_moves(reference, result) for result in results):
        return []
    changes = [found.change for result in results if (found := difference(reference, result, npv=True))]
    one = Text(
        "With the value of the state's concentrate, which moves too, the change is {least}.",
        "Con el valor del concentrado público, que también cambia, el cambio es de {least}.",
    )
    several = Text(
        "With the value of the state's concentrate, which moves too, the change is between {least} and {most}.",
        "Con el valor del concentrado público, que también cambia, el cambio está entre {least} y {most}.",
    )
    if not changes:
        return []
    return [
        (one if len(changes) == 1 else several)(least=about(min(changes), "+musd"), most=about(max(changes), "+musd"))
    ]


def _against(reference: Result, result: Result) -> Words:
    if not result.has_plan:
        return without_plan(result)
    found, npv = difference(reference, result), difference(reference, result, npv=True)
    if found is None or npv is None:
        alone = Text(
            "{label}: the plan is worth {value:musd}, with no plan over the same years to compare it with.",
            "{label}: el plan vale {value:musd}, sin un plan de los mismos años con que compararlo.",
        )
        return alone(label=result.label, value=result.value)
    line = Text("{label}: value added changes by {change}.", "{label}: el valor agregado cambia en {change}.")
    if reference.point.national:
        line = Text(
            "{label}: the national value changes by {change}.", "{label}: el valor nacional cambia en {change}."
        )
    parts: list[Words] = [line(label=result.label, change=ranged(found, "+musd"))]
    if not found.decided:
        parts.append(Text("Its sign is undecided.", "Su signo no está decidido."))
    if _baseline_moves(reference, result):
        moved = Text(
            "The value of the state's concentrate moves too, so the NPV changes by {change}.",
            "También cambia el valor del concentrado público, así que el VPN cambia en {change}.",
        )
        if reference.point.national:
            moved = Text(
                "The value of the state's concentrate moves too: with it, the change is {change}.",
                "También cambia el valor del concentrado público: con él, el cambio es de {change}.",
            )
        parts.append(moved(change=ranged(npv, "+musd")))
    if changed := changes(reference.decisions, result.decisions):
        parts.append(Text("The plan {changes}.", "El plan {changes}.")(changes=changed))
    else:
        parts.append(Text("Investments and closures stay the same.", "Las inversiones y los cierres no cambian."))
    return joined(parts)


def _baseline_moves(a: Result, b: Result) -> bool:
    return a.has_plan and b.has_plan and abs(a.run.summary["baseline_usd"] - b.run.summary["baseline_usd"]) > 1e3


def _sections(reference: Result, results: Sequence[Result]) -> list[Section]:
    value: list[Block] = [blocks.values(reference, results)]
    if found := [(result.label, change) for result in results if (change := difference(reference, result))]:
        name = value_name(reference.point.national)
        title = Text("{name}, against “{label}”", "{name}, frente a «{label}»")(name=name, label=reference.label)
        series = blocks.ranged_series(name, [change for _, change in found])
        value.insert(0, Bars(title, blocks.DISCOUNTED, [label for label, _ in found], [series], "+1"))
    if not reference.point.national and any(_baseline_moves(reference, result) for result in results):
        value.append(blocks.values(reference, results, npv=True))
    every = [reference, *results]
    return [Section(Text("Value", "Valor"), value), blocks.decisions(every), blocks.emissions(every)]
