"""The four boxes of the first screen: what the plan is worth, its limits, its proof and its input."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from smelterplan.language import terms
from smelterplan.language.text import Text, Words
from smelterplan.records import GAP_FLOOR_USD
from smelterplan.report import facts, shared_limits
from smelterplan.runs.folder import Run

_MUSD = Text("{usd:musd}")


@dataclass(frozen=True)
class Card:
    """A box with one large figure and a few lines under it. `name` is its HTML id, and `caution` turns it amber."""

    name: str
    title: Text
    figure: Text
    lines: Sequence[Words]
    caution: bool = False


def cards_of(run: Run) -> list[Card]:
    return [_value(run), limits_card(run), proof_card(run), inputs_card(run)]


def _value(run: Run) -> Card:
    if run.alternatives:
        values = [plan.value_added_usd for plan in run.alternatives]
        span = Text("US${low:m} to {high:m} million")
        which = Text("It depends on which plan is followed. Each is valued at its own acid prices.")
        return Card("value", terms.VALUE_ADDED, span(low=min(values), high=max(values)), [which], caution=True)
    if run.is_national:
        line = Text(
            "What smelting gives the country, discounted at {rate:pct} to {year}. The smelters' own value added is "
            "{added:musd}."
        )(rate=run.case.settings.discount_rate, year=run.case.years[0], added=run.summary["value_added_usd"])
        return Card("value", terms.NATIONAL_VALUE, _MUSD(usd=run.summary["national_value_usd"]), [line])
    line = Text(
        "Against exporting all the state's concentrate, discounted at {rate:pct} to {year}. "
        "With those exports' value, the NPV is {npv:musd}."
    )(rate=run.case.settings.discount_rate, year=run.case.settings.first_year, npv=run.summary["npv_usd"])
    return Card("value", terms.VALUE_ADDED, _MUSD(usd=run.summary["value_added_usd"]), [line])


def limits_card(run: Run) -> Card:
    title = Text("Emission limits")
    limits = facts.limits(run)
    shared = shared_limits.totals(run)
    working = facts.working_smelters(run)
    if not working:
        line = Text("No smelter runs in any year.")
        return Card("limits", title, Text("No emissions"), [line])
    if limits.empty and shared.empty:
        line = Text("The case sets no limit on a running smelter.")
        return Card("limits", title, Text("None apply"), [line], caution=True)
    if limits.over.any():
        line = Text("Exceeded at {names}.")(names=sorted(set(limits.smelter[limits.over])))
        return Card("limits", title, Text("Not met"), [line], caution=True)
    lines = [Text("Yearly limits in force: {n:0}.")(n=len(limits) + len(shared))]
    if reached := limits.binds.sum() + shared.binds.sum():
        lines.append(Text("Reached with no margin: {n:0}.")(n=reached))
    else:
        nearest = Text("No emission passes {share:pct0} of its limit.")
        shares = [*(limits.emission_t / limits.limit_t), *(shared.use / shared.maximum)]
        lines.append(nearest(share=math.ceil(100 * max(shares)) / 100))
    if unlimited := sorted(set(working) - set(limits.smelter) - set(shared_limits.parts(run).smelter)):
        lines.append(Text("No limit is set for {names}.")(names=unlimited))
    return Card("limits", title, Text("All met"), lines, caution=bool(unlimited))


def proof_card(run: Run) -> Card:
    summary = run.summary
    value, bound = facts.proof_of(run)
    title = Text("How sure: {status}")(status=terms.STATUSES[summary["status"]])
    if bound is None or summary["gap"] is None:
        line = Text("The plan can be carried out, but how much better another could be is not known.")
        return Card("proof", title, Text("Not proven"), [line], caution=True)
    room = Text("At these acid prices, no plan can add over {usd:musd} more.")
    if run.is_national:
        room = Text("No plan can give the country over {usd:musd} more.")
    elif run.alternatives:
        room = Text("At plan A's acid prices, no plan can add over {usd:musd} more.")
    lines = [room(usd=max(0.0, bound - value))]
    if not summary["proven"]:
        asked = Text("The {gap:pct2} asked for was not proven.")
        lines.append(asked(gap=run.options.gap))
    elif summary["status"] == "equilibrium":
        lines.append(Text("They are the market's prices for this plan."))
    if abs(value) < GAP_FLOOR_USD:
        lines.append(Text("The gap is a share of {usd:musd}.")(usd=GAP_FLOOR_USD))
    if summary["flips"] and not run.alternatives:
        flips = summary["flips"]
        unsettled = Text("Unsettled: {which} (see Iterations).")
        lines.append(unsettled(which=flips if len(flips) <= 3 else len(flips)))
    figure = Text("Within {gap:pct2} of the best")(gap=summary["gap"])
    return Card("proof", title, figure, lines, caution=not summary["proven"])


def inputs_card(run: Run) -> Card:
    title = Text("The input")
    rows = run.summary["sources"]
    total = sum(rows.values())
    made_up = rows["assumed"] + rows["synthetic"]
    if rows["unlabelled"] == total:
        line = Text("No row says where it comes from, so it may all be assumed or synthetic.")
        return Card("inputs", title, Text("No sources given"), [line], caution=True)
    line = Text("Of {total:0} rows: {assumed:0} assumed, {synthetic:0} synthetic.")
    lines = [line(total=total, **rows)]
    if rows["unlabelled"]:
        lines.append(Text("With no source: {unlabelled:0}.")(**rows))
    if run.summary["synthetic_contracts"] and run.options.acid_price is None:
        lines.append(Text("Acid prices rest on synthetic contracts."))
    if made_up:
        lines.append(Text("The gap leaves out errors in the input."))
    # Rounding must never turn "some" into "none" or "most" into "all".
    share = made_up / total if made_up in (0, total) else min(0.99, max(0.01, made_up / total))
    title = Text("Assumed or synthetic input")
    figure = Text("{share:pct0} of the rows")(share=share)
    return Card("inputs", title, figure, lines, caution=bool(made_up or rows["unlabelled"]))
