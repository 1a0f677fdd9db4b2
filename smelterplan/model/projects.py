"""Projects: when they enter service, their sizes, and the budgets that they are paid from."""

from collections.abc import Iterable

import pyomo.environ as pyo

from smelterplan.language.text import Text
from smelterplan.model.data import Data, Project
from smelterplan.model.rules import Expression, Limit, Model, Rows, ShadowPrice, add_families, entered_in, variable


def add_variables(model: Model, data: Data) -> None:
    entries = {(p.smelter, p.name, t): model.big_m.size[p.name] / 1e3 for p in data.projects for t in p.years}
    # "In service by t" rather than "enters in t": a branch on it splits the years in two.
    model.in_service = variable(dict.fromkeys(entries, 1), pyo.Binary)
    model.size = variable(dict(entries))


def add(model: Model, data: Data) -> None:
    add_families(model, data, project_size, project_stays, project_committed, budget)


def in_service(model: Model, p: Project, t: int) -> Expression:
    return model.in_service[p.smelter, p.name, min(t, p.years[-1])] if t >= p.years[0] else 0


def enters(model: Model, p: Project, t: int) -> Expression:
    return in_service(model, p, t) - in_service(model, p, t - 1) if t in p.years else 0


def added(model: Model, data: Data, unit: str, t: int) -> Expression:
    """The sizes of a unit's projects in service in year t."""
    return sum(model.size[p.smelter, p.name, u] for p in data.unit_projects[unit] for u in p.years if u <= t)


def not_ready(model: Model, data: Data, unit: str, t: int) -> Expression:
    """The part of those sizes that does not count yet, because year t is their first."""
    return sum((1 - p.first_year_share) * model.size[p.smelter, p.name, t] for p in data.ramping(unit, t))


def capital_cost(model: Model, p: Project, t: int) -> Expression:
    """In million US$, if it enters service in t."""
    return p.fixed_capex_usd / 1e6 * enters(model, p, t) + p.capex_usd_per_size / 1e3 * model.size[p.smelter, p.name, t]


def paid(model: Model, projects: Iterable[Project], first: int, last: int) -> Expression:
    """The million US$ paid for these projects from the year `first` to the year `last`."""
    costly = (p for p in projects if p.fixed_capex_usd or p.capex_usd_per_size)
    return sum(capital_cost(model, p, t) for p in costly for t in p.years if first <= t - p.lead_years <= last)


def project_size(model: Model, data: Data) -> Rows:
    """min_size × enters ≤ size ≤ max_size × enters."""
    for p in data.projects:
        for t in p.years:
            size = model.size[p.smelter, p.name, t]
            yield (p.smelter, p.name, "min", t), size >= p.min_size / 1e3 * enters(model, p, t)
            yield (p.smelter, p.name, "max", t), size <= model.big_m.size[p.name] / 1e3 * enters(model, p, t)


def project_stays(model: Model, data: Data) -> Rows:
    """in_service[t] ≥ in_service[t − 1]: a project is built at most once, and does not expire."""
    for p in data.projects:
        for t in p.years[1:]:
            yield (p.smelter, p.name, t), enters(model, p, t) >= 0


def project_committed(model: Model, data: Data) -> Rows:
    """A committed project is built."""
    for p in data.projects:
        if p.forced:
            undoing = Text("drop the commitment to build {project}")(project=p.name)
            limit = Limit(p.smelter, undoing, role="commitment")
            yield (p.smelter, p.name, p.years[-1]), in_service(model, p, p.years[-1]) >= 1, limit


def budget(model: Model, data: Data) -> Rows:
    """Σ the cost of the projects paid from from_year to to_year ≤ max_capex_usd. These rows join smelters."""
    for (first, last), row in data.budgets.items():
        limit = Limit(
            Text("The budget for {first} to {last}")(first=first, last=last),
            entered_in("budgets", "max_capex_usd"),
            row.max_capex_usd,
            per_unit=1e6,
            size=max(row.max_capex_usd / 1e6, 1.0),
            is_yearly=False,
            price=ShadowPrice("budget", "", f"{first}-{last}", max(first, data.years[0]), "US$"),
        )
        yield (first, last), paid(model, data.projects, first, last) <= model.big_m.budget(row) / 1e6, limit
