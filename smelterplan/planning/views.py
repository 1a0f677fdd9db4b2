"""What differs between the two views when a run is solved, chosen by its options."""

from collections.abc import Sequence

from smelterplan.inputs.case.case import Case
from smelterplan.model.data import Data
from smelterplan.planning.equilibrium import loop
from smelterplan.planning.equilibrium.priced_model import priced_model_of
from smelterplan.planning.national import steps
from smelterplan.records import Iteration, Options, Tables
from smelterplan.solve.problem import Problem
from smelterplan.solve.stored_plan import by_smelter_year


def data_of(case: Case, options: Options) -> Data:
    return steps.national_data(case, options) if options.objective == "national" else Data(case, options.independent)


def problem_of(case: Case, options: Options, plan: Tables) -> tuple[Data, Problem]:
    """What a run's plan is proven for: the national value, or value added at the plan's own acid prices."""
    if options.objective == "national":
        return steps.compiled_national(case, options)
    model = priced_model_of(case, options)
    return model.data, model.at_prices(by_smelter_year(model.data, plan["smelter_years"], "acid_price_usd_t"))


def step(case: Case, options: Options, history: Sequence[Iteration], previous: Tables | None = None) -> Iteration:
    return (steps.step if options.objective == "national" else loop.step)(case, options, history, previous)
