"""`smelterplan audit`: hashes, and what is recomputed even when the hashes have been made to agree."""

import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest

from smelterplan.cli import main
from smelterplan.language.text import show
from smelterplan.runs import audit as run_audit
from smelterplan.runs import writing
from smelterplan.runs.audit import audit_run
from smelterplan.runs.folder import open_run
from smelterplan.system.files import hash_files


def change_one_number(path):
    """Returns whether the table has a number to change."""
    table = pd.read_parquet(path)
    for column in reversed(table.select_dtypes("number").columns):
        if (index := table[column].first_valid_index()) is not None:
            table.loc[index, column] += 1
            table.to_parquet(path)
            return True
    return False


def reseal(run, summary=None, plan=None):
    """Make every hash agree with the files, so that only recomputation can find the fault."""
    writing.end_run(run, summary or run.summary, plan or run.plan)
    return audit_run(run.path).findings


def rewrite(run, number, **changes):
    iteration = run.iteration(number)
    record = replace(iteration.record, **changes.pop("record", {}))
    shutil.rmtree(run.checkpoint_path(number))
    writing.write_checkpoint(run, replace(iteration, record=record, plan={**iteration.plan, **changes}))


def test_a_copied_run_passes_and_is_left_untouched(run_copy, capsys):
    before = hash_files(run_copy, run_copy)
    (run_copy / "plan" / ".DS_Store").write_text("a file manager was here")
    assert main(["audit", str(run_copy)]) == 0
    assert "passes its audit" in capsys.readouterr().out
    assert hash_files(run_copy, run_copy) == before


def test_one_changed_number_in_any_stored_table_is_named(run_copy, monkeypatch):
    # Recomputing after each of a hundred changes would take minutes, and the next test does it.
    monkeypatch.setattr(run_audit, "_run_check", lambda *_: [])
    changed = set()
    for path in sorted(run_copy.rglob("*.parquet")):
        original, name = path.read_bytes(), path.relative_to(run_copy).as_posix()
        if change_one_number(path):
            assert audit_run(run_copy).findings == (f"{name}: has changed since it was written",)
            changed.add(name.split("/")[0])
        path.write_bytes(original)
    assert changed == {"inputs", "regressions", "iterations", "plan", "national"}


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("plan/shipments.parquet", "row 1, column dry_t"),
        ("iterations/001/furnace_years.parquet", "iterations/001: "),
        ("inputs/prices.parquet", "inputs/prices.parquet"),
    ],
)
def test_the_command_exits_1_and_names_the_table(run_copy, capsys, name, said):
    assert change_one_number(run_copy / name)
    assert main(["audit", str(run_copy)]) == 1
    printed = capsys.readouterr().out
    assert f"{name}: has changed" in printed and said in printed


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("summary.json", '"npv_usd": ', '"npv_usd": 1'),
        ("manifest.json", '"gap": 0.01', '"gap": 0.5'),
        ("iterations/001/checkpoint.json", '"seconds": ', '"seconds": 1e-9, "was": '),
        ("inputs/case.toml", "first_year = 1998", "first_year = 1997"),
        ("summary.json", "{", "["),
    ],
)
def test_a_changed_record_is_named(run_copy, name, old, new):
    text = (run_copy / name).read_text()
    assert old in text
    (run_copy / name).write_text(text.replace(old, new, 1))
    assert audit_run(run_copy).findings[0].startswith(f"{name}: has changed")


def test_missing_truncated_and_added_files_are_named(run_copy):
    (run_copy / "summary.json").unlink()
    shutil.rmtree(run_copy / "iterations" / "001")
    (run_copy / "iterations" / "002" / "money.parquet").write_bytes(b"PAR1")
    shutil.copy(run_copy / "plan" / "money.parquet", run_copy / "plan" / "more.parquet")
    findings = audit_run(run_copy).findings
    assert "summary.json: is missing" in findings
    assert "iterations/001/shipments.parquet: is missing" in findings
    assert "iterations/002/money.parquet: has changed since it was written" in findings
    assert "plan/more.parquet: is not in the manifest" in findings


def test_prices_that_do_not_follow_are_found_by_recomputation(run_copy):
    run = open_run(run_copy)
    prices = run.iteration(2).plan["prices"]
    rewrite(run, 2, prices=prices.assign(price_in_usd_t=prices.price_in_usd_t + 5))
    assert any(f.startswith("iterations/002: prices") and "follows from" in f for f in reseal(run))


def test_a_gap_that_does_not_follow_is_found_by_recomputation(run_copy):
    run = open_run(run_copy)
    rewrite(run, run.summary["iteration"], record={"bound_usd": run.summary["bound_usd"] * 2})
    assert any("does not follow from its value added and its bound" in finding for finding in reseal(run))


@pytest.mark.parametrize("key", ["value_added_usd", "npv_usd", "gap", "iterations", "status"])
def test_a_summary_that_overstates_is_found_by_recomputation(run_copy, key):
    run = open_run(run_copy)
    wrong = "fixed_price" if key == "status" else run.summary[key] * 2 + 1
    (finding,) = reseal(run, summary={**run.summary, key: wrong})
    assert finding.startswith(f"summary.json: {key} is {wrong}, and")
    assert show(finding, "es").startswith(f"summary.json: {key} es {str(wrong).replace('.', ',')}, y")


def test_a_folder_that_is_no_run_exits_2_and_a_broken_manifest_1(run_copy, tmp_path, capsys):
    assert main(["audit", str(tmp_path / "nothing")]) == 2
    (run_copy / "manifest.json").write_text(json.dumps({"format_version": 1})[:-1])
    assert main(["audit", str(run_copy)]) == 1
    assert "manifest.json is damaged" in capsys.readouterr().err
