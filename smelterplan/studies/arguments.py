"""Checking a study's arguments against its case."""

from collections.abc import Iterable

from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.spelling import fold
from smelterplan.inputs.case.start import start_of
from smelterplan.inputs.scenarios.apply import scenario_named, scenario_names
from smelterplan.inputs.scenarios.steps import StepError, spelt
from smelterplan.language.text import Text


def name_among(text: str, names: Iterable[str], kind: str) -> str:
    """The name as the case spells it. Raises UsageError if it is none of `names`."""
    try:
        return spelt(text, names, kind)
    except StepError as error:
        raise UsageError(Text("{problem}. Fix: {fix}.")(problem=error.problem, fix=error.fix)) from None


def scenarios_in(case: Case, text: str, ignoring: str | None = None) -> list[str]:
    """The scenarios that `text` names, as the case spells them. Raises InputError for one that the case lacks.

    `a+b` names both, unless one scenario has that whole name. The name `ignoring` stands for no scenario.
    """
    is_one_name = fold(text) in map(fold, scenario_names(case))
    parts = [text] if is_one_name else text.split("+")
    return [scenario_named(case, part.strip()) for part in parts if fold(part) != ignoring]


def year_in_horizon(case: Case, year: int, flag: str) -> int:
    if year not in case.years:
        raise UsageError(
            Text("{flag} {year} is outside the horizon, {first} to {last}.")(
                flag=flag, year=year, first=case.years[0], last=case.years[-1]
            )
        )
    return year


def starting_year(case: Case, from_year: int | None) -> int:
    """The year asked for; or else the first that leaves time to build, since any sooner is met only by closing."""
    if from_year is None:
        return min(case.years[0] + max(case["projects"].lead_years, default=0), case.years[-1])
    return year_in_horizon(case, from_year, "--from-year")


def soonest_years(case: Case) -> dict[str, int]:
    """For each project that is still a decision, the first year in which it could be in service."""
    commitments = case["commitments"]
    already_built = commitments["name"][commitments.action == "built"]
    projects = case["projects"][~case["projects"].project.isin(already_built)]
    years = projects.earliest_year.clip(lower=case.settings.first_year + projects.lead_years)
    return {name: int(year) for name, year in zip(projects.project, years, strict=True) if year in case.years}


def candidates(case: Case) -> list[str]:
    """The smelters that have never had a furnace."""
    furnaces = case["furnaces"]
    exists = furnaces.furnace.map(start_of(case).capacity) > 0
    return sorted(set(furnaces.smelter) - set(furnaces.smelter[exists]))


def is_committed(case: Case, names: Iterable[str]) -> bool:
    """Whether a commitment decides on any of these smelters or projects.

    If one does, a study that overrules it may loosen the case, and the case's own bound would then not hold.
    """
    decided = case["commitments"].query("action in ('build', 'built', 'forbid', 'keep', 'close', 'closed')")
    return bool(decided["name"].isin(list(names)).any())
