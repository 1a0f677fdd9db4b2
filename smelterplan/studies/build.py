"""`study build`: one project, built or not."""

from smelterplan.errors import UsageError
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.studies import blocks
from smelterplan.studies.answer import Answer
from smelterplan.studies.arguments import is_committed, name_among, soonest_years
from smelterplan.studies.sentences import against_best, verdict
from smelterplan.studies.sweep import Side, Sweep


def build(sweep: Sweep, project: str, year: int | None = None, size: float | None = None) -> Answer:
    """In service in `year`, against never. Forced with no year, a poor project would be put off and seem harmless."""
    case = sweep.case
    name, soonest = name_among(project, case["projects"].project, "project"), soonest_years(case)
    if name not in soonest:
        raise UsageError(
            Text(
                "There is nothing to decide about {name}: it is already built, or cannot be in service by {year}.",
                "No hay nada que decidir sobre {name}: ya está construido, o no puede estar en servicio en {year}.",
            )(name=name, year=case.years[-1])
        )
    if year is not None and not soonest[name] <= year <= case.years[-1]:
        raise UsageError(
            Text(
                "--year {year}: {name} can enter service from {first} to {last}.",
                "--year {year}: {name} puede entrar en servicio de {first} a {last}.",
            )(year=year, name=name, first=soonest[name], last=case.years[-1])
        )
    never = sweep.point(Text("Without {name}", "Sin {name}")(name=name), [Step("forbid", rows=name)])
    if size is not None:
        # A size that cannot be is refused before anything is solved.
        sweep.point("--size", [Step("force", rows=name, value=size)])
    (free,) = sweep.plan([sweep.point()])
    chosen = free.decisions.built.get(name) if free.has_plan else None
    said = {"name": name, "year": (year := year or chosen or soonest[name])}
    label = Text("With {name} in {year}", "Con {name} en {year}")(**said)
    forced = sweep.point(label, [Step("force", rows=name, from_year=year, value=size)])
    stricter = not is_committed(case, [name])
    free, without, built = sweep.sides(
        free, Side(never, chosen is None, stricter), Side(forced, chosen == year and size is None, stricter)
    )
    conclusion = verdict(
        without,
        built,
        b_wins=Text(
            "Building {name} for {year} gains {amount}, against never building it.",
            "Construir {name} para {year} gana {amount}, frente a no construirlo.",
        )(**said),
        a_wins=Text(
            "Building {name} for {year} loses {amount}, against never building it.",
            "Construir {name} para {year} pierde {amount}, frente a no construirlo.",
        )(**said),
    )
    if free.has_plan:
        chosen = free.decisions.built.get(name)
        if chosen is None:
            best: list[Words] = [Text("The best plan does not build it.", "El mejor plan no lo construye.")]
        elif built.run.path == free.run.path:
            best = [Text("The best plan builds it then.", "El mejor plan lo construye entonces.")]
        else:
            best = against_best(free, built, Text("builds it for {year}", "lo construye para {year}")(year=chosen))
        conclusion[0] = joined([conclusion[0], *best])
    title = Text("Build {name} or not", "Construir {name} o no")(name=name)
    return blocks.choice(title, name, conclusion, without, built)
