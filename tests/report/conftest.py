"""Run folders to report on. Each plan comes from the real solver, once a session."""

import shutil
from dataclasses import replace
from functools import cache

import pytest

from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.validation.validate import build_case
from smelterplan.planning.compiled_model import data_of
from smelterplan.records import Options
from smelterplan.report.run import write_report
from smelterplan.runs.folder import open_run
from smelterplan.solve.shadow_prices import shadow_prices
from tests.support.builder import tiny_case
from tests.support.documents import FORMULA, LONG, MARKUP, RICH
from tests.support.runs import store_run
from tests.support.solved import solve

HOSTILE = {"Alfa": MARKUP, "Carla": LONG, "II": FORMULA, "Estatal1": RICH, "Zona-II": "W" * 150, "III": "智利\x1b"}


def solved(case, **options):
    outcome, history = solve(case, Options(**options))
    shadows = shadow_prices(data_of(case, Options(**options)), history[outcome.iteration - 1].plan)
    return case, Options(**options), outcome, history, shadows


def renamed(case, options, outcome, history, shadows):
    def rename(table):
        return table.replace({column: HOSTILE for column in table if table[column].dtype == "str"})

    tables = {name: rename(table) for name, table in input_tables(case).items()}
    case = build_case(replace(case.settings, name=MARKUP, description=FORMULA), tables, validate=False)
    history = [replace(it, plan={name: rename(table) for name, table in it.plan.items()}) for it in history]
    return case, options, replace(outcome, flips=(MARKUP, "Alfa-upgrade")), history, rename(shadows)


def unproven(case, options, outcome, history, shadows):
    stopped = replace(outcome, status="near_equilibrium", stop_reason="time_limit", proven=False)
    history = [replace(it, record=replace(it.record, bound_usd=None, gap=None)) for it in history]
    return case, options, replace(stopped, bound_usd=None, gap=None), history, shadows.iloc[:0]


@pytest.fixture(scope="session")
def reported(small, tmp_path_factory):
    """`reported(name, lang)` gives a run with its report written. Copy it before changing it."""
    limited = {"last_year": 2031, "emission_limits": [{"max_t": 600}]}
    recipes = {
        "market": lambda: solved(small),
        "hostile": lambda: renamed(*result("market")),
        "long_run": lambda: solved(build_case(replace(small.settings, years_after_horizon=25), input_tables(small))),
        "one_year": lambda: solved(tiny_case(validate=False)),
        "fixed": lambda: solved(tiny_case(validate=False, **limited), acid_price=30),
        "unproven": lambda: unproven(*result("fixed")),
        "closing": lambda: solved(
            tiny_case(validate=False, smelters=[{"fixed_cost_usd": 1e9, "closure_cost_usd": 2e6}])
        ),
    }

    @cache
    def result(name):
        return recipes[name]()

    @cache
    def report(name, lang):
        path = tmp_path_factory.mktemp("runs") / name
        store_run(path, *result(name))
        write_report(open_run(path), lang)
        return open_run(path)

    return lambda name, lang="en": report(name, lang)


@pytest.fixture
def copied(reported, tmp_path):
    return shutil.copytree(reported("one_year").path, tmp_path / "run")
