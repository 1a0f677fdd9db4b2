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
    """Compare having the project in service in `year` with never building it.

    A year is always fixed: by default the plan's own choice, or else the soonest. If the project were forced with no
    year, a poor one would be put off to the end, and would seem harmless.
    """
    case = sweep.case
    name = name_among(project, case["projects"].project, "project")
    soonest = soonest_years(case)
    if name not in soonest:
        raise UsageError(
            Text("There is nothing to decide about {name}: it is already built, or cannot be in service by {year}.")(
                name=name, year=case.years[-1]
            )
        )
    if year is not None and not soonest[name] <= year <= case.years[-1]:
        raise UsageError(
            Text("--year {year}: {name} can enter service from {first} to {last}.")(
                year=year, name=name, first=soonest[name], last=case.years[-1]
            )
        )
    never = sweep.point(Text("Without {name}")(name=name), [Step("forbid", rows=name)])
    if size is not None:
        # Making this point refuses a size outside the project's limits, before anything is solved.
        sweep.point("--size", [Step("force", rows=name, value=size)])
    (free,) = sweep.plan([sweep.point()])
    chosen = free.decisions.built.get(name) if free.has_plan else None
    year = year or chosen or soonest[name]
    label = Text("With {name} in {year}")(name=name, year=year)
    forced = sweep.point(label, [Step("force", rows=name, from_year=year, value=size)])
    stricter = not is_committed(case, [name])
    free, without, built = sweep.sides(
        free,
        Side(never, met=chosen is None, stricter=stricter),
        Side(forced, met=chosen == year and size is None, stricter=stricter),
    )
    conclusion = verdict(
        without,
        built,
        b_wins=Text("Building {name} for {year} gains {amount}, against never building it.")(name=name, year=year),
        a_wins=Text("Building {name} for {year} loses {amount}, against never building it.")(name=name, year=year),
    )
    if free.has_plan:
        chosen = free.decisions.built.get(name)
        if chosen is None:
            best: list[Words] = [Text("The best plan does not build it.")]
        elif built.run.path == free.run.path:
            best = [Text("The best plan builds it then.")]
        else:
            best = against_best(free, built, Text("builds it for {year}")(year=chosen))
        conclusion[0] = joined([conclusion[0], *best])
    title = Text("Build {name} or not")(name=name)
    return blocks.choice(title, name, conclusion, without, built)
