"""The table of the NPV by line and smelter, with the address of each figure."""

from dataclasses import dataclass
from typing import NamedTuple

from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.records import MONEY_LINES
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.runs.folder import Run

NPV, BASELINE, VALUE_ADDED = "npv", "baseline", "value_added"

LINE_NAMES = {
    **terms.MONEY_LINES,
    NPV: terms.NPV,
    BASELINE: Text("Less: exporting all state concentrate"),
    VALUE_ADDED: terms.VALUE_ADDED,
}


class Address(NamedTuple):
    line: str
    smelter: str = ""
    """It is empty for the total."""


@dataclass(frozen=True)
class MoneyTable:
    table: Table
    addresses: dict[tuple[int, int], Address]
    """By row and column of the table. A cell that holds no figure is left out."""


def money_table(run: Run) -> MoneyTable:
    """The NPV by line, in total and for each smelter, which ends in the value added."""
    figures = figures_of(run)
    money = run.plan["money"]
    lines = list(dict.fromkeys(address.line for address in figures))
    smelters = ["", *sorted(set(money.smelter) - {""})]
    rows = [[LINE_NAMES[line], *(figures.get(Address(line, name), "") for name in smelters)] for line in lines]
    columns = [Column(Text("Line")), *(Column(name or terms.TOTAL, "m") for name in smelters)]
    unit = Text("US$ million, discounted to {year}")(year=run.case.years[0])
    title = terms.with_unit(Text("By line and smelter"), unit)
    table = Table(columns, rows, title, strong=[lines.index(NPV), lines.index(VALUE_ADDED)])
    addresses = {(lines.index(address.line), 1 + smelters.index(address.smelter)): address for address in figures}
    return MoneyTable(table, addresses)


def figures_of(run: Run) -> dict[Address, float]:
    """Each figure of the table as the run stored it, in discounted US$, row by row. A line of nothing is left out."""
    money = run.plan["money"]
    totals = money.groupby("line").discounted_usd.sum()
    by_smelter = money[money.smelter != ""].groupby(["line", "smelter"]).discounted_usd.sum()
    figures = {}
    for line in MONEY_LINES:
        if abs(totals.get(line, 0.0)) > 1e-7 * totals.abs().max():
            figures[Address(line)] = float(totals[line])
            figures |= {Address(*key): usd for key, usd in by_smelter.to_dict().items() if key[0] == line}
    return figures | {
        Address(NPV): run.summary["npv_usd"],
        Address(BASELINE): -run.summary["baseline_usd"],
        Address(VALUE_ADDED): run.summary["value_added_usd"],
    }
