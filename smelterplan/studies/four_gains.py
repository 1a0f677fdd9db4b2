"""The paper's four gains from planning together, in national value, and how much of them each view captures.

Each view's joint plan is set against the same start: independent smelters in the market, which is the paper's point
of comparison. The split is by accounting line, so it adds up exactly, but only the totals could be bounded.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from smelterplan.errors import InputError
from smelterplan.inputs.case.long_run import by_period
from smelterplan.language import terms
from smelterplan.language.text import Text
from smelterplan.report.rendering.blocks import Block, Column, Section, Table
from smelterplan.studies.answer import Answer, Records
from smelterplan.studies.attribution import national_sources
from smelterplan.studies.points import Result

GAINS = {
    "scale": Text("Economies of scale: investment, fixed costs, closures"),
    "concentrate": Text("Sharing out concentrate: margins, freight, operation, damage"),
    "acid_distribution": Text("Where acid is made: its freight"),
    "acid_output": Text("How much acid is made: imports and exports"),
}
_PLANS = {
    "national": Text("The country's joint plan"),
    "market": Text("The market's joint plan"),
}
_METHOD = Text(
    "All is in national value, against “{start}”. Smelters that take acid prices as given seek only the first two "
    "gains; the country's plan weighs all four. The split follows the accounts of the plans found, and has no proven "
    "range."
)


def four_gains(answers: Sequence[Answer]) -> tuple[list[Section], Mapping[str, Records]]:
    """The section and the table of the four gains, from each view's independent and joint plans.

    If there is no market view, the start is the country's own independent plan.
    """
    start = answers[-1].shown[0]
    joint = {answer.shown[1].point.options.objective: answer.shown[1] for answer in answers}
    if not all(result.has_plan for result in (start, *joint.values())):
        return [], {}
    try:
        gains = pd.DataFrame({view: _by_gain(result) - _by_gain(start) for view, result in joint.items()})
    except InputError:
        return [], {}
    totals = gains.sum()
    rows: list[list[Any]] = [*([GAINS[name], *gains.loc[name]] for name in GAINS), [terms.TOTAL, *totals]]
    columns = [Column(Text("Gain")), *(Column(_PLANS[view], "+m") for view in joint)]
    title = Text("The paper's four gains")
    whose = terms.with_unit(start.label, terms.VIEWS[start.point.options.objective])
    parts: list[Block] = [
        Table(columns, rows, terms.with_unit(title, terms.MILLION_USD), [len(GAINS)]),
        _METHOD(start=whose),
    ]
    has_shares = len(joint) > 1 and totals["national"] > 1e-4 * start.scale
    whole = totals["national"] if has_shares else np.nan
    if whole > 0:
        share = Text(
            "Together the four are worth {whole:musd} to the country. Its own plan captures all of that, and the "
            "market's {share:pct0}: {part:+musd}."
        )
        parts.insert(0, share(whole=whole, share=totals["market"] / whole, part=totals["market"]))
    records = [
        {"objective": view, "gain": name, "value_usd": float(usd), "share": float(usd / whole) if whole > 0 else None}
        for view in joint
        for name, usd in gains[view].items()
    ]
    return [Section(title, parts)], {"four_gains": records}


def _by_gain(result: Result) -> pd.Series:
    """The plan's national value, split by the keys of `GAINS`."""
    sources = national_sources(result)
    trade = _trade_saved(result)
    scale = sources[["investment", "fixed_costs", "overhauls", "idling", "closures"]].sum()
    concentrate = sources.sum() - scale - sources["acid_supply"]
    return pd.Series([scale, concentrate, sources["acid_supply"] - trade, trade], list(GAINS))


def _trade_saved(result: Result) -> float:
    """What its acid saves on the country's net imports, or adds to its net exports, before any freight."""
    case = result.point.case
    years = list(case.periods)
    forecast = by_period(case, "acid_forecast").groupby("year")
    prices = by_period(case, "prices").set_index("year").loc[years]
    lacking = (forecast.demand_t.sum() - forecast.supply_t.sum())[years]
    made = result.run.plan["smelter_years"].groupby("year").acid_t.sum()

    def trade_cost(net_imports_t: pd.Series) -> pd.Series:
        return net_imports_t * prices.acid_import_usd_t.where(net_imports_t > 0, prices.acid_export_usd_t)

    saved = trade_cost(lacking) - trade_cost(lacking - made)
    return float(saved @ case.weight(np.array(years)))
