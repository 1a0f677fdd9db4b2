"""The audit of one plan. docs/audit.md lists what it checks."""

import math

from smelterplan.audit.books import Books, Finding, agree, floor_of, mismatch
from smelterplan.audit.concentrate import check_blends, check_shipments
from smelterplan.audit.form import check_form
from smelterplan.audit.furnaces import check_furnaces, check_smelters
from smelterplan.audit.gas import check_gas
from smelterplan.audit.investments import capacities, check_investments
from smelterplan.audit.money import check_money
from smelterplan.audit.national import LINE_FLOOR_USD, check_national_lines, national_lines
from smelterplan.audit.prices import check_prices
from smelterplan.inputs.case.case import Case
from smelterplan.records import Options, Tables, with_idle

__all__ = ["Finding", "audit_plan"]


def audit_plan(
    case: Case,
    plan: Tables,
    options: Options,
    *,
    value_added_usd: float | None = None,
    baseline_usd: float | None = None,
    national_value_usd: float | None = None,
) -> list[Finding]:
    """Everything in the plan that breaks a rule of the model, or does not follow from its decisions.

    The totals are checked if they are given. A plan whose tables are malformed gets those findings alone.
    """
    plan = with_idle(plan)
    if malformed := list(check_form(case, plan, options)):
        return malformed
    books = Books(case, plan, options)
    investments = check_investments(books)
    capacity = capacities(books, investments)
    check_furnaces(books, investments, capacity)
    opened, closures = check_smelters(books)
    check_shipments(books)
    blends = check_blends(books)
    gas = check_gas(books, investments, blends, capacity)
    check_prices(books, gas.acid_t)
    value_added, baseline = check_money(books, investments, capacity, blends, gas, opened, closures)
    national = math.nan
    if national_value_usd is not None or "national_lines" in plan:
        lines = national_lines(books, gas)
        check_national_lines(books, plan, lines or {})
        if lines is not None:
            national = value_added + math.fsum(usd * books.weight(year) for (_, year), usd in lines.items())
    for name, stated, total, floor in (
        ("value_added_usd", value_added_usd, value_added, floor_of("usd")),
        ("baseline_usd", baseline_usd, baseline, floor_of("usd")),
        (
            "national_value_usd",
            national_value_usd,
            national,
            LINE_FLOOR_USD * (books.case.end_year - books.years.start),
        ),
    ):
        if stated is not None and not agree(float(stated), total, floor):
            books.report("totals", (), name, mismatch(float(stated), total))
    return books.findings
