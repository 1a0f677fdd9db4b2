"""The small case cut to three years, so that it solves at once and its forecasts reach beyond its horizon."""

import shutil
from pathlib import Path

import pandas as pd

from smelterplan.runs import writing
from smelterplan.runs.summary import summary_of_plan

SMALL = Path(__file__).parents[1] / "cases" / "small"


def write_short_case(folder):
    shutil.copytree(SMALL, folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    settings = folder / "case.toml"
    settings.write_text(settings.read_text().replace("last_year = 2003", "last_year = 2000"))
    return folder


def edit_csv(path, change, to=None):
    table = pd.read_csv(path)
    change(table).to_csv(to or path, index=False)
    return to or path


def dearer_copper(table):
    return table.assign(copper_usd_t=table.copper_usd_t * 1.5)


def write_run(path, case, options, previous=None):
    """A finished run, made in this process."""
    from smelterplan.equilibrium.loop import solve
    from smelterplan.solve.shadow_prices import shadow_prices

    outcome, history = solve(case, options, previous.plan if previous else None)
    run = writing.start_run(path, case, options, previous=previous)
    for iteration in history:
        writing.write_checkpoint(run, iteration)
    plan = history[outcome.iteration - 1].plan
    plan = {**plan, "shadow_prices": shadow_prices(case, options, plan)}
    run = writing.end_run(run, summary_of_plan(run, outcome), plan)
    writing.mark_finished(run)
    return run
