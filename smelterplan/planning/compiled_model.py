"""From a case and its options to the compiled model, in either view. All planning gets its model from here."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from smelterplan.inputs.case.case import Case
from smelterplan.market.national_value import cost_without_smelters
from smelterplan.model.data import Data
from smelterplan.records import Options
from smelterplan.solve.compiling import build_problem
from smelterplan.solve.problem import Problem


class CompiledModel(NamedTuple):
    """In the market view the problem's objective leaves acid sales out, and `with_acid_prices` adds them."""

    data: Data
    problem: Problem


def data_of(case: Case, options: Options) -> Data:
    """Index a case for the model of the view that the options ask for."""
    cost_without_usd = cost_without_smelters(case) if options.objective == "national" else None
    return Data(case, options.independent, cost_without_usd)


def compile_case(case: Case, options: Options, sizes: Mapping[str, float] | None = None) -> CompiledModel:
    """Build and compile the model anew. `sizes` of projects stay possible even if this case has no use for them."""
    data = data_of(case, options)
    return CompiledModel(data, build_problem(data, sizes=sizes))


@lru_cache(maxsize=3)
def cached_model(case: Case, options: Options) -> CompiledModel:
    """Return a run's model, which is compiled once for all its iterations. Cases are told apart by identity."""
    return compile_case(case, options)
