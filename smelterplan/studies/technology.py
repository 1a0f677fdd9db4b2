"""`study technology`: what it is worth to be able to build furnaces of one technology."""

from collections.abc import Sequence

from smelterplan.errors import UsageError
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import dated, exactly, joined
from smelterplan.language.text import Text, Words
from smelterplan.studies.answer import Answer
from smelterplan.studies.arguments import is_committed, name_among, soonest_years
from smelterplan.studies.comparison import comparison_answer, span_sentence
from smelterplan.studies.points import Point, Result, difference
from smelterplan.studies.sentences import ranged, without_plan
from smelterplan.studies.sharing import shared
from smelterplan.studies.sweep import Sweep


def technology(sweep: Sweep, technology: str, capital_costs: Sequence[float] = ()) -> Answer:
    """What it is worth to be able to build furnaces of a technology, at the case's capital cost and at others."""
    case = sweep.case
    name = name_among(technology, case["gas_stages"].technology, "technology")
    furnaces = case["furnaces"].furnace[case["furnaces"].technology == name]
    offered = case["projects"].project[case["projects"].unit.isin(furnaces)]
    projects = [project for project in offered if project in soonest_years(case)]
    if not projects:
        raise UsageError(
            Text("No project could add a {name} furnace within the horizon. Add one to projects.")(name=name)
        )
    points = [sweep.point(Text("At the case's cost"))]
    for factor in sorted(set(capital_costs) - {1}, reverse=True):
        columns = ("fixed_capex_usd", "capex_usd_per_size")
        steps = [Step("scale", "projects", column, {"project": projects}, value=factor) for column in columns]
        points.append(sweep.point(Text("Capital cost × {x}")(x=exactly(factor)), steps))
    never = sweep.point(Text("Without {name}")(name=name), [Step("forbid", rows=p) for p in projects])
    results = sweep.plan(points)
    free = results[0]
    restricts = not is_committed(case, projects)
    # If the case's own plan does not use the technology, it is also the best plan without it.
    unused = free.has_plan and restricts and not free.decisions.built.keys() & set(projects)
    reference = Result(never, free.run) if unused else sweep.plan([never])[0]

    def within(point: Point, _: Point) -> bool:
        """A plan without the technology is a plan at any cost of it, and worth the same."""
        return restricts and point.question == never.question

    reference, *results = shared([reference, *results], within)
    reference, *results = shared(sweep.tighten(reference, results), within)
    sentences = [_adoption(reference, result, projects) for result in results]
    worth = Text("Against the best plan without it, being able to build {name} furnaces from {year} is worth")(
        name=name, year=min(soonest_years(case)[project] for project in projects)
    )
    lead = span_sentence(reference, results, worth)
    if all(result.has_plan and not result.decisions.built.keys() & set(projects) for result in results):
        unused_at_any = Text("No plan builds a {name} furnace, at any capital cost tried.")
        lead = joined([unused_at_any(name=name), lead])
    title = Text("What a technology is worth: {name}")(name=name)
    return comparison_answer(title, [lead, *sentences], reference, results)


def _adoption(reference: Result, result: Result, projects: Sequence[str]) -> Words:
    """Say which of the technology's projects a plan builds, and what that is worth."""
    if not result.has_plan:
        return without_plan(result)
    built = {project: year for project, year in result.decisions.built.items() if project in projects}
    gain = difference(reference, result)
    parts = [Text("{label}: the plan builds {names}.") if built else Text("{label}: the plan does not use it.")]
    if gain:
        parts.append(Text("Having it is worth {gain}.")(gain=ranged(gain, "+musd")))
    if gain and built and not gain.decided:
        parts.append(Text("Whether it pays is undecided."))
    return joined(part(label=result.label, names=dated(built)) for part in parts)
