"""The national value, from the plan's audited money, acid and emissions. The acid's LP is written afresh here."""

import math
from collections import defaultdict

import numpy as np
from scipy.optimize import linprog

from smelterplan.audit.books import Books, Key, rows_of
from smelterplan.audit.gas import Gas
from smelterplan.records import Tables

LINE_FLOOR_USD = 10.0
"""The acid's saving is the difference of two large costs, so its rounding is not relative to its own size."""


def national_lines(books: Books, gas: Gas) -> dict[Key, float] | None:
    """US$ by line and year, to add to value added. None if the lanes cannot balance some year."""
    usd: dict[Key, float] = defaultdict(float)
    for (line, _, year), row in books.stated["money"].items():
        if line in ("acid_sales", "emission_taxes"):
            usd[line, year] -= row.usd
    for (smelter, pollutant, year), tonnes in gas.emitted_t.items():
        usd["damages", year] -= tonnes * books.emission_price("damage_usd_t", smelter, pollutant, year)
    for year in books.years:
        made = {smelter: gas.acid_t[smelter, year] for smelter in books.smelters}
        usd["acid_supply", year] = _least_cost(books, year, {}) - _least_cost(books, year, made)
    return None if any(map(math.isnan, usd.values())) else usd


def check_national_lines(books: Books, plan: Tables, lines: dict[Key, float]) -> None:
    """Compare the table `national_lines` with the recomputed lines. Only a delivered plan has that table."""
    if "national_lines" in plan:
        books.stated["national_lines"] = {(row.line, row.year): row for row in rows_of(plan["national_lines"])}
        books.expect_rows("national_lines", "usd", lines, LINE_FLOOR_USD)
        discounted = {key: usd * books.weight(key[1]) for key, usd in lines.items()}
        floor = LINE_FLOOR_USD * max(map(books.weight, books.years))
        books.expect_rows("national_lines", "discounted_usd", discounted, floor)


def _least_cost(books: Books, year: int, made_t: dict[str, float]) -> float:
    """The least cost in US$ of meeting a year's acid demand, when the smelters make `made_t`.

    It is NaN if demand cannot be met, or acid is left over. The LP is in kt.
    """
    nodes = books.inputs("acid_nodes", "node")
    prices = books.forecast("prices", year)
    lanes = books.inputs("acid_freight", "origin", "destination")
    home = [name for name, node in nodes.items() if node.kind != "international"]
    cost = [
        lane.cost_usd_t + prices.acid_import_usd_t * (start not in home) - prices.acid_export_usd_t * (end not in home)
        for (start, end), lane in lanes.items()
    ]
    arrives = np.array([[(end == name) - (start == name) for start, end in lanes] for name in home])
    forecast = {name: books.forecast("acid_forecast", year, node=name) for name in home}
    shortfall = [forecast[name].demand_t - forecast[name].supply_t - made_t.get(name, 0.0) for name in home]
    if not lanes:
        return math.nan if any(shortfall) else 0.0
    found = linprog(cost, A_eq=arrives, b_eq=np.array(shortfall) / 1e3, options={"primal_feasibility_tolerance": 1e-6})
    return 1e3 * found.fun if found.success else math.nan
