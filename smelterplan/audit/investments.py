"""Projects: their sizes, timing, commitments and cost, and the capacity that they give."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from smelterplan.audit.books import Books, Key, agree, floor_of, given, its, shown
from smelterplan.language.text import Text


@dataclass(frozen=True)
class Investment:
    project: Any
    """Its row of the case's `projects`."""
    year: int
    size: float
    smelter: str
    kind: str
    capex_usd: float


def check_investments(books: Books) -> list[Investment]:
    investments = []
    for key, row in books.stated["investments"].items():
        project = books.projects[row.project]
        if row.project in books.start.finished:
            books.report("investments", key, "project", Text("was in service before the horizon, and is built again"))
            continue
        if row.year not in books.horizon:
            books.report("investments", key, "year", Text("{value} is outside the horizon")(value=row.year))
            continue
        sunk = ("built", row.project) in books.commitments
        if not sunk:
            _check_size_and_year(books, key, row, project)
        smelter, kind = _smelter_and_kind(books, project)
        capex = 0.0 if sunk else project.fixed_capex_usd + project.capex_usd_per_size * row.size
        paid = row.year - project.lead_years
        books.expect("investments", key, smelter=smelter, unit=project.unit, kind=kind, paid_year=paid, capex_usd=capex)
        if books.is_idle(smelter, row.year):
            books.report(
                "investments",
                key,
                "year",
                Text("it enters service in {year}, when {smelter} is idle")(year=row.year, smelter=smelter),
            )
        investments.append(Investment(project, row.year, row.size, smelter, kind, capex))
    _check_commitments(books)
    _check_budgets(books, investments)
    return investments


class Capacity(NamedTuple):
    """Each unit's capacity, by unit and year."""

    whole: dict[Key, float]
    usable: dict[Key, float]
    """The whole, less what a project lacks in its first year, times the share of the year that is available."""


def capacities(books: Books, investments: list[Investment]) -> Capacity:
    whole = {(unit, year): float(listed) for unit, listed in books.start.capacity.items() for year in books.years}
    ready = dict(whole)
    for built in investments:
        for year in range(built.year, books.years.stop):
            whole[built.project.unit, year] += built.size
            share = given(built.project.first_year_share, 1.0) if year == built.year else 1.0
            ready[built.project.unit, year] += share * built.size
    units = books.furnaces | books.precipitators | books.acid_plants
    usable = {
        (u, year): size * books.calendar("availability", units[u].smelter, year, 1.0)
        for (u, year), size in ready.items()
    }
    return Capacity(whole, usable)


def _check_budgets(books: Books, investments: list[Investment]) -> None:
    for (first, last), budget in books.inputs("budgets", "from_year", "to_year").items():
        paid = sum(built.capex_usd for built in investments if first <= built.year - built.project.lead_years <= last)
        books.at_most(
            "investments",
            (),
            "capex_usd",
            paid,
            budget.max_capex_usd,
            Text("the budget for {first} to {last}")(first=first, last=last),
        )


def _check_size_and_year(books: Books, key: Key, row: Any, project: Any) -> None:
    books.at_least("investments", key, "size", row.size, project.min_size, its("min_size"))
    books.at_most("investments", key, "size", row.size, project.max_size, its("max_size"))
    if row.year < project.earliest_year:
        books.report(
            "investments",
            key,
            "year",
            Text("{year} is before its earliest_year, {earliest}")(year=row.year, earliest=project.earliest_year),
        )
    if (paid := row.year - project.lead_years) < books.years.start:
        problem = Text("{year} is too soon for its lead_years: it would be paid for in {paid}, before the horizon")(
            year=row.year, paid=paid
        )
        books.report("investments", key, "year", problem)


def _smelter_and_kind(books: Books, project: Any) -> tuple[str, str]:
    """The smelter that a project is in, and the project's kind."""
    if project.unit in books.furnaces:
        return books.furnaces[project.unit].smelter, "furnace" if pd.isna(project.replaces) else "upgrade"
    if project.unit in books.precipitators:
        return books.precipitators[project.unit].smelter, "precipitator"
    return books.acid_plants[project.unit].smelter, "acid_plant"


def _check_commitments(books: Books) -> None:
    for (action, name), promised in books.commitments.items():
        row = books.stated["investments"].get((name,))
        if action == "forbid" and row:
            books.report("investments", (name,), "project", Text("is built, against the commitment `forbid`"))
        elif action in ("build", "built") and row:
            for column, kind in (("year", int), ("size", float)):
                stated, fixed = getattr(row, column), getattr(promised, column)
                if not pd.isna(fixed) and not agree(stated, fixed, floor_of(column)):
                    problem = Text("is {stated}, and the commitment `{action}` says {fixed}")(
                        stated=shown(stated), action=action, fixed=shown(kind(fixed))
                    )
                    books.report("investments", (name,), column, problem)
        elif action == "build" or (action == "built" and promised.year in books.horizon):
            books.report(
                "investments",
                (name,),
                "",
                Text("the row is missing, against the commitment `{action}`")(action=action),
            )
