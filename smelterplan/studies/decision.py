"""One decision, taken both ways: keep or close a smelter; build a project or not."""

from smelterplan.case.start import start_of
from smelterplan.errors import UsageError
from smelterplan.language.phrases import dated
from smelterplan.language.text import Text, Words
from smelterplan.scenarios.steps import Step
from smelterplan.studies import blocks
from smelterplan.studies.answer import Answer
from smelterplan.studies.arguments import is_committed, name_among, soonest_years, year_in_horizon
from smelterplan.studies.points import Result
from smelterplan.studies.sentences import verdict
from smelterplan.studies.sweep import Sweep


def keep(sweep: Sweep, smelter: str, year: int | None = None) -> Answer:
    """Open to the end of the horizon, against closed from `year`. All else is planned anew each way."""
    case = sweep.case
    name = name_among(smelter, case["smelters"].smelter, "smelter")
    if name not in start_of(case).open:
        raise UsageError(f"{name} is not open when the horizon starts. For a candidate, use `study new-smelter`.")
    year = case.years[0] if year is None else year_in_horizon(case, year, "--year")
    said = {"name": name, "year": year, "last": case.years[-1]}
    # It is kept until the year before, so that closing sooner does not pass for closing then.
    steps = [Step("close", rows=name, from_year=year), Step("keep", rows=name, to_year=year - 1)]
    label = Text("Close {name} in {year}", "Cerrar {name} en {year}")(**said)
    closing = sweep.point(label, steps if year > case.years[0] else steps[:1])
    keeping = sweep.point(Text("Keep {name}", "Mantener {name}")(**said), [Step("keep", rows=name)])
    (free,) = sweep.plan([sweep.point()])
    closes = free.decisions.closes.get(name) if free.has_plan else None
    idles = free.decisions.idles.get(name) if free.has_plan else None
    sides = [(closing, closes == year and not idles), (keeping, closes is None and not idles)]
    free, closed, kept = sweep.sides(free, sides, free.has_plan and not is_committed(case, [name]))
    conclusion = verdict(
        closed,
        kept,
        b_wins=Text(
            "Keeping {name} open to {last} is better than closing it in {year}, by {amount}.",
            "Mantener {name} hasta {last} es mejor que cerrarla en {year}, por {amount}.",
        )(**said),
        a_wins=Text(
            "Closing {name} in {year} is better than keeping it open to {last}, by {amount}.",
            "Cerrar {name} en {year} es mejor que mantenerla hasta {last}, por {amount}.",
        )(**said),
    )
    if kept.has_plan:
        conclusion.append(_builds_at(kept, name))
    if free.has_plan and free.decisions.closes.get(name, year) != year:
        other = Text(
            "Left to choose, the plan closes it in {year}, and is worth {value:musd}.",
            "Si puede elegir, el plan la cierra en {year}, y vale {value:musd}.",
        )
        conclusion.append(other(year=free.decisions.closes[name], value=free.value))
    if free.has_plan and name in free.decisions.idles:
        third = Text(
            "Keeping it means operating every year. Left to choose, the plan idles it in {years}, and is worth "
            "{value:musd}.",
            "Mantenerla significa operar todos los años. Si puede elegir, el plan la deja inactiva en {years}, y vale "
            "{value:musd}.",
        )
        conclusion.append(third(years=free.decisions.idles[name], value=free.value))
    title = Text("Keep or close {name}", "Mantener o cerrar {name}")(name=name)
    return blocks.choice(title, name, conclusion, closed, kept)


def _builds_at(result: Result, smelter: str) -> Words:
    investments = result.run.plan["investments"]
    own = set(investments.project[investments.smelter == smelter])
    if not own:
        return Text("If kept, it builds nothing.", "Si se mantiene, no construye nada.")
    names = dated({project: year for project, year in result.decisions.built.items() if project in own})
    return Text("If kept, it builds {names}.", "Si se mantiene, construye {names}.")(names=names)


def build(sweep: Sweep, project: str, year: int | None = None, size: float | None = None) -> Answer:
    """In service in `year`, against never. Forced with no year, a poor project would be put off and seem harmless."""
    case = sweep.case
    name, soonest = name_among(project, case["projects"].project, "project"), soonest_years(case)
    if name not in soonest:
        raise UsageError(f"{name} is no decision: it is already built, or cannot be in service by {case.years[-1]}.")
    if year is not None and not soonest[name] <= year <= case.years[-1]:
        raise UsageError(f"--year {year}: {name} can enter service from {soonest[name]} to {case.years[-1]}.")
    never = sweep.point(Text("Without {name}", "Sin {name}")(name=name), [Step("forbid", rows=name)])
    if size is not None:
        # A size that cannot be is refused before anything is solved.
        sweep.point("--size", [Step("force", rows=name, value=size)])
    (free,) = sweep.plan([sweep.point()])
    chosen = free.decisions.built.get(name) if free.has_plan else None
    said = {"name": name, "year": (year := year or chosen or soonest[name])}
    label = Text("With {name} in {year}", "Con {name} en {year}")(**said)
    forced = sweep.point(label, [Step("force", rows=name, from_year=year, value=size)])
    sides = [(never, chosen is None), (forced, chosen == year and size is None)]
    free, without, built = sweep.sides(free, sides, free.has_plan and not is_committed(case, [name]))
    conclusion = verdict(
        without,
        built,
        b_wins=Text("Building {name} for {year} gains {amount}.", "Construir {name} para {year} gana {amount}.")(
            **said
        ),
        a_wins=Text("Building {name} for {year} loses {amount}.", "Construir {name} para {year} pierde {amount}.")(
            **said
        ),
    )
    if free.has_plan:
        chosen = free.decisions.built.get(name)
        conclusion.append(
            Text(
                "Left to choose, the plan builds it for {year}.", "Si puede elegir, el plan lo construye para {year}."
            )(year=chosen)
            if chosen
            else Text("Left to choose, the plan does not build it.", "Si puede elegir, el plan no lo construye.")
        )
    title = Text("Build {name} or not", "Construir {name} o no")(name=name)
    return blocks.choice(title, name, conclusion, without, built)
