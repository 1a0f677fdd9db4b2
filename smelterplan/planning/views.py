"""Choose between the two views, the market equilibrium and the national plan, according to a run's options."""

from collections.abc import Sequence

from smelterplan.inputs.case.case import Case
from smelterplan.model.data import Data
from smelterplan.planning.compiled_model import cached_model
from smelterplan.planning.equilibrium import loop
from smelterplan.planning.national import steps
from smelterplan.records import Iteration, Options, Tables
from smelterplan.solve.problem import Problem, with_acid_prices
from smelterplan.solve.stored_plan import by_smelter_year


def problem_of(case: Case, options: Options, plan: Tables) -> tuple[Data, Problem]:
    """Return the problem that a run's plan is proven for: the national value, or value added at its own acid prices."""
    data, problem = cached_model(case, options)
    if options.objective == "national":
        return data, problem
    return data, with_acid_prices(problem, data, by_smelter_year(data, plan["smelter_years"], "acid_price_usd_t"))


def step(case: Case, options: Options, history: Sequence[Iteration], previous: Tables | None = None) -> Iteration:
    """Compute the iteration that follows `history`. `previous` is an earlier run's plan, to start from."""
    view_step = steps.step if options.objective == "national" else loop.step
    return view_step(case, options, history, previous)
