"""The first step of an explanation: the old case, with the new one's horizon."""

from dataclasses import replace

import pandas as pd

from smelterplan.errors import InputError, UsageError
from smelterplan.inputs.case.build import input_tables, with_tables
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.language.text import Text
from smelterplan.pipeline.horizon import move_horizon
from smelterplan.runs.folder import Run
from smelterplan.studies.explain.changes import FORECASTS, Between


def horizon_moves(old: Case, new: Case) -> bool:
    return old.years != new.years or old.end_year != new.end_year


def between(run: Run, new: Case) -> Between:
    """The way from the run's case to `new`, once its horizon has been moved as a re-plan would move it."""
    old, first = run.case, new.settings.first_year
    if first < old.settings.first_year:
        message = Text(
            "The horizon moves only forward, and A starts in {a}, after B in {b}. Name the earlier run first."
        )
        raise UsageError(message(a=old.settings.first_year, b=first))
    if longer := _longer_forecasts(old, new):
        old = with_tables(old, **longer)
    if first > old.settings.first_year:
        try:
            old, _ = move_horizon(old, run, first)
        except (InputError, UsageError) as error:
            message = Text("The change cannot be explained, because A's case cannot be moved on to {year}. {error}")
            raise UsageError(message(year=first, error=error.message)) from error
    years = {name: getattr(new.settings, name) for name in ("first_year", "last_year", "years_after_horizon")}
    return Between(replace(old.settings, **years), input_tables(old), new)


def forecasts_fall_short(old: Case, new: Case) -> bool:
    return bool(_longer_forecasts(old, new))


def _longer_forecasts(old: Case, new: Case) -> dict[str, pd.DataFrame]:
    """The old forecasts that end before the new horizon does, each with its last year repeated until then.

    Taking those years from the new case would count a part of its new prices as the horizon's doing.
    """
    longer = {}
    for name in FORECASTS:
        table = old[name]
        for year in range(old.years.stop, new.years.stop):
            repeated = table[table.year == year - 1].assign(year=year)
            table = pd.concat([table, repeated], ignore_index=True).drop_duplicates(list(TABLES[name].keys))
        if len(table) > len(old[name]):
            longer[name] = table
    return longer
