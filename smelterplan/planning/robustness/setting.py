"""A case with one objective: the national value, or value added at acid prices that stay as they are."""

import threading
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from smelterplan.inputs.case.case import Case
from smelterplan.model.build import build_model
from smelterplan.model.data import Data
from smelterplan.planning.equilibrium.stated_plan import StatedPlan, stated_plan
from smelterplan.planning.views import data_of
from smelterplan.records import Options
from smelterplan.solve.compiling import compile_model
from smelterplan.solve.linear import Floats
from smelterplan.solve.problem import Problem, with_acid_prices

_COMPILING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Setting:
    """`prices` are in US$/t, by smelter and year. The national objective has none."""

    case: Case
    options: Options
    prices: Floats | None
    sizes: tuple[tuple[str, float], ...] = ()
    """Sizes of projects that stay possible, though only another future of a hedge could use them."""

    def __repr__(self) -> str:
        """The same for two settings exactly when they ask the same."""
        prices = None if self.prices is None else self.prices.tolist()
        return repr((self.case.fingerprint, replace(self.options, threads=1), prices, *self.sizes))

    def __hash__(self) -> int:
        return hash(repr(self))

    def __eq__(self, other: object) -> bool:
        return repr(self) == repr(other)

    def state(self, x: Floats) -> StatedPlan:
        """A solution as tables, with its acid sold as the options say."""
        return stated_plan(self.case, self.options, *compiled(self), x)

    def value_of(self, plan: StatedPlan) -> float:
        """In US$."""
        if self.prices is None:
            assert plan.national_value_usd is not None
            return plan.national_value_usd
        return plan.value_added_usd + float(self.further_sales(plan) @ self.case.weight(np.array(self.case.periods)))

    def further_sales(self, plan: StatedPlan) -> Floats:
        """By year: what the plan's acid fetches at these prices, beyond what it does at those of its tables."""
        years = plan.tables["smelter_years"].pivot(index="smelter", columns="year").loc[self.case["smelters"].smelter]
        return (years["acid_t"].to_numpy(float) * (self.prices - years["acid_price_usd_t"].to_numpy(float))).sum(axis=0)


def compiled(setting: Setting) -> tuple[Data, Problem]:
    """Once, however many threads ask."""
    with _COMPILING:
        return _compiled(setting)


@lru_cache(maxsize=8)
def _compiled(setting: Setting) -> tuple[Data, Problem]:
    data = data_of(setting.case, setting.options)
    problem = compile_model(build_model(data, sizes=dict(setting.sizes)), data)
    return data, problem if setting.prices is None else with_acid_prices(problem, data, setting.prices)
