"""Read a stored plan's tables back into the model's arrays."""

import numpy as np
import pandas as pd

from smelterplan.model.concentrate import TOTAL, grade_range
from smelterplan.model.data import ELEMENTS, Data
from smelterplan.records import Tables
from smelterplan.solve.compiling import build_problem
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Problem, with_acid_prices


def by_smelter_year(data: Data, table: pd.DataFrame, column: str) -> Floats:
    """Return a column of a plan's table as an array by smelter and year, with NaN where the table has no row."""
    grid = table.pivot(index="smelter", columns="year", values=column)
    return grid.reindex(index=list(data.smelters), columns=list(data.years)).to_numpy(float)


def problem_at(data: Data, prices: pd.DataFrame, column: str, within_limits: bool) -> Problem:
    """Build the problem with acid sold at the prices in this column. The national problem sells none."""
    problem = build_problem(data, within_limits)
    return problem if data.national else with_acid_prices(problem, data, by_smelter_year(data, prices, column))


def streams_in(data: Data, problem: Problem, plan: Tables, within_limits: bool) -> Floats:
    """Return a vector of the model's variables with the plan's streams and blends filled in, and the rest zero.

    Those are all that `linearisation` reads of a solution.
    """
    x = np.zeros(len(problem.columns))

    def add(family: str, index: tuple, amount: float) -> None:
        # The plan may be of another case, with furnaces or years that this one lacks.
        if index in problem.family(family):
            x[problem.family(family)[index]] += amount

    furnaces = {furnace.furnace: furnace for rows in data.furnaces.values() for furnace in rows}
    furnace_years = plan["furnace_years"][plan["furnace_years"].furnace.isin(furnaces)]
    feed_kt = {(row.furnace, row.year): row.feed_t / 1e3 for row in furnace_years.itertuples() if row.feed_t}
    for (name, year), kt in feed_kt.items():
        furnace = furnaces[name]
        add("total_feed", (furnace.smelter, year), kt)
        add("technology_feed", (furnace.smelter, furnace.technology, year), kt)
        add("feed", (furnace.smelter, name, year), kt)
    for row in plan["gas_routing"].itertuples():
        if furnace := furnaces.get(row.furnace):
            index = furnace.smelter, furnace.technology, row.stage, row.route, row.year
            add("routed", index, row.share * feed_kt[row.furnace, row.year])
    for row in plan["smelter_years"].query("feed_t > 0").itertuples():
        if (row.smelter, row.year) not in problem.family("total_feed"):
            continue
        for element in ELEMENTS:
            low, high = grade_range(data, row.smelter, element, row.year, within_limits)
            level = (getattr(row, f"{element}_pct") - low) / (high - low) if high > low else 0.0
            add("excess", (row.smelter, element, *TOTAL, row.year), level * row.feed_t / 1e3)
    return x
