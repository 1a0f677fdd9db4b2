"""The levers: the main inputs whose change could reverse a decision.

Costs are those of the decision's own smelter. Prices move by the same amount in every year. Every lever has:

- `span`: the lowest and the highest change to search.
- `level`: the input's present size, so that a change can be given as a share of it.
- `values`: what plans are worth as a function of the change, if they are held as they are.
- `changed`: the setting with the change made, for planning again.
- `source`: the weakest kind of source behind the input, such as `assumed`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.long_run import by_period, money_weight, residual_value
from smelterplan.inputs.case.sources import weakest_kind
from smelterplan.inputs.scenarios.apply import apply_steps
from smelterplan.inputs.scenarios.costs import CAPITAL_COST, OPERATING_COST, Columns
from smelterplan.inputs.scenarios.steps import Step
from smelterplan.language.text import Text
from smelterplan.planning.robustness.setting import Setting
from smelterplan.solve.linear import Floats
from smelterplan.studies.margins.margin import Plan, decisions_in

Values = Callable[[float], Floats]
"""The plans' values in US$, when the input has changed by this much."""


@dataclass(frozen=True)
class _Cost:
    """A cost, which changes by a share of itself. It comes from the inputs `columns`, and makes the money `lines`."""

    key: str
    name: Text
    lines: tuple[str, ...]
    columns: Columns
    unit = "share"

    def span(self, setting: Setting) -> tuple[float, float]:
        return -1, 10

    def level(self, setting: Setting) -> float:
        return 1.0

    def values(self, plans: Sequence[Plan], smelter: str) -> Values:
        def amount(money: pd.DataFrame) -> float:
            return money.discounted_usd[money.line.isin(self.lines) & (money.smelter == smelter)].sum()

        return _straight(plans, [amount(plan.tables["money"]) for plan in plans])

    def changed(self, setting: Setting, smelter: str, change: float) -> Setting:
        steps = [
            Step("scale", table, column, {key: sorted(set(rows[key]))}, value=1 + change)
            for table, key, rows in self._rows(setting, smelter)
            for column in self.columns[table]
            if rows[column].notna().any()
        ]
        return _with(setting, steps)

    def source(self, setting: Setting, smelter: str) -> str:
        return weakest_kind([source for *_, rows in self._rows(setting, smelter) for source in rows.source])

    def _rows(self, setting: Setting, smelter: str) -> Iterator[tuple[str, str, pd.DataFrame]]:
        """For each table of `columns`: its name, its key column, and the smelter's rows."""
        projects = [d.name for d in decisions_in(setting.case) if d.is_project and d.smelter == smelter]
        for table in self.columns:
            key, names = ("project", projects) if table == "projects" else ("smelter", [smelter])
            yield table, key, setting.case[table][setting.case[table][key].isin(names)]


@dataclass(frozen=True)
class _Price:
    """A price, which changes in US$/t. A plan gains the change on each tonne of its column `earned_on`.

    That holds for acid in the national view too, since a tonne saves the country a tonne of imports or adds to exports.
    """

    key: str
    name: Text
    earned_on: str
    columns: tuple[str, ...]
    most: float
    unit = "usd_t"

    def span(self, setting: Setting) -> tuple[float, float]:
        return -self.most, self.most

    def level(self, setting: Setting) -> float:
        """Its mean size, with the years weighted as their money is."""
        prices = self._held(setting)
        yearly = by_period(setting.case, "prices")[self.columns[0]].fillna(0) if prices is None else prices.mean(axis=0)
        return float(np.average(np.abs(yearly), weights=setting.case.weight(np.array(setting.case.periods))))

    def values(self, plans: Sequence[Plan], smelter: str) -> Values:
        years = [plan.tables["smelter_years"] for plan in plans]
        return _straight(plans, [table[self.earned_on] @ plans[0].setting.case.weight(table.year) for table in years])

    def changed(self, setting: Setting, smelter: str, change: float) -> Setting:
        if (prices := self._held(setting)) is not None:
            return replace(setting, prices=prices + change)
        steps = [
            Step("set", "prices", column, from_year=int(year), to_year=int(year), value=price + change)
            for column in self.columns
            for year, price in self._rows(setting)[["year", column]].fillna(0).to_numpy().tolist()
        ]
        return _with(setting, steps)

    def source(self, setting: Setting, smelter: str) -> str:
        if (prices := self._held(setting)) is None:
            return weakest_kind(self._rows(setting).dropna(subset=self.columns[0]).source)
        # The market's prices come from the contracts. One price for every place and year is the user's own.
        return weakest_kind(setting.case["acid_contracts"].source.unique()) if np.ptp(prices) else "assumed"

    def _held(self, setting: Setting) -> Floats | None:
        """The acid prices that the setting holds fixed, if it holds any and this is the acid price."""
        return setting.prices if self.earned_on == "acid_t" else None

    def _rows(self, setting: Setting) -> pd.DataFrame:
        prices = setting.case["prices"]
        return prices[prices.year.isin(setting.case.years)].sort_values("year")


@dataclass(frozen=True)
class _Rate:
    """The discount rate, which changes by adding to it."""

    key: str
    name: Text
    unit = "rate"

    def span(self, setting: Setting) -> tuple[float, float]:
        return -self.level(setting), 0.3

    def level(self, setting: Setting) -> float:
        return setting.case.settings.discount_rate

    def values(self, plans: Sequence[Plan], smelter: str) -> Values:
        """These values include that of exporting all concentrate, which is the same for every plan."""
        case = plans[0].setting.case
        valuations = [_valuation(plan) for plan in plans]

        def at(change: float) -> Floats:
            other = replace(case, settings=replace(case.settings, discount_rate=case.settings.discount_rate + change))
            return np.array([value_in(other) for value_in in valuations])

        return at

    def changed(self, setting: Setting, smelter: str, change: float) -> Setting:
        return _with(setting, [Step("set", "case", "discount_rate", value=self.level(setting) + change)])

    def source(self, setting: Setting, smelter: str) -> str:
        """A setting has no source, and a rate is always a choice."""
        return "assumed"


Lever = _Cost | _Price | _Rate

LEVERS: tuple[Lever, ...] = (
    _Cost(
        "capital",
        Text("Capital cost"),
        (*(f"{kind}_investment" for kind in ("furnace", "upgrade", "precipitator", "acid_plant")), "residual_value"),
        CAPITAL_COST,
    ),
    _Price("treatment", Text("Treatment charge"), "feed_t", ("treatment_usd_t",), 1000),
    _Price("acid", Text("Acid price"), "acid_t", ("acid_import_usd_t", "acid_export_usd_t"), 1000),
    _Cost(
        "operating",
        Text("Operating cost"),
        ("smelting", "fixed_costs", "overhauls", "idling", "restarts", "arsenic_treatment", "precipitator_operation",
         "acid_plant_operation"),
        OPERATING_COST,
    ),
    _Cost("closure", Text("Closure cost"), ("closures",), {"smelters": ("closure_cost_usd",)}),
    _Price("premium", Text("Cathode premium"), "copper_t", ("cathode_premium_usd_t",), 3000),
    _Rate("discount_rate", Text("Discount rate")),
)  # fmt: skip


def _straight(plans: Sequence[Plan], slopes: Sequence[float]) -> Values:
    """Values that are linear in the change, with one slope for each plan."""
    values = np.array([plan.value for plan in plans])
    gains = np.array(slopes)
    return lambda change: values + change * gains


def _valuation(plan: Plan) -> Callable[[Case], float]:
    """The plan's NPV in its view, as a function of a case that differs from its own only in the discount rate."""
    setting = plan.setting
    money = plan.tables["money"]
    if setting.prices is None:
        further = plan.tables["national_lines"]
    else:
        sales = setting.further_sales(plan.stated)
        further = pd.DataFrame({"line": "acid_sales", "year": setting.case.periods, "usd": sales})
    # With a long run the residual value depends on the rate, so it is worked out anew.
    flows = pd.concat([money[money.line != "residual_value"], further]).groupby(["line", "year"]).usd.sum()
    by_line = [
        (line, usd.index.get_level_values("year").to_numpy(), usd.to_numpy()) for line, usd in flows.groupby("line")
    ]
    built = list(plan.tables["investments"].merge(setting.case["projects"][["project", "life_years"]]).itertuples())

    def value_in(case: Case) -> float:
        value = sum(usd @ money_weight(case, line, years) for line, years, usd in by_line)
        for row in built:
            share, returned_in = residual_value(case, row.year, row.paid_year, row.life_years)
            value += row.capex_usd * share * case.discount(returned_in)
        return value

    return value_in


def _with(setting: Setting, steps: Sequence[Step]) -> Setting:
    return replace(setting, case=apply_steps(setting.case, steps, "study margins"))
