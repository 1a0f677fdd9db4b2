"""Tracing a figure of a run's money table to the quantities, prices and input rows behind it.

    money_table(run: Run) -> MoneyTable
    trace(run: Run, line: str, smelter: str = "") -> Document

`MoneyTable.table` is the page's table "By line and smelter". `MoneyTable.addresses` has the `Address` of each of its
figures, by row and column, counted from 0. An address is two strings, and is what `trace` takes:

    figures = money_table(run)
    document = trace(run, *figures.addresses[0, 1])

`line` is one of `records.MONEY_LINES`, or `npv`, `baseline` or `value_added`. An empty `smelter` means the total.
The country's best plan is a run of its own, `run.national`, and is traced in the same way.

Both raise UsageError for a run with no plan. `trace` raises UsageError for an address that is not in the table, and
AuditError if the run's files have changed or the parts do not add up to the figure.
"""

from smelterplan.report.trace.document import trace
from smelterplan.report.trace.figures import Address, MoneyTable, money_table

__all__ = ["Address", "MoneyTable", "money_table", "trace"]
