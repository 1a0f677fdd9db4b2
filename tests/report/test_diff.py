"""`smelterplan diff`."""

import pandas as pd
import pytest

from smelterplan.cli import main
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.validation.validate import build_case
from smelterplan.records import Options
from smelterplan.report.table_changes import Cell, compare
from smelterplan.report.value_changes import value_range
from smelterplan.runs import writing
from smelterplan.runs.folder import open_run
from smelterplan.runs.summary import summary_of_failure
from tests.support.runs import write_run


def diff(capsys, *arguments):
    assert main(["diff", *map(str, arguments)]) == 0
    return capsys.readouterr().out


def test_rows_are_matched_by_key_and_empty_cells_are_equal():
    before = pd.DataFrame({"year": [1, 2, 3], "price": [10.0, None, 30.0]})
    after = pd.DataFrame({"year": [4, 3, 2], "price": [40.0, 31.0, None]})
    changes = compare(before, after, ["year"])
    assert (changes.added, changes.removed, changes.changed, changes.cells) == (1, 1, 1, (Cell("3", "price", 30, 31),))
    assert not compare(before, before[::-1], ["year"])
    assert not compare(before[:0], before[:0], ["year"])


def test_without_keys_a_repeated_row_counts_each_time():
    lots = pd.DataFrame({"dry_t": [5.0, 5.0], "note": [None, None]}).astype({"note": "str"})
    changes = compare(lots[:1], lots, [])
    assert (changes.added, changes.removed, changes.changed) == (1, 0, 0)


def test_a_run_against_its_copy(unbroken, run_copy, capsys):
    printed = diff(capsys, unbroken.run.path, run_copy)
    assert "No input or setting changed" in printed and "investments and closures are the same" in printed


def test_it_names_the_changed_input_and_what_it_did(unbroken, tmp_path, capsys):
    a = unbroken.run
    closing = pd.DataFrame({"action": ["close"], "name": ["Alfa"], "year": [1999.0]})
    prices = a.case["prices"]
    prices.loc[prices.year == 1998, "treatment_usd_t"] = 12.345
    tables = {**input_tables(a.case), "prices": prices, "commitments": closing}
    b = write_run(tmp_path / "b", build_case(a.case.settings, tables, validate=False), Options(gap=0.02, threads=1))
    printed = diff(capsys, a.path, b.path, "--out", tmp_path / "diff.html")
    assert "What changed: --gap, prices, and commitments" in printed
    assert "treatment_usd_t" in printed and "12.345" in printed and "closed from 1999" in printed
    low, high = value_range(a, b)
    change = b.summary["value_added_usd"] - a.summary["value_added_usd"]
    assert low <= change <= high < 0
    assert f"changes by −US${-change / 1e6:,.1f} million; the gaps allow −US${-low / 1e6:,.1f} million" in printed
    assert "undecided" not in printed
    so2 = [run.plan["smelter_years"].query("smelter == 'Alfa'").so2_t.sum() for run in (a, b)]
    assert f"{so2[0]:,.0f}" in printed and f"{so2[1]:,.0f}" in printed
    assert "closed from 1999" in (tmp_path / "diff.html").read_text(encoding="utf-8")
    assert "cerrada desde 1999" in diff(capsys, a.path, b.path, "--lang", "es")


def test_a_change_within_the_gaps_is_undecided(unbroken, run_copy, capsys):
    a, b = unbroken.run, open_run(run_copy)
    value = a.summary["value_added_usd"]
    b = writing.end_run(b, {**b.summary, "value_added_usd": value - 1e6, "bound_usd": value + 2e6}, b.plan)
    assert value_range(a, b) == pytest.approx((value - 1e6 - a.summary["bound_usd"], 2e6))
    assert "undecided" in diff(capsys, a.path, b.path)


def test_against_a_run_with_no_plan(unbroken, run_copy, capsys):
    b = open_run(run_copy)
    writing.end_run(b, summary_of_failure(b, "infeasible", ["a limit"]))
    assert "and of B infeasible" in diff(capsys, unbroken.run.path, run_copy)
