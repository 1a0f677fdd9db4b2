"""A hedge's plan for one future, as an audited run."""

import math
import shutil
from pathlib import Path

import numpy as np

from smelterplan.language.text import Text
from smelterplan.pipeline import stages
from smelterplan.pipeline.inputs import Inputs
from smelterplan.planning.equilibrium.solver_state import SolverState
from smelterplan.planning.equilibrium.stated_plan import StatedPlan
from smelterplan.records import Iteration, Record
from smelterplan.runs.folder import open_run
from smelterplan.runs.resume import is_sound
from smelterplan.runs.writing import mark_finished, write_checkpoint
from smelterplan.solve.gap import gap_of, sound_bound_usd
from smelterplan.studies import keys, old_keys
from smelterplan.studies.folder import old_or_new, points_of
from smelterplan.studies.jobs import decisive_versions
from smelterplan.studies.points import Point, Result


def hedged_run(folder: Path, future: str, own: Result, plan: StatedPlan, value: float, learn_in: int) -> Result:
    """Store the hedged plan for one future as an audited run. `own` is that future's own best plan.

    The run's bound is that of `own`, so its gap is the most that hedging costs in this future.

    It has no shadow prices: with its early sizes shared, those of one future alone would mislead.
    """
    label = Text("Hedged, under {future}")(future=future)
    point = Point(label, own.point.case, own.point.options, (*own.point.scenarios, f"hedged until {learn_in}"))
    investments = plan.tables["investments"].to_numpy().tolist()
    key = keys.hedged_run_key(point.key, point.scenarios, value, investments)
    old_key = old_keys.hedged_run_key(point.old_key, point.scenarios, value, investments, decisive_versions())
    points = points_of(folder)
    path = old_or_new(points / point.folder_name(old_key), points / point.folder_name(key))
    if not (is_sound(path) and open_run(path).finished):
        shutil.rmtree(path, ignore_errors=True)
        inputs = Inputs(point.case, point.options, point.scenarios, point.case.warnings)
        run = open_run(stages.start_run(path, inputs, stages.estimate_regressions(inputs)))
        write_checkpoint(run, _iteration(plan, value, sound_bound_usd(value, own.bound), point.national))
        warning = Text(
            "This is a hedge's plan for the future {future}: its decisions before {year} are shared with the "
            "others. Its gap is against this future's own best plan, and it has no shadow prices."
        )(future=future, year=learn_in)
        mark_finished(stages.deliver(path, stages.audit(path), None, [warning]))
    return Result(point, open_run(path))


def _iteration(plan: StatedPlan, value: float, bound: float, national: bool) -> Iteration:
    """The plan as a run's only iteration."""
    known = bound if math.isfinite(bound) else None
    record = Record(
        number=1,
        kind="search",
        prices_from=None,
        step=0.0,
        price_change_usd_t=0.0,
        value_added_usd=plan.value_added_usd,
        baseline_usd=plan.baseline_usd,
        bound_usd=None if national else known,
        gap=None if known is None else gap_of(value / 1e6, known / 1e6),
        seconds=0.0,
        national_value_usd=plan.national_value_usd,
        national_bound_usd=known if national else None,
    )
    return Iteration(record, plan.tables, SolverState(np.zeros(0), np.zeros(0), [], [], stop_reason="hedged").tables())
