"""How the value changed between two runs, in figures and in words."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from smelterplan.inputs.case.long_run import same_periods
from smelterplan.language.terms import MONEY_LINES, NATIONAL_VALUE, TOTAL, VALUE_ADDED
from smelterplan.language.text import Text, Words
from smelterplan.report.country import national_run
from smelterplan.report.facts import proof_of
from smelterplan.report.rendering.blocks import Bars, Block, Column, Series, Table
from smelterplan.report.value_sources import SOURCES, value_sources
from smelterplan.runs.folder import Run

CHANGE = Text("B − A")


def verdicts(a: Run, b: Run) -> list[Text]:
    """Sentences on how value added and the national value change from `a` to `b`."""
    return [_verdict(a, b), *_national_verdict(a, b)]


def value_range(a: Run, b: Run) -> tuple[float, float] | None:
    """The least and the most that B's optimal value added can exceed A's, or None if a run has no bound.

    Each optimum lies between its run's value and its proven bound.
    """
    if a.summary["bound_usd"] is None or b.summary["bound_usd"] is None:
        return None
    return (
        b.summary["value_added_usd"] - a.summary["bound_usd"],
        b.summary["bound_usd"] - a.summary["value_added_usd"],
    )


def _verdict(a: Run, b: Run) -> Text:
    if not same_periods(a.case, b.case):
        return Text(
            "The horizons differ, so the values cannot be compared: each covers its own years, is discounted to its "
            "first, and leaves out what was spent before it."
        )
    change = b.summary["value_added_usd"] - a.summary["value_added_usd"]
    allowed = value_range(a, b)
    if a.is_national or b.is_national:
        return Text("Value added changes by {change:+musd}.")(change=change)
    if allowed is None:
        return Text(
            "Value added changes by {change:+musd}. A run has no proven bound, so the true change is undecided."
        )(change=change)
    low, high = allowed
    figures = Text("Value added changes by {change:+musd}; the gaps allow {low:+musd} to {high:+musd}.")(
        change=change, low=low, high=high
    )
    sign_is_proven = low > 0 or high < 0
    if sign_is_proven or (change == 0 and a.manifest["fingerprint"] == b.manifest["fingerprint"]):
        return figures
    return Text("{figures} That includes zero, so which is worth more is undecided: a smaller --gap narrows it.")(
        figures=figures
    )


def _national_verdict(a: Run, b: Run) -> list[Text]:
    """How the national value changes between the two plans, and between the country's best plans if both have one."""
    old, new = (run.summary.get("national_value_usd") for run in (a, b))
    if old is None or new is None or not same_periods(a.case, b.case):
        return []
    line = Text("The national value changes by {change:+musd}.")
    lines = [] if a.is_national and b.is_national else [line(change=new - old)]
    first, second = (run if run.is_national else national_run(run) for run in (a, b))
    if first and second:
        (old, old_bound), (new, new_bound) = proof_of(first), proof_of(second)
        best = Text(
            "The country's best plan changes in value by {change:+musd}; the gaps allow {low:+musd} to {high:+musd}."
        )
        if old_bound is None or new_bound is None:
            best = Text("The country's best plan changes in value by {change:+musd}, with no proven range.")
        else:
            best = best(low=new - old_bound, high=new_bound - old)
        lines.append(best(change=new - old))
    return lines


def value_blocks(a: Run, b: Run) -> list[Block]:
    """The two runs' totals, where their difference comes from, and their NPV by line."""
    old, new = (run.plan["money"].groupby("line").discounted_usd.sum() for run in (a, b))
    lines = [(MONEY_LINES[k], old.get(k, 0.0), new.get(k, 0.0)) for k in MONEY_LINES if k in old or k in new]
    by_line = replace(_table(a, b, lines, Text("The NPV by line")), folded=True)
    return [value_totals(a, b), *_by_source(a, b), by_line]


def value_totals(a: Run, b: Run, title: Words = "") -> Table:
    totals = {
        "value_added_usd": Text("Value added"),
        "bound_usd": Text("Its proven bound"),
        "npv_usd": Text("NPV"),
        "national_value_usd": NATIONAL_VALUE,
    }
    amounts = [(name, a.summary.get(key), b.summary.get(key)) for key, name in totals.items()]
    return _table(a, b, [row for row in amounts if row[1:] != (None, None)], title)


def _table(a: Run, b: Run, amounts: Sequence[tuple[Words, float | None, float | None]], title: Words) -> Table:
    """Named amounts of A and of B. Their differences are given only if the runs cover the same years."""
    comparable = same_periods(a.case, b.case)
    columns = [
        Column(Text("US$ million", "in a narrow column")),
        Column("A", "m"),
        Column("B", "m"),
        Column(CHANGE, "+m"),
    ]
    rows = [
        [name, old, new, new - old if comparable and old is not None and new is not None else None]
        for name, old, new in amounts
    ]
    return Table(columns, rows, title)


def _by_source(a: Run, b: Run) -> list[Bars]:
    """A chart of the change by source: in the national value between two national plans, and else in value added."""
    if not same_periods(a.case, b.case):
        return []
    is_national = a.is_national and b.is_national

    def amounts(run: Run) -> pd.Series:
        parts = value_sources(run.case, run.plan).groupby("source").discounted_usd.sum()
        if not is_national:
            return parts
        # The country's lines for acid sales and taxes cancel the smelters' own.
        return parts.add(run.plan["national_lines"].groupby("line").discounted_usd.sum(), fill_value=0.0)

    change = amounts(b).sub(amounts(a), fill_value=0.0) / 1e6
    names = SOURCES | {"acid_supply": Text("Acid imports and freight saved"), "damages": Text("Damage from emissions")}
    shown = [source for source in names if abs(change.get(source, 0.0)) >= 1e-6]
    if not shown:
        return []
    value = NATIONAL_VALUE if is_national else VALUE_ADDED
    title = Text("{value}: B − A, by source")(value=value)
    series = Series(CHANGE, [*change[shown], change.sum()])
    return [Bars(title, Text("US$ million, discounted"), [*(names[name] for name in shown), TOTAL], [series], "+1")]
