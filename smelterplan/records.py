"""What solving takes and gives, as plain data: options, a plan's tables, an iteration and the outcome."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

Tables = Mapping[str, pd.DataFrame]

Status = Literal["equilibrium", "near_equilibrium", "fixed_price", "national", "infeasible", "failed"]
Objective = Literal["market", "national"]
"""The two views: price-taking smelters' value added, or the national value."""

# Each table's columns and their types. docs/runs.md says what they mean.
PLAN_TABLES: dict[str, dict[str, str]] = {
    "investments": {
        "project": "str", "year": "int64", "size": "float64", "smelter": "str", "unit": "str", "kind": "str",
        "paid_year": "int64", "capex_usd": "float64",
    },
    "shipments": {"concentrator": "str", "smelter": "str", "year": "int64", "dry_t": "float64"},
    "furnace_years": {
        "furnace": "str", "year": "int64", "running": "bool", "feed_t": "float64", "capacity_t": "float64",
    },
    "gas_routing": {
        "furnace": "str", "stage": "str", "route": "str", "year": "int64", "share": "float64", "gas_nm3": "float64",
    },
    "acid_plant_years": {
        "acid_plant": "str", "year": "int64", "air_nm3": "float64", "volume_nm3": "float64",
        "capacity_nm3_h": "float64", "acid_t": "float64",
    },
    "smelter_years": {
        "smelter": "str", "year": "int64", "open": "bool", "acid_t": "float64", "acid_price_usd_t": "float64",
        "copper_t": "float64", "so2_t": "float64", "arsenic_t": "float64", "dust_t": "float64", "feed_t": "float64",
        "cu_pct": "float64", "s_pct": "float64", "as_pct": "float64", "idle": "bool",
    },
    "emissions": {
        "smelter": "str", "pollutant": "str", "year": "int64", "emission_t": "float64", "limit_t": "float64",
    },
    "money": {"line": "str", "smelter": "str", "year": "int64", "usd": "float64", "discounted_usd": "float64"},
    "acid_flows": {"origin": "str", "destination": "str", "year": "int64", "acid_t": "float64"},
    "acid_prices": {"region": "str", "year": "int64", "price_usd_t": "float64"},
    "prices": {"smelter": "str", "year": "int64", "price_in_usd_t": "float64", "price_out_usd_t": "float64"},
}  # fmt: skip

SHADOW_COLUMNS = {"kind": "str", "smelter": "str", "name": "str", "year": "int64", "value_usd": "float64", "per": "str"}

# A delivered plan has these too. They are empty if it has no national value, and absent if its run states none.
NATIONAL_TABLES: dict[str, dict[str, str]] = {
    "national_lines": {"line": "str", "year": "int64", "usd": "float64", "discounted_usd": "float64"},
    "acid_worth": {"node": "str", "year": "int64", "worth_usd_t": "float64", "replacement_usd_t": "float64"},
}

# What is added to value added to give the national value.
NATIONAL_LINES = ("acid_sales", "emission_taxes", "damages", "acid_supply")

# The paper's lines of the NPV. Income is positive and costs are negative.
MONEY_LINES = (
    "copper_sales",
    "concentrate_exports",
    "tolls",
    "acid_sales",
    "smelting_credits",
    "concentrate_freight",
    "smelting",
    "arsenic_treatment",
    "fixed_costs",
    "overhauls",
    "idling",
    "restarts",
    "precipitator_operation",
    "acid_plant_operation",
    "emission_taxes",
    "closures",
    "furnace_investment",
    "upgrade_investment",
    "precipitator_investment",
    "acid_plant_investment",
    "residual_value",
)

GAP_FLOOR_USD = 100e6


@dataclass(frozen=True)
class Options:
    """How to solve a case."""

    gap: float = 0.01
    time_limit: float = 900.0
    start_price: float | None = None
    acid_price: float | None = None
    independent: bool = False
    solver: str = "highs"
    threads: int = 2
    """How many solves run at once. It changes the time taken, never the plan."""
    objective: Objective = "market"


@dataclass(frozen=True)
class Record:
    """An iteration's figures. Value added and its bound are at the plan's stated prices, which are its prices out.

    In a national run there is no such bound, and the gap is that of the national value.
    """

    number: int
    kind: str
    """`search` looks for a plan at the prices in; `proof` bounds an earlier plan at that plan's own prices."""
    prices_from: int | None
    step: float
    """Prices in = (1 − step) × the previous iteration's prices in + step × iteration `prices_from`'s prices out."""
    price_change_usd_t: float
    """The mean of |price out − price in| over smelters and years. It is undamped."""
    value_added_usd: float
    baseline_usd: float
    bound_usd: float | None
    gap: float | None
    seconds: float
    timings: dict[str, float] = field(default_factory=dict)
    national_value_usd: float | None = None
    national_bound_usd: float | None = None


@dataclass(frozen=True)
class Iteration:
    """One checkpoint: every table of `PLAN_TABLES`, and the solver's working `state`, for the next one."""

    record: Record
    plan: Tables
    state: Tables = field(default_factory=dict)
    response: Tables = field(default_factory=dict)
    """A plan that smelters prefer at this one's prices by more than the gap, if one was found, stated at its own."""


@dataclass(frozen=True)
class Alternative:
    """One of the plans that alternate where there is no equilibrium: an iteration's own, or the response to it."""

    iteration: int
    response: bool
    value_added_usd: float
    national_value_usd: float | None


@dataclass(frozen=True)
class Outcome:
    """The certificate: which iteration's plan is delivered, and what is proven of it."""

    status: Status
    stop_reason: str
    """`prices_settled`, `prices_repeat`, `fixed_price`, `gap_reached`, `bound_stalled`, `time_limit` or
    `iteration_limit`."""
    iteration: int
    npv_usd: float
    value_added_usd: float
    baseline_usd: float
    bound_usd: float | None
    gap: float | None
    proven: bool
    iterations: int
    price_residual_usd_t: float | None
    """The mean distance of the stated prices from the market's for the plan's own acid; None at a fixed price."""
    flips: tuple[str, ...] = ()
    """Projects and smelters whose decisions differ between the last iterations. A proven plan can have some too."""
    national_value_usd: float | None = None
    national_bound_usd: float | None = None
    alternatives: tuple[Alternative, ...] = ()
    """With no equilibrium: the delivered plan, and then those that it alternates with."""


@dataclass(frozen=True)
class CloseCall:
    """A decision of the delivered plan, for which a plan that decides otherwise was found within the gap asked for."""

    name: str
    kind: str
    """`project`, `closure` (whether and when the smelter closes) or `idle`."""
    closes_instead: int | None
    """For a closure: the other plan's year, or None if the smelter stays open there."""
    loss_usd: float
    """What the other plan is worth less. It is negative if that plan is slightly better."""


def scale_of(value_usd: float) -> float:
    """The US$ that a gap is a fraction of."""
    return max(abs(value_usd), GAP_FLOOR_USD)


def with_idle(plan: Tables) -> dict[str, pd.DataFrame]:
    """The plan with the column `idle`, which plans stored by the first release lack."""
    if "smelter_years" not in plan or "idle" in plan["smelter_years"]:
        return dict(plan)
    return {**plan, "smelter_years": plan["smelter_years"].assign(idle=False)}
