"""The smelters' equilibrium beside the country's best plan, and why they differ."""

from typing import Any

import pandas as pd

from smelterplan.language import terms
from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.report import facts, periods
from smelterplan.report.close_calls import marked
from smelterplan.report.decisions import decisions_of
from smelterplan.report.rendering.blocks import Column, Table
from smelterplan.runs.folder import Run

_WORTH_NAMING_USD = 0.05e6
"""A smaller amount would be shown as US$0.0 million, so it is not mentioned."""
_LEFT_OUT = {
    "damages": Text("damage from emissions"),
    "acid": Text("what others gain from the acid"),
    "emission_taxes": Text("the treasury's taxes"),
}


def views_table(market: Run, best: Run) -> Table:
    """A table of what each plan does with each smelter, followed by each plan's value added and national value."""
    runs = market, best
    ever_open = {name for run in runs for name in run.plan["smelter_years"].query("open").smelter}
    closing = {name for run in runs for name in facts.event_years(run.case, run.plan, "closes")}
    rows: list[list[Any]] = [
        [name, *(_smelter_decisions(run, name) for run in runs)] for name in sorted(ever_open | closing)
    ]
    amount = Text("{usd:musd}")
    for name, key in ((terms.VALUE_ADDED, "value_added_usd"), (terms.NATIONAL_VALUE, "national_value_usd")):
        rows.append([name, *(amount(usd=run.summary[key]) for run in runs)])
    columns = [
        Column(""),
        Column(Text("What the smelters would do (this report)")),
        Column(Text("What is best for the country")),
    ]
    return Table(columns, rows, strong=[len(rows) - 2, len(rows) - 1])


def _smelter_decisions(run: Run, smelter: str) -> Words:
    """What a plan does with a smelter, such as "idle in 2027; closes in 2030"."""
    decided = decisions_of(run.case, run.plan)
    parts: list[Words] = []
    if smelter in decided.opens:
        parts.append(Text("opens {when}")(when=periods.when(decided.opens[smelter])))
    built = run.plan["investments"].query("smelter == @smelter")
    if len(built):
        invests = Text("invests {usd:musd} for {years}")
        words = invests(usd=built.capex_usd.sum(), years=terms.year_spans(built.year))
        parts.append(marked(run, words, "project", *built.project))
    if smelter in decided.idles:
        parts.append(marked(run, Text("idle in {years}")(years=decided.idles[smelter]), "idle", smelter))
    if smelter in decided.closes:
        closes = Text("closes {when}")(when=periods.when(decided.closes[smelter]))
        parts.append(marked(run, closes, "closure", smelter))
    elif run.plan["smelter_years"].query("smelter == @smelter").open.any():
        parts.append(marked(run, Text("stays open"), "closure", smelter))
    return joined(parts, "; ") if parts else Text("not opened")


def why_they_differ(market: Run, best: Run) -> list[Text]:
    """A sentence on what the country counts and the smelters do not.

    It explains the difference between the two plans or, if they are worth the same, between the market plan's value
    added and its national value.
    """
    left_out_of_market, left_out_of_best = _left_out(market), _left_out(best)
    if differ_in_value(market, best) and (changes := _listed(left_out_of_best - left_out_of_market)):
        between = Text(
            "The smelters count only their own accounts, which that plan changes by {added:+musd}. The rest is {parts}."
        )
        return [between(added=best.summary["value_added_usd"] - market.summary["value_added_usd"], parts=changes)]
    within = Text("The national value differs from value added by {parts}.")
    return [within(parts=parts)] if (parts := _listed(left_out_of_market)) else []


def differ_in_value(market: Run, best: Run) -> bool:
    return best.summary["national_value_usd"] - market.summary["national_value_usd"] >= _WORTH_NAMING_USD


def _left_out(run: Run) -> pd.Series:
    """The discounted amounts that the national value counts and value added leaves out, by the keys of `_LEFT_OUT`.

    What others gain from the acid is the imports and freight that it saves, less what they pay for it.
    """
    lines = run.plan["national_lines"].replace({"line": {"acid_sales": "acid", "acid_supply": "acid"}})
    return lines.groupby("line").discounted_usd.sum().reindex(list(_LEFT_OUT), fill_value=0.0)


def _listed(amounts: pd.Series) -> list[Text]:
    text = Text("{what} ({usd:+musd})")
    return [text(what=_LEFT_OUT[line], usd=usd) for line, usd in amounts.items() if abs(usd) >= _WORTH_NAMING_USD]
