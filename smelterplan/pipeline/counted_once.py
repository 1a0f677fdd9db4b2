"""In a re-plan, counting each built project once: in its unit's capacity, and against the budgets.

A user may record a finished project in `commitments`, in its unit's table, or not at all. What one re-plan finds out is
written in the `source` or `note` of the rows that it derives, where the next re-plan reads it.
"""

import json
import math
from itertools import accumulate
from typing import Any

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text

DERIVED = "derived: carried out as planned"
"""The `source` of the commitments that a re-plan makes. The next recognises them by it, and carries them forward."""
ROUNDING = 0.02
"""A rise in a unit's listed capacity is taken to be a project if it is within this share of the project's size."""

Row = dict[str, Any]
"""A row of the table `commitments`."""

_CAPACITIES = {
    "furnaces": ("furnace", "capacity_t"),
    "precipitators": ("precipitator", "capacity_nm3_h"),
    "acid_plants": ("acid_plant", "capacity_nm3_h"),
}
_LISTED_BEFORE = "capacity listed before it: "
_LESS_PAID = "derived: less what was paid"


def capacities(case: Case, previous: Case, rows: list[Row], notes: list[Text]) -> dict[str, pd.DataFrame]:
    """The tables of units, without the built projects that have been typed into them since the previous plan.

    A rise that is not the size of those projects stays, with a warning. Their derived `rows` then get a note of the
    earlier capacity, so that every later re-plan warns too.
    """
    unit_of = case["projects"].set_index("project").unit
    built = sorted(
        (row for row in rows if row["action"] == "built" and (row["size"] or 0) > 0), key=lambda row: row["year"]
    )
    tables = {}
    for name, (key, column) in _CAPACITIES.items():
        table = tables[name] = case[name].copy()
        listed_then = previous[name].set_index(key)[column]
        for index, unit, listed in zip(table.index, table[key], table[column], strict=True):
            projects = [row for row in built if unit_of[row["name"]] == unit]
            if not projects or unit not in listed_then:
                continue
            before = _listed_before(previous, projects, float(listed_then[unit]))
            if listed <= before:
                continue
            if typed_in := _adding_up_to(listed - before, projects):
                table.loc[index, column] = before
                note = Text(
                    "{unit} is listed at {listed:=,.0f}, up from {before:=,.0f}. The rise is taken to be {projects}, "
                    "built at {size:=,.0f}, and is counted once, from its year in service."
                )
            else:
                note = Text(
                    "Warning: {unit} is listed at {listed:=,.0f}, up from {before:=,.0f}, and {projects}, built at "
                    "{size:=,.0f}, is added to that. If the table includes it, it counts twice: put the table back. "
                    "In either case, give its true size in a `built` row of commitments."
                )
                for row in (row for row in projects if row["source"] == DERIVED):
                    row["note"] = f"{_LISTED_BEFORE}{before!r}"
            named = typed_in or projects
            size = sum(row["size"] for row in named)
            notes.append(note(unit=unit, listed=listed, before=before, projects=[r["name"] for r in named], size=size))
        notes += _new_units_like_projects(name, case, previous, built)
    return tables


def _listed_before(previous: Case, projects: list[Row], listed_then: float) -> float:
    """A unit's listed capacity without these projects. A user's own row for a project ends the doubt about it."""
    derived = [row["name"] for row in projects if row["source"] == DERIVED]
    commitments = previous["commitments"]
    notes = commitments.note[(commitments.source == DERIVED) & commitments["name"].isin(derived)].dropna()
    noted = [float(note.removeprefix(_LISTED_BEFORE)) for note in notes if note.startswith(_LISTED_BEFORE)]
    return noted[0] if noted else listed_then


def _adding_up_to(rise: float, projects: list[Row]) -> list[Row]:
    """The earliest few of a unit's projects, or any one of them, whose sizes explain a rise. Empty if none do."""
    alone = [[row] for row in projects]
    groups = [*accumulate(alone), *alone]
    return next((g for g in groups if math.isclose(sum(row["size"] for row in g), rise, rel_tol=ROUNDING)), [])


def _new_units_like_projects(name: str, case: Case, previous: Case, built: list[Row]) -> list[Text]:
    """Warn of each unit that is new in the case, and has the smelter, the kind and the size of a built project."""
    key, column = _CAPACITIES[name]
    units = case[name].set_index(key)
    unit_of = case["projects"].set_index("project").unit
    warning = Text(
        "Warning: {unit} is new in the case, and looks like {projects}, which is taken as built. "
        "If they are the same, it counts twice: remove {unit}."
    )
    warnings = []
    for unit, new in units[~units.index.isin(previous[name][key])].iterrows():
        beside = [row for row in built if units.smelter.get(unit_of[row["name"]]) == new.smelter]
        if alike := _adding_up_to(new[column], beside):
            warnings.append(warning(unit=unit, projects=[row["name"] for row in alike]))
    return warnings


def budgets_left(case: Case, previous: Case, rows: list[Row], first: int, notes: list[Text]) -> pd.DataFrame:
    """The budgets, each less the cost of the built projects that were paid from it.

    A budget is taken to leave out already what the case lists as `built`, unless a plan has paid for it.
    """
    projects = case["projects"].set_index("project")
    budgets = case["budgets"].copy()
    paid_year, cost = {}, {}
    for row in (row for row in rows if row["action"] == "built" and pd.notna(row["size"])):
        project = projects.loc[row["name"]]
        paid_year[row["name"]] = row["year"] - project.lead_years
        cost[row["name"]] = project.fixed_capex_usd + project.capex_usd_per_size * row["size"]
    own = case["commitments"].query("action == 'built'").set_index("name").source
    left_out = {name for name in own.index if not _was_charged(name, paid_year[name], previous)}
    for budget in budgets[budgets.to_year >= first].itertuples():
        paid = sorted(name for name, year in paid_year.items() if budget.from_year <= year <= budget.to_year)
        if str(budget.source).startswith(_LESS_PAID):
            # The case was copied from a re-plan's inputs, whose budget is already less what that took as built.
            paid = [name for name in paid if not (own.get(name) == DERIVED or _names(budget.source, name))]
        charged = [name for name in paid if name not in left_out]
        if spent := sum(cost[name] for name in charged):
            # A tiny remainder from the solver's rounding becomes 0. Validation would take it for a wrong unit.
            left = budget.max_capex_usd - spent if spent < budget.max_capex_usd * (1 - 1e-6) else 0.0
            source = f"{_LESS_PAID} for {json.dumps(charged, ensure_ascii=False)}"
            budgets.loc[budget.Index, ["max_capex_usd", "source"]] = left, source
            note = Text(
                "Of the budget for {first} to {last}, US${spent:=,.0f} is taken as spent, which leaves US${left:=,.0f}."
            )
            notes.append(note(first=budget.from_year, last=budget.to_year, spent=spent, left=left))
        if own_charged := [name for name in charged if name in own]:
            note = Text("That includes {projects}, which the case lists as built. Give the budget before that cost.")
            notes.append(note(projects=own_charged))
        if uncharged := [name for name in paid if name in left_out]:
            note = Text(
                "The budget for {first} to {last} is not reduced for {projects}, which the case lists as built and no "
                "plan paid for. If it has to cover that cost, lower it by US${usd:=,.0f}."
            )
            usd = sum(cost[name] for name in uncharged)
            notes.append(note(first=budget.from_year, last=budget.to_year, projects=uncharged, usd=usd))
    return budgets


def _was_charged(project: str, paid_year: float, previous: Case) -> bool:
    """Whether a project was paid for within the previous plan's years, or that plan had it from an earlier one."""
    commitments = previous["commitments"]
    inherited = commitments["name"][(commitments.action == "built") & (commitments.source == DERIVED)]
    return (
        paid_year >= previous.settings.first_year
        or project in set(inherited)
        or any(_names(source, project) for source in previous["budgets"].source.dropna())
    )


def _names(source: str, project: str) -> bool:
    """Whether a budget's `source` says that this project's cost has been taken from it."""
    return source.startswith(_LESS_PAID) and json.dumps(project, ensure_ascii=False) in source
