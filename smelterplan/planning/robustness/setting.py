"""A setting is a case with one fixed objective: the national value, or value added at given acid prices."""

import threading
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from smelterplan.inputs.case.case import Case
from smelterplan.planning.compiled_model import CompiledModel, compile_case
from smelterplan.planning.equilibrium.stated_plan import StatedPlan, stated_plan
from smelterplan.records import Options
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import with_acid_prices

_COMPILING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Setting:
    """`prices` are the acid prices, in US$/t by smelter and year, or None for the national objective."""

    case: Case
    options: Options
    prices: Floats | None
    sizes: tuple[tuple[str, float], ...] = ()
    """Sizes of projects that must stay possible, though only another future of a hedge could use them."""

    def identity(self) -> tuple:
        """Return a value that two settings share exactly when they pose the same problem, whatever their threads."""
        prices = None if self.prices is None else tuple(self.prices.ravel().tolist())
        return self.case.fingerprint, replace(self.options, threads=1), prices, self.sizes

    def __hash__(self) -> int:
        return hash(self.identity())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Setting) and self.identity() == other.identity()

    def stated_plan(self, x: Floats) -> StatedPlan:
        """Turn a solution into tables. Their acid prices come from the market or the options, and not from `prices`."""
        return stated_plan(self.case, self.options, *compiled(self), x)

    def value_of(self, plan: StatedPlan) -> float:
        """Return a plan's value in this setting's objective, in US$."""
        if self.prices is None:
            assert plan.national_value_usd is not None
            return plan.national_value_usd
        return plan.value_added_usd + float(self.further_sales(plan) @ self.case.weight(np.array(self.case.periods)))

    def further_sales(self, plan: StatedPlan) -> Floats:
        """Return, by year, how much more the plan's acid fetches at `prices` than at the prices in its tables."""
        years = plan.tables["smelter_years"].pivot(index="smelter", columns="year").loc[self.case["smelters"].smelter]
        price_difference = self.prices - years["acid_price_usd_t"].to_numpy(float)
        return (years["acid_t"].to_numpy(float) * price_difference).sum(axis=0)


def compiled(setting: Setting) -> CompiledModel:
    """Return the model with this setting's objective. It is compiled once, however many threads ask for it.

    A run's `cached_model` would not do: each batch of jobs is unpickled with a new copy of the case.
    """
    with _COMPILING:
        return _compiled(setting)


@lru_cache(maxsize=8)
def _compiled(setting: Setting) -> CompiledModel:
    data, problem = compile_case(setting.case, setting.options, dict(setting.sizes))
    return CompiledModel(data, problem if setting.prices is None else with_acid_prices(problem, data, setting.prices))
