"""Re-planning as years pass: move the horizon on, and turn what the last plan did before it into commitments.

The last plan is assumed to have been carried out, except where the case says otherwise: the user's commitments always
take precedence. Throughout, `first` is the first year of the new horizon.
"""

from dataclasses import replace

import pandas as pd

from smelterplan.errors import UsageError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.start import start_of
from smelterplan.inputs.validation.validate import build_case
from smelterplan.language.text import Text
from smelterplan.pipeline.counted_once import DERIVED, Row, budgets_left, capacities
from smelterplan.runs.folder import Run

_FORECASTS = {"prices": None, "concentrate_forecast": "concentrator", "acid_forecast": "node"}
"""Each forecast table, and the column that says whose forecast a row is."""


def move_horizon(case: Case, previous: Run, first_year: int | None = None) -> tuple[Case, list[Text]]:
    """Return `case` with its horizon starting in `first_year`, and notes for the user on what was assumed.

    By default the horizon starts where the case's or the previous run's does, whichever is later.
    """
    before = previous.case.settings
    earliest = max(case.settings.first_year, before.first_year)
    first = earliest if first_year is None else first_year
    if first < earliest:
        message = Text("The horizon moves only forward: it starts in {earliest}, which is after {year}.")
        raise UsageError(message(earliest=earliest, year=first))
    if first > before.last_year + 1:
        message = Text(
            "The run {name} ends in {last}, so it cannot say how the plants stand in {year}. "
            "Set the years and the commitments in the case, and plan it afresh."
        )
        raise UsageError(message(name=previous.name, last=before.last_year, year=first))
    has_past = _inherited_commitments(previous) or (case["commitments"].action == "built").any()
    if first == case.settings.first_year == before.first_year and not has_past:
        return case, []
    notes: list[Text] = []
    last = _last_year(case, first, notes)
    rows = _user_commitments(case, first)
    rows = _with_projects(rows, case, previous, first, notes)
    rows = _with_closures(rows, case, previous, first, notes)
    rows = _with_idle(rows, case, previous, first)
    notes += _dropped_rows(case, rows, first)
    changed = capacities(case, previous.case, rows, notes)
    changed["budgets"] = budgets_left(case, previous.case, rows, first, notes)
    template = case["commitments"]
    changed["commitments"] = pd.DataFrame(rows, columns=template.columns).astype(template.dtypes.to_dict())
    settings = replace(case.settings, first_year=first, last_year=last)
    return build_case(settings, input_tables(case) | changed), notes


def _last_year(case: Case, first: int, notes: list[Text]) -> int:
    """The last year of the new horizon, which keeps its length as far as the forecasts reach."""
    wanted = first + len(case.years) - 1
    last = max(first, case.settings.last_year)
    while last < wanted and all(_covers(case, table, last + 1) for table in _FORECASTS):
        last += 1
    if last < wanted:
        note = Text("The horizon ends in {last}, not {wanted}, because the forecasts go no further.")
        notes.append(note(last=last, wanted=wanted))
    return last


def _covers(case: Case, name: str, year: int) -> bool:
    """Whether a forecast has a row in `year` for everything that it has one for in the case's last year."""
    table = case[name]
    key = _FORECASTS[name]
    if key is None:
        return bool((table.year == year).any())
    return set(table[key][table.year == case.settings.last_year]) <= set(table[key][table.year == year])


def _user_commitments(case: Case, first: int) -> list[Row]:
    """The case's own commitments, updated for the years before `first` having passed."""
    moved = first > case.settings.first_year
    rows = []
    for row in case["commitments"].to_dict("records"):
        describes_old_start = row["action"] in ("stopped", "idle") and pd.isna(row["year"])
        has_expired = row["year"] < {"keep": first, "idle": first - 1}.get(row["action"], 0)
        if moved and (describes_old_start or has_expired):
            continue
        # The comparison is negated so that a closure with no year (NaN) also counts as past.
        if moved and row["action"] == "close" and not row["year"] >= first:
            row = {**row, "action": "closed", "year": None}
        rows.append(row)
    # A smelter that had both `close` and `closed` would have `closed` twice, so duplicates are dropped.
    return list({(row["action"], row["name"]): row for row in rows}.values())


def _dropped_rows(case: Case, rows: list[Row], first: int) -> list[Text]:
    """A note for each of the case's own commitments that the re-plan does not have, in any form."""
    kept = {(row["action"], row["name"]) for row in rows}
    notes = []
    for row in case["commitments"].to_dict("records"):
        action, name = row["action"], row["name"]
        has_come_about = action == "build" or (action == "close" and not row["year"] >= first)
        if (action, name) in kept or has_come_about:
            continue
        if action == "close" or (action == "idle" and ("closed", name) in kept):
            reason = Text("the smelter had closed by then")
        elif pd.isna(row["year"]):
            reason = Text(
                "with no year it speaks of {old}, and the last plan is followed after that. "
                "If it still held in {year}, give it that year"
            )(old=case.settings.first_year - 1, year=first - 1)
        elif action == "stopped":
            reason = Text("a project has put the furnace back in service since {year:year}")(year=row["year"])
        else:
            reason = Text("it ended in {year:year}")(year=row["year"])
        note = Text("The commitment `{action}` of {name} is left out of the plan from {year}: {reason}.")
        notes.append(note(action=action, name=name, year=first, reason=reason))
    return notes


def _inherited_commitments(previous: Run) -> list[Row]:
    """The commitments that the previous run had itself derived from the plans before it."""
    commitments = previous.case["commitments"]
    return commitments[commitments.source == DERIVED].to_dict("records")


def _with_projects(rows: list[Row], case: Case, previous: Run, first: int, notes: list[Text]) -> list[Row]:
    """Mark as `built` each project that was paid for before `first`. In service or not, its cost is sunk."""
    projects = case["projects"].set_index("project")
    investments = previous.plan["investments"]
    paid = investments[investments.paid_year.between(previous.case.settings.first_year, first - 1)]
    inherited = _inherited_commitments(previous)
    sunk = {row["name"]: (row["year"], row["size"]) for row in inherited if row["action"] == "built"}
    sunk |= {name: (year, size) for name, year, size in zip(paid.project, paid.year, paid["size"], strict=True)}
    committed = {row["name"]: row for row in rows if row["action"] in ("build", "built", "forbid")}
    for name, row in committed.items():
        if row["action"] == "build":
            planned_year, planned_size = sunk.get(name, (None, None))
            year = planned_year if pd.isna(row["year"]) else row["year"]
            size = planned_size if pd.isna(row["size"]) else row["size"]
            if year is not None and year - projects.lead_years[name] < first:
                row.update(action="built", year=year, size=size)
    for name, (year, size) in sunk.items():
        if name in committed:
            action = committed[name]["action"]
            if action == "built":
                continue
            reason = Text("the case's commitments say `{action}`")(action=action)
        elif name not in projects.index:
            reason = Text("it is no longer in the case")
        elif year < projects.earliest_year[name] or year - projects.lead_years[name] >= first:
            reason = Text("its earliest_year or lead_years now say that it has not begun")
        else:
            rows = [*rows, _derived_commitment("built", name, year, _snap_to_range(size, projects.loc[name]))]
            continue
        note = Text("The last plan had {project} begun before {year}, but it is not taken as built: {reason}.")
        notes.append(note(project=name, year=first, reason=reason))
    return rows


def _snap_to_range(size: float, project: pd.Series) -> float:
    """Move a size into the project's range if only the solver's rounding has left it outside."""
    clipped = min(max(size, project.min_size), project.max_size)
    return float(clipped if abs(clipped - size) <= 1e-6 * max(1.0, size) else size)


def _names_with(action: str, rows: list[Row]) -> set[str]:
    return {row["name"] for row in rows if row["action"] == action}


def _with_closures(rows: list[Row], case: Case, previous: Run, first: int, notes: list[Text]) -> list[Row]:
    """Add the smelters that had `closed`, and the furnaces that had `stopped`, by the year before `first`."""
    inherited = _inherited_commitments(previous)
    closed = _names_with("closed", inherited)
    stopped = _names_with("stopped", inherited)
    if first > previous.case.settings.first_year:
        smelters = previous.plan["smelter_years"]
        ever_open = start_of(previous.case).open | set(smelters.smelter[smelters.open & (smelters.year < first)])
        still_open = set(smelters.smelter[smelters.open & (smelters.year == first - 1)])
        closed |= ever_open - still_open
        furnaces = previous.plan["furnace_years"]
        is_stopped = ~furnaces.running & (furnaces.capacity_t > 0)
        stopped = set(furnaces.furnace[(furnaces.year == first - 1) & is_stopped])

    kept_by_user = _names_with("keep", rows)
    closed_by_user = _names_with("closed", rows)
    for name in sorted(closed & kept_by_user):
        note = Text("The last plan had closed {smelter} before {year}, but the case's commitments keep it open.")
        notes.append(note(smelter=name, year=first))
    idle_by_user = _names_with("idle", rows)
    for name in sorted(closed & idle_by_user - kept_by_user):
        note = Text(
            "The last plan had closed {smelter} before {year}, but the case's commitments say that it was idle."
        )
        notes.append(note(smelter=name, year=first))
    rows = [row for row in rows if not _is_rebuilt(row, rows, case, first)]
    stopped_by_user = {row["name"] for row in rows if row["action"] == "stopped" and not row["year"] >= first}
    smelter_of = case["furnaces"].set_index("furnace").smelter.to_dict()
    stopped = {
        furnace
        for furnace in stopped - stopped_by_user
        if furnace in smelter_of and smelter_of[furnace] not in closed | closed_by_user
    }
    closed = (closed & set(case["smelters"].smelter)) - kept_by_user - closed_by_user - idle_by_user
    overtaken = {*(("close", name) for name in closed), *(("stopped", name) for name in stopped)}
    return [
        *(row for row in rows if (row["action"], row["name"]) not in overtaken),
        *(_derived_commitment("closed", name) for name in sorted(closed)),
        *(_derived_commitment("stopped", name) for name in sorted(stopped)),
    ]


def _is_rebuilt(row: Row, rows: list[Row], case: Case, first: int) -> bool:
    """Whether a row says that a furnace had stopped, and a project on it entered service later, before `first`."""
    unit_of = case["projects"].set_index("project").unit
    return row["action"] == "stopped" and any(
        built["action"] == "built" and unit_of[built["name"]] == row["name"] and row["year"] < built["year"] < first
        for built in rows
    )


def _with_idle(rows: list[Row], case: Case, previous: Run, first: int) -> list[Row]:
    """Add the smelters that were `idle` in the year before `first`, unless the case had them operate or close."""
    idle = _names_with("idle", _inherited_commitments(previous))
    if first > previous.case.settings.first_year:
        smelters = previous.plan["smelter_years"]
        idle = set(smelters.smelter[smelters.idle & (smelters.year == first - 1)])
    already_decided = _names_with("idle", rows) | _names_with("closed", rows)
    if first > case.settings.first_year:
        commitments = case["commitments"]
        had_expired = commitments.year < first - 1
        already_decided |= set(commitments["name"][(commitments.action == "keep") & ~had_expired])
    idle = (idle & set(case["smelters"].smelter)) - already_decided
    return [*rows, *(_derived_commitment("idle", name) for name in sorted(idle))]


def _derived_commitment(action: str, name: str, year: float | None = None, size: float | None = None) -> Row:
    return {"action": action, "name": name, "year": year, "size": size, "source": DERIVED}
