"""Re-planning as years pass: move the horizon on, and turn what the last plan did before it into commitments.

The plan is taken to have been carried out, except where the case says otherwise: the user's own word always wins.
"""

from dataclasses import replace
from typing import Any

import pandas as pd

from smelterplan.errors import UsageError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.start import start_of
from smelterplan.inputs.validation.validate import build_case
from smelterplan.runs.folder import Run

DERIVED = "derived: carried out as planned"
"""The `source` of the commitments made here, by which the next re-plan knows to carry them on."""

_FORECASTS = {"prices": None, "concentrate_forecast": "concentrator", "acid_forecast": "node"}

Row = dict[str, Any]


def move_horizon(case: Case, previous: Run, first_year: int | None = None) -> tuple[Case, list[str]]:
    """`case` from `first_year` on (by default, from where `previous` starts), and what the user should know."""
    own, before = case.settings, previous.case.settings
    earliest = max(own.first_year, before.first_year)
    first = earliest if first_year is None else first_year
    if first < earliest:
        raise UsageError(f"The horizon moves only forward: it starts in {earliest}, which is after {first}.")
    if first > before.last_year + 1:
        raise UsageError(
            f"The run {previous.name} ends in {before.last_year}, so it cannot say how the plants stand in {first}. "
            "Set the years and the commitments in the case, and plan it afresh."
        )
    if first == own.first_year == before.first_year and not _carried(previous):
        return case, []
    notes: list[str] = []
    last = _last_year(case, first, notes)
    rows = _own_rows(case, first)
    rows = _with_projects(rows, case, previous, first, notes)
    rows = _with_closures(rows, case, previous, first, notes)
    rows = _with_idle(rows, case, previous, first)
    template = case["commitments"]
    commitments = pd.DataFrame(rows, columns=template.columns).astype(template.dtypes.to_dict())
    settings = replace(own, first_year=first, last_year=last)
    changed = {"commitments": commitments, "budgets": _budgets_left(case, rows, first, notes)}
    return build_case(settings, input_tables(case) | changed), notes


def _last_year(case: Case, first: int, notes: list[str]) -> int:
    """The horizon keeps its length, as far as the forecasts reach."""
    wanted = first + len(case.years) - 1
    last = max(first, case.settings.last_year)
    while last < wanted and all(_covers(case, table, last + 1) for table in _FORECASTS):
        last += 1
    if last < wanted:
        notes.append(f"The horizon ends in {last}, not {wanted}, because the forecasts go no further.")
    return last


def _covers(case: Case, name: str, year: int) -> bool:
    table, key = case[name], _FORECASTS[name]
    if key is None:
        return bool((table.year == year).any())
    return set(table[key][table.year == case.settings.last_year]) <= set(table[key][table.year == year])


def _own_rows(case: Case, first: int) -> list[Row]:
    """The case's own commitments, as they read once the years before `first` are past."""
    moved = first > case.settings.first_year
    rows = []
    for row in case["commitments"].to_dict("records"):
        if moved and (row["action"] in ("stopped", "idle") or (row["action"] == "keep" and row["year"] < first)):
            continue
        if moved and row["action"] == "close" and not row["year"] >= first:
            row = {**row, "action": "closed", "year": None}
        rows.append(row)
    # A smelter can have been both `close` and `closed`.
    return list({(row["action"], row["name"]): row for row in rows}.values())


def _carried(previous: Run) -> list[Row]:
    commitments = previous.case["commitments"]
    return commitments[commitments.source == DERIVED].to_dict("records")


def _with_projects(rows: list[Row], case: Case, previous: Run, first: int, notes: list[str]) -> list[Row]:
    """A project paid for before `first` is `built`: in service or under construction, and sunk either way."""
    projects, plan = case["projects"].set_index("project"), previous.plan["investments"]
    paid = plan[plan.paid_year.between(previous.case.settings.first_year, first - 1)]
    sunk = {row["name"]: (row["year"], row["size"]) for row in _carried(previous) if row["action"] == "built"}
    sunk |= {name: (year, size) for name, year, size in zip(paid.project, paid.year, paid["size"], strict=True)}
    own = {row["name"]: row for row in rows if row["action"] in ("build", "built", "forbid")}
    for name, row in own.items():
        if row["action"] == "build":
            planned = sunk.get(name, (None, None))
            year, size = (
                p if pd.isna(row[key]) else row[key] for key, p in zip(("year", "size"), planned, strict=True)
            )
            if year is not None and year - projects.lead_years[name] < first:
                row.update(action="built", year=year, size=size)
    for name, (year, size) in sunk.items():
        if name in own:
            reason = "" if own[name]["action"] == "built" else f"the case's commitments say `{own[name]['action']}`"
        elif name not in projects.index:
            reason = "it is no longer in the case"
        elif year < projects.earliest_year[name] or year - projects.lead_years[name] >= first:
            reason = "its earliest_year or lead_years now say that it has not begun"
        else:
            reason = ""
            rows = [*rows, _derived("built", name, year, _within(size, projects.loc[name]))]
        if reason:
            notes.append(f"The last plan had {name} begun before {first}, but it is not taken as built: {reason}.")
    return rows


def _within(size: float, project: pd.Series) -> float:
    """Without the solver's rounding, which can leave a size a hair outside its range."""
    clipped = min(max(size, project.min_size), project.max_size)
    return float(clipped if abs(clipped - size) <= 1e-6 * max(1.0, size) else size)


def _with_closures(rows: list[Row], case: Case, previous: Run, first: int, notes: list[str]) -> list[Row]:
    """Smelters that have `closed`, and furnaces that had `stopped` by the year before `first`."""
    carried = _carried(previous)
    closed = {row["name"] for row in carried if row["action"] == "closed"}
    stopped = {row["name"] for row in carried if row["action"] == "stopped"}
    if first > previous.case.settings.first_year:
        smelters, furnaces = previous.plan["smelter_years"], previous.plan["furnace_years"]
        ever_open = start_of(previous.case).open | set(smelters.smelter[smelters.open & (smelters.year < first)])
        closed |= ever_open - set(smelters.smelter[smelters.open & (smelters.year == first - 1)])
        stopped = set(furnaces.furnace[(furnaces.year == first - 1) & ~furnaces.running & (furnaces.capacity_t > 0)])
    named = {
        action: {row["name"] for row in rows if row["action"] == action} for action in ("keep", "closed", "stopped")
    }
    for name in sorted(closed & named["keep"]):
        notes.append(f"The last plan had closed {name} before {first}, but the case's commitments keep it open.")
    smelter_of = case["furnaces"].set_index("furnace").smelter.to_dict()
    stopped = {
        k for k in stopped - named["stopped"] if k in smelter_of and smelter_of[k] not in closed | named["closed"]
    }
    closed = (closed & set(case["smelters"].smelter)) - named["keep"] - named["closed"]
    return [
        *(row for row in rows if not (row["action"] == "close" and row["name"] in closed)),
        *(_derived("closed", name) for name in sorted(closed)),
        *(_derived("stopped", name) for name in sorted(stopped)),
    ]


def _with_idle(rows: list[Row], case: Case, previous: Run, first: int) -> list[Row]:
    """Smelters that were `idle` in the year before `first`, unless the case had them operate or close."""
    idle = {row["name"] for row in _carried(previous) if row["action"] == "idle"}
    if first > previous.case.settings.first_year:
        smelters = previous.plan["smelter_years"]
        idle = set(smelters.smelter[smelters.idle & (smelters.year == first - 1)])
    own = case["commitments"]
    kept = own["name"][(own.action == "keep") & ~(own.year < first - 1) & (first > case.settings.first_year)]
    settled = {row["name"] for row in rows if row["action"] in ("idle", "closed")} | set(kept)
    return [*rows, *(_derived("idle", name) for name in sorted((idle & set(case["smelters"].smelter)) - settled))]


def _budgets_left(case: Case, rows: list[Row], first: int, notes: list[str]) -> pd.DataFrame:
    """Each budget, less the cost of the projects that are now taken as paid from it. The case's own `built` are not."""
    own, projects, budgets = case["commitments"], case["projects"].set_index("project"), case["budgets"].copy()
    sunk = set(own["name"][own.action == "built"])
    built = [row for row in rows if row["action"] == "built" and row["name"] not in sunk and pd.notna(row["size"])]
    paid = [
        (row["year"] - project.lead_years, project.fixed_capex_usd + project.capex_usd_per_size * row["size"])
        for row, project in zip(built, projects.loc[[row["name"] for row in built]].itertuples(), strict=True)
    ]
    for budget in budgets[budgets.to_year >= first].itertuples():
        if spent := sum(usd for year, usd in paid if budget.from_year <= year <= budget.to_year):
            # What the solver's rounding leaves of a spent budget would be taken for a figure in the wrong unit.
            left = budget.max_capex_usd - spent if spent < budget.max_capex_usd * (1 - 1e-6) else 0.0
            budgets.loc[budget.Index, ["max_capex_usd", "source"]] = left, "derived: less what was paid as planned"
            span = f"{budget.from_year} to {budget.to_year}"
            notes.append(f"Of the budget for {span}, US${spent:,.0f} is taken as spent, which leaves US${left:,.0f}.")
    return budgets


def _derived(action: str, name: str, year: float | None = None, size: float | None = None) -> Row:
    return {"action": action, "name": name, "year": year, "size": size, "source": DERIVED}
