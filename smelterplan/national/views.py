"""What differs between the two views when a run is solved, chosen by its options."""

from collections.abc import Sequence

from smelterplan.case.case import Case
from smelterplan.equilibrium import loop
from smelterplan.model.data import Data
from smelterplan.national import steps
from smelterplan.records import Iteration, Options, Tables


def data_of(case: Case, options: Options) -> Data:
    return steps.national_data(case, options) if options.objective == "national" else Data(case, options.independent)


def step(case: Case, options: Options, history: Sequence[Iteration], previous: Tables | None = None) -> Iteration:
    return (steps.step if options.objective == "national" else loop.step)(case, options, history, previous)
