"""The keys of what a study stores. If a pinned key changes, what users have stored is no longer found."""

from dataclasses import fields, replace
from types import SimpleNamespace

import numpy as np
import pytest

from smelterplan.planning.robustness.hedge import Hedge
from smelterplan.planning.robustness.margins import BestPlan, Decision, OtherSide
from smelterplan.planning.robustness.setting import Setting
from smelterplan.records import Options
from smelterplan.studies import jobs, keys, old_keys, points
from smelterplan.studies.folder import folder_of
from smelterplan.studies.hedge.question import hedge
from smelterplan.studies.margins.question import margins
from tests.released.make_interface import command_line
from tests.studies.test_hedge import expansion

VERSIONS = ["1.0", "2.0"]
CASE = SimpleNamespace(fingerprint="abc", settings=SimpleNamespace(name="Mi caso"))
MARKET = Options(gap=0.02, acid_price=30.0)
NATIONAL = Options(objective="national")
FROM_COMMAND = {
    "study": "keep", "smelter": "Alfa", "year": None, "scenario": [], "gap": 0.01, "tighten_to": None,
    "time_limit": 900.0, "acid_price": 30.0, "solver": "highs",
}  # fmt: skip
FROM_PYTHON = {"smelter": "Alfa", "solving": (MARKET, "market", 0.004)}


@pytest.fixture
def fixed_versions(monkeypatch):
    for module in (jobs, points):
        monkeypatch.setattr(module, "versions", lambda: {"smelterplan": "1.0", "highspy": "2.0"})


def job_of_each_kind():
    priced = Setting(CASE, MARKET, np.array([[30.0, 31.5]]))
    national = Setting(CASE, NATIONAL, None, (("Project", 5e4),))
    project, smelter = Decision("Project", "Smelter", True), Decision("Smelter", "Smelter", False, 2031)
    best = BestPlan(priced, 0.004, "run-1", [])
    together = Hedge([national, national], [0.3, 0.7], 2031, jobs.origin_of("", "run-1", "run-2"), [], [], 0.0)
    return [
        best,
        OtherSide(best, project, True, None),
        OtherSide(best, smelter, False, None, "at_last"),
        BestPlan(priced, 0.02, jobs.origin_of(best, smelter), []),
        together,
        Hedge([national], [1.0], 2031, jobs.origin_of(together, "run-1"), [], [], 0.0),
    ]


def test_the_keys_of_jobs(fixed_versions):
    assert [keys.job_key(job, VERSIONS) for job in job_of_each_kind()] == [
        "c43206b2c3a2", "97aedc19f49c", "c7b16201f2cf", "7fd5a8661ca9", "097d8af57c80", "e73472393932",
    ]  # fmt: skip
    assert [old_keys.job_key(job, VERSIONS) for job in job_of_each_kind()] == [
        "d6b468f631ef", "103d69e83ae4", "7caabfde5361", "79fb0f747c92", "f388887bf99e", "50eba17be190",
    ]  # fmt: skip


def test_the_keys_of_runs(fixed_versions):
    market, national = (points.Point("x", CASE, options, ()) for options in (MARKET, NATIONAL))
    assert (market.key, national.key) == ("1f93dc32717f", "19c387ba8449")
    assert (market.old_key, national.old_key) == ("dd6bbd9238d0", "5ed17a97aa04")
    hedged = ("glut", "hedged until 2031"), 1.5e6, [["Project", 2031, 5e4]]
    assert keys.hedged_run_key(national.key, *hedged) == "5dfe509ab4d2"
    assert old_keys.hedged_run_key(national.old_key, *hedged, VERSIONS) == "dfbad2828494"


@pytest.mark.parametrize(
    ("flags", "new", "old"), [(FROM_COMMAND, "be99402b", "73c492fc"), (FROM_PYTHON, "6c87b725", "da590f3f")]
)
def test_a_study_keeps_its_old_folder_if_it_has_one(tmp_path, flags, new, old):
    assert folder_of(tmp_path, CASE, "keep", flags) == tmp_path / f"Mi-caso-keep-{new}"
    (tmp_path / f"Mi-caso-keep-{old}").mkdir()
    assert folder_of(tmp_path, CASE, "keep", flags) == tmp_path / f"Mi-caso-keep-{old}"


def test_a_new_flag_changes_a_studys_keys_only_when_it_is_given():
    def both(flags):
        return np.array([keys.study_key("abc", "keep", flags), old_keys.study_key("abc", flags)])

    assert (both(FROM_COMMAND | {"new": None}) == both(FROM_COMMAND)).all()
    assert (both(FROM_COMMAND | {"new": 1}) != both(FROM_COMMAND)).all()


@pytest.mark.parametrize("module", [keys, old_keys])
def test_a_new_option_changes_a_points_keys_only_when_it_is_set(monkeypatch, module):
    before = module.point_key("abc", MARKET, VERSIONS)
    monkeypatch.setitem(keys.OPTION_DEFAULTS, "seed", 0)
    monkeypatch.setattr(Options, "seed", 0, raising=False)
    assert module.point_key("abc", MARKET, VERSIONS) == before
    monkeypatch.setattr(Options, "seed", 1)
    assert module.point_key("abc", MARKET, VERSIONS) != before


def test_neither_threads_nor_the_type_of_a_number_changes_a_key():
    same = replace(MARKET, threads=8, acid_price=30, gap=np.float64(0.02))
    assert keys.point_key("abc", same, VERSIONS) == keys.point_key("abc", MARKET, VERSIONS)


def test_no_option_flag_or_field_has_been_forgotten():
    """If this fails, list the new one in studies/keys.py, unless it cannot change what is found."""
    assert {field.name for field in fields(Options)} == {*keys.OPTION_DEFAULTS, "threads"}
    assert [len(fields(kind)) for kind in (Setting, Decision, BestPlan, OtherSide, Hedge)] == [4, 4, 6, 5, 8]
    defaults = {
        name.rpartition(" --")[2].replace("-", "_"): flag["default"]
        for name, flag in command_line().items()
        if name.startswith("smelterplan study ") and " --" in name and flag["default"] not in (None, [])
    }
    assert {flag: value for flag, value in defaults.items() if flag not in ("lang", "open")} == keys.FLAG_DEFAULTS


@pytest.mark.parametrize(
    "ask", [lambda sweep: margins(sweep, 1), lambda sweep: hedge(sweep, "base=0.55 glut=0.45", 2031)]
)
def test_what_is_stored_under_the_old_keys_is_not_solved_again(sweep_of, monkeypatch, ask):
    with monkeypatch.context() as as_released:
        as_released.setattr(keys, "point_key", old_keys.point_key)
        as_released.setattr(keys, "job_key", old_keys.job_key)
        as_released.setattr(keys, "hedged_run_key", lambda *of: old_keys.hedged_run_key(*of, jobs.decisive_versions()))
        first = ask(sweep := sweep_of(expansion()))
    stored = sorted(sweep.folder.glob("*/[!.]*"))
    monkeypatch.setattr(jobs.Solver, "answer", lambda *_, **__: pytest.fail("Something was solved again."))
    again = ask(sweep_of(expansion()))
    assert (again.findings, sorted(sweep.folder.glob("*/[!.]*"))) == (first.findings, stored)
