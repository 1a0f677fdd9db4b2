"""Cases and run folders for tests."""

import shutil
from pathlib import Path

import pandas as pd

from smelterplan.pipeline import stages
from smelterplan.pipeline.inputs import Inputs
from smelterplan.planning.compiled_model import data_of
from smelterplan.runs import writing
from smelterplan.runs.folder import open_run
from smelterplan.solve.shadow_prices import shadow_prices
from tests.support.solved import solve

SMALL = Path(__file__).parents[1] / "cases" / "small"
FAULTS = SMALL.with_name("faults")


def write_short_case(folder):
    """The small case cut to three years, so that it solves at once and its forecasts reach beyond its horizon."""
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


def start_run(path, case, options, previous=None):
    inputs = Inputs(case, options, warnings=case.warnings, previous=previous.path if previous else None)
    return open_run(stages.start_run(path, inputs, stages.estimate_regressions(inputs)))


def store_run(path, case, options, outcome, history, shadows, previous=None):
    run = start_run(path, case, options, previous)
    for iteration in history:
        writing.write_checkpoint(run, iteration)
    writing.mark_finished(stages.deliver(path, outcome, shadows, []))
    return open_run(path)


def write_run(path, case, options, previous=None):
    """A finished run, made in this process."""
    outcome, history = solve(case, options, previous.plan if previous else None)
    shadows = shadow_prices(data_of(case, options), history[outcome.iteration - 1].plan)
    return store_run(path, case, options, outcome, history, shadows, previous)


def fault_case(name, folder):
    """The case that a folder of `faults` describes: `small` to 1999, with the folder's files put over it."""
    case = shutil.copytree(SMALL, folder)
    settings = case / "case.toml"
    settings.write_text(settings.read_text().replace("last_year = 2003", "last_year = 1999"))
    return shutil.copytree(FAULTS / name, case, dirs_exist_ok=True)
