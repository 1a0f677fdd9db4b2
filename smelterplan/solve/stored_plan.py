"""From a stored plan's tables back to the model."""

import numpy as np
import pandas as pd

from smelterplan.model.build import build_model
from smelterplan.model.concentrate import TOTAL, grade_range
from smelterplan.model.data import ELEMENTS, Data
from smelterplan.records import Tables
from smelterplan.solve.compiling import compile_model
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Problem, with_acid_prices


def by_smelter_year(data: Data, table: pd.DataFrame, column: str) -> Floats:
    """A plan table's column as an array. What the table lacks is NaN."""
    grid = table.pivot(index="smelter", columns="year", values=column)
    return grid.reindex(index=list(data.smelters), columns=list(data.years)).to_numpy(float)


def problem_at(data: Data, prices: pd.DataFrame, column: str, within_limits: bool) -> Problem:
    """The problem with acid sold at the prices in this column. The national problem sells none."""
    problem = compile_model(build_model(data, within_limits), data)
    return problem if data.national else with_acid_prices(problem, data, by_smelter_year(data, prices, column))


def streams_in(data: Data, problem: Problem, plan: Tables, within_limits: bool) -> Floats:
    """The plan's streams and blends as the model's variables: all that the first-order model reads."""
    x = np.zeros(len(problem.columns))

    def add(family: str, index: tuple, amount: float) -> None:
        # The plan may be of another case, with furnaces or years that this one lacks.
        if index in problem.family(family):
            x[problem.family(family)[index]] += amount

    furnaces = {k.furnace: k for rows in data.furnaces.values() for k in rows}
    fed = plan["furnace_years"]
    feed = {(r.furnace, r.year): r.feed_t / 1e3 for r in fed[fed.furnace.isin(furnaces)].itertuples() if r.feed_t}
    for (name, t), kt in feed.items():
        k = furnaces[name]
        add("total_feed", (k.smelter, t), kt)
        add("technology_feed", (k.smelter, k.technology, t), kt)
        add("feed", (k.smelter, name, t), kt)
    for r in plan["gas_routing"].itertuples():
        if k := furnaces.get(r.furnace):
            add("routed", (k.smelter, k.technology, r.stage, r.route, r.year), r.share * feed[r.furnace, r.year])
    for r in plan["smelter_years"].query("feed_t > 0").itertuples():
        for e in ELEMENTS if (r.smelter, r.year) in problem.family("total_feed") else ():
            low, high = grade_range(data, r.smelter, e, r.year, within_limits)
            level = (getattr(r, f"{e}_pct") - low) / (high - low) if high > low else 0.0
            add("excess", (r.smelter, e, *TOTAL, r.year), level * r.feed_t / 1e3)
    return x
