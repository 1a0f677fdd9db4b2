"""Adding a smelter to a case by copying another, with its plants, projects, limits and lanes.

A new smelter must pay for its plants. So the copy of a working smelter has no capacity, and gets only the plants that
one of the source's projects builds from nothing. docs/new-smelter.md has the rules in full.
"""

import re
from collections.abc import Iterable

import pandas as pd

from smelterplan.errors import UsageError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.smelter_rows import UNIT_KEYS, rows_by_table
from smelterplan.inputs.case.spelling import fold, quoted
from smelterplan.inputs.scenarios.copied_rules import SEPARATORS, scenarios_with_copy, steps_regulating
from smelterplan.inputs.scenarios.steps import StepError, spelt
from smelterplan.inputs.validation.validate import build_case
from smelterplan.language.text import Text

Rows = dict[str, pd.DataFrame]

_NO_PROJECT = {
    "furnaces": Text(
        "The case does not say what a new furnace costs at {source}, so a copy would get one for nothing. Copy a "
        "candidate instead; or give {source} a furnace of capacity 0, and a project with a cost that builds it and "
        "replaces nothing."
    ),
    "precipitators": Text(
        "The case does not say what a precipitator costs at {source}, so a copy would get one for nothing. Copy a "
        "candidate instead; or give the precipitator of {source} a project with a cost."
    ),
    "acid_plants": Text(
        "The case does not say what a new acid plant costs at {source}, so a copy would get one for nothing. Copy a "
        "candidate instead; or give {source} an acid plant of capacity 0, and a project with a cost that builds it "
        "and replaces nothing."
    ),
}


def copy_smelter(case: Case, source: str, name: str, *, region: str | None = None, candidate: bool = True) -> Case:
    """Return the case with a new smelter, `name`, that is like `source`. The result is validated.

    `region` is one of the case's regions, and the source's by default.
    The copy is a candidate, which has to be built. With `candidate=False` it has the source's listed capacities at no
    cost, which suits only a smelter that already exists and that the case lacks.

    Raises UsageError for a name that is unknown or taken, or a plant that the case gives no cost for.
    Raises InputError if the new case is not valid.
    """
    source = _spelt(source, case["smelters"].smelter, "smelter")
    name = _free_name(case, name)
    rows = rows_by_table(case, source)
    if candidate:
        rows |= _unbuilt(rows, source)
    del rows["commitments"]
    # The acid that is used or made at the source's node is there once, and stays there.
    rows["acid_forecast"] = rows["acid_forecast"].assign(demand_t=0.0, supply_t=0.0, state_demand_t=float("nan"))
    if region is not None:
        region = _spelt(region, case["acid_nodes"].region.dropna(), "region")
        rows |= {table: rows[table].assign(region=region) for table in ("smelters", "acid_nodes")}

    tables = input_tables(case) | {"scenarios": scenarios_with_copy(case, source, name)}
    for table, copied in _renamed(case, rows, source, name).items():
        labelled = copied.assign(source=f"assumed: copied from {source}", note=None)
        tables[table] = pd.concat([tables[table], labelled], ignore_index=True)
    return build_case(case.settings, tables)


def rows_of_smelter(case: Case, name: str) -> Rows:
    """Return the smelter's rows, by table. Each frame keeps its table's index. A table with no such row is left out."""
    rows = rows_by_table(case, _spelt(name, case["smelters"].smelter, "smelter"))
    return {table: frame for table, frame in rows.items() if len(frame)}


def advice_on_copy(case: Case, source: str, *, candidate: bool = True) -> list[Text]:
    """Say what a copy of `source` most likely gets wrong, and what else copying changes. `case` is the original."""
    source = _spelt(source, case["smelters"].smelter, "smelter")
    rows = rows_by_table(case, source)
    advice = [
        Text("Its concentrate and acid freight are those of {source}. They differ at any other site."),
        Text("Its emission limits, taxes and damage are those of {source}. They depend on the site and its people."),
        Text("Check its projects' sizes, capital costs and first years, and its operating costs."),
    ]
    if candidate and _has_furnace_capacity(rows):
        advice.append(
            Text(
                "It has none of the plants that stand at {source}, only those that a project there builds new. Those "
                "projects were costed for a working site, so add the cost of the site, its utilities and any "
                "refinery. Its limits and overhauls are an old smelter's, and a new one's may differ."
            )
        )
    if (rows["acid_forecast"].demand_t > 0).any():
        advice.append(Text("Acid is used at {source}. The copy has no lane to it: add one if it could sell there."))
    if len(rows["commitments"]):
        advice.append(Text("The commitments on {source} and its plants do not bind the copy."))
    scenarios = sorted(set(steps_regulating(case, source).scenario))
    if scenarios:
        advice.append(Text("These scenarios regulate it as they do {source}: {scenarios}."))
    return [words(source=source, scenarios=", ".join(scenarios)) for words in advice]


def _spelt(text: str, names: Iterable[str], kind: str) -> str:
    try:
        return spelt(text, names, kind)
    except StepError as error:
        raise UsageError(Text("{problem}. Fix: {fix}.")(problem=error.problem, fix=error.fix)) from None


def _free_name(case: Case, text: str) -> str:
    """The new smelter's name without stray spaces. It names its acid node too, so no node may have it."""
    name = " ".join(text.split())
    if not fold(name) or any(character in name for character in SEPARATORS):
        raise UsageError(Text("Give the new smelter a name, with none of the characters | ; = in it."))
    if fold(name) in map(fold, case["acid_nodes"].node):
        problem = Text("The case already has a smelter or an acid node named {name}. Choose another name.")
        raise UsageError(problem(name=quoted(name)))
    return name


def _has_furnace_capacity(rows: Rows) -> bool:
    return bool((rows["furnaces"].capacity_t > 0).any())


def _unbuilt(rows: Rows, source: str) -> Rows:
    """The units and projects of a smelter like `source` that has yet to be built."""
    projects = rows["projects"]
    has_cost = (projects.fixed_capex_usd > 0) | (projects.capex_usd_per_size > 0)
    if not _has_furnace_capacity(rows):
        _refuse_free_plants(rows, projects[~has_cost], source)
        return {}

    # A project that enlarges or replaces a standing furnace or acid plant does not say what a whole one costs.
    # A smelter has only one row for its precipitators, so a project for that row builds a further one.
    units = {
        "furnaces": rows["furnaces"].query("capacity_t == 0"),
        "precipitators": rows["precipitators"],
        "acid_plants": rows["acid_plants"].query("capacity_nm3_h == 0"),
    }
    projects = projects[has_cost & projects.replaces.isna()]
    for table, key in UNIT_KEYS.items():
        is_built = units[table][key].isin(projects.unit)
        is_needed = table == "furnaces" or (rows[table].capacity_nm3_h > 0).any()
        if is_needed and not is_built.any():
            raise UsageError(_NO_PROJECT[table](source=source))
        if table != "precipitators":
            units[table] = units[table][is_built]
    units["precipitators"] = units["precipitators"].assign(capacity_nm3_h=0.0)
    kept = [unit for table, key in UNIT_KEYS.items() for unit in units[table][key]]
    return units | {"projects": projects[projects.unit.isin(kept)]}


def _refuse_free_plants(rows: Rows, free: pd.DataFrame, source: str) -> None:
    """Refuse a candidate whose cost is not in the case. `free` holds its projects that cost nothing.

    A candidate's gas plants may cost nothing, if its furnace's project pays for the whole smelter.
    """
    furnaces = rows["furnaces"].furnace
    if not rows["projects"].unit.isin(furnaces).any():
        raise UsageError(_NO_PROJECT["furnaces"](source=source))
    already_paid = rows["commitments"].query("action == 'built'")["name"]
    if names := list(free.project[free.unit.isin(furnaces) | free.project.isin(already_paid)]):
        problem = Text("A copy would get {projects} for nothing. Give each its capital cost in the table projects.")
        raise UsageError(problem(projects=", ".join(names)))


def _renamed(case: Case, rows: Rows, source: str, name: str) -> Rows:
    """The rows with the new smelter's name, and with new names for its units and projects."""
    units = _new_names(
        [unit for table, key in UNIT_KEYS.items() for unit in rows[table][key]],
        [unit for table, key in UNIT_KEYS.items() for unit in case[table][key]],
        source,
        name,
    )
    projects = _new_names(rows["projects"].project, case["projects"].project, source, name)
    by_column = {
        **{column: {source: name} for column in ("smelter", "node", "origin", "destination")},
        **dict.fromkeys((*UNIT_KEYS.values(), "unit", "replaces"), units),
        "project": projects,
    }
    return {
        table: frame.replace({column: names for column, names in by_column.items() if column in TABLES[table].names})
        for table, frame in rows.items()
    }


def _new_names(old_names: Iterable[str], taken: Iterable[str], source: str, name: str) -> dict[str, str]:
    """A new name for each old one: `Norte-acid` becomes `Sur-acid`, and `Line 1` becomes `Sur-Line 1`."""
    used = set(map(fold, taken))
    mention = re.compile(rf"(?<![^\W_]){re.escape(source)}(?![^\W_])", re.IGNORECASE)
    names = {}
    for old in old_names:
        found = mention.search(old)
        new = wanted = old[: found.start()] + name + old[found.end() :] if found else f"{name}-{old}"
        number = 1
        while fold(new) in used:
            number += 1
            new = f"{wanted}-{number}"
        used.add(fold(new))
        names[old] = new
    return names
