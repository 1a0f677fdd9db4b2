"""A refresh that would lift a limit is held, and one that gives it another figure is not."""

import pytest

from smelterplan.errors import HeldError
from smelterplan.warehouse.lifted_limits import LIMITS, lifted_limits
from smelterplan.warehouse.vintages import list_vintages, load_vintage, preview, refresh
from tests.support.builder import tiny_case
from tests.support.reader import csv_files
from tests.support.runs import FAULTS

CAP = {"max_t": 900, "min_capture": 0.9}
STEP = {"from_year": 2035, "max_t": 500, "min_capture": 0.95}
OTHER = {"smelter": "Other"}

# fmt: off
CHANGES = [
    ("emission_limits", [CAP], [], "Smelter, so2 from 2030 (max_t 900); Smelter, so2 from 2030 (min_capture 0.9)"),
    ("emission_limits", [CAP], [{"max_t": 900}], "Smelter, so2 from 2030 (min_capture 0.9)"),
    ("emission_limits", [CAP], [CAP, STEP | {"max_t": None}], "Smelter, so2 from 2035 (max_t 900)"),
    ("emission_limits", [CAP, STEP], [CAP | {"min_capture": 0.95}], "Smelter, so2 from 2035 (max_t 500)"),
    ("emission_limits", [{"max_t": 9}], [{"max_t": 9, "from_year": 2031}], "Smelter, so2 from 2030 (max_t 9)"),
    ("emission_limits", [CAP], [{"max_t": 5000, "min_capture": 0.5, "from_year": 2030}], None),
    ("emission_limits", [CAP, STEP], [CAP, STEP | {"from_year": 2033}], None),
    ("emission_limits", [CAP, STEP | {"from_year": 2020}], [STEP | {"from_year": 2020}], None),
    ("shared_limits", [{"maximum": 70}], [], "Cap, so2 from 2030 (maximum 70)"),
    ("shared_limits", [{"maximum": 70}], [{}], "Cap, so2 from 2030 (maximum 70)"),
    ("shared_limits", [{"maximum": 70}], [{"maximum": 70, "pollutant": "dust"}], "Cap, so2 from 2030 (maximum 70)"),
    ("shared_limits", [{"maximum": 70}], [{"maximum": 90, "limit": "CAP"}], None),
    ("limit_weights", [{}, OTHER], [{}], "Cap, Other (weight 1)"),
    ("limit_weights", [], [{}], "Cap, Other (weight 1)"),
    ("limit_weights", [{"weight": 3}], [], "Cap, Smelter (weight 3)"),
    ("limit_weights", [{}], [{"weight": 0.5}, OTHER], None),
    ("blend_limits", [{"min_pct": 0.1, "max_pct": 2}], [{"min_pct": 0.1}], "Smelter, as (max_pct 2)"),
    ("blend_limits", [{"min_pct": 0.1}], [], "Smelter, as (min_pct 0.1)"),
    ("budgets", [{"max_capex_usd": 5e6}], [], "2030–2100 (max_capex_usd 5,000,000)"),
    ("budgets", [{"max_capex_usd": 5e6}], [{"max_capex_usd": 9e6}], None),
    ("budgets", [{"from_year": 2020, "to_year": 2029, "max_capex_usd": 5e6}], [], None),
    ("smelters", [{"max_feed_t": 800}, OTHER], [{}, OTHER], "Smelter (max_feed_t 800)"),
    ("smelters", [{}, OTHER | {"max_feed_t": 800}], [{}], None),
]
# fmt: on


@pytest.mark.parametrize(("table", "old", "new", "lifted"), CHANGES)
def test_what_lifts_a_limit(table, old, new, lifted):
    others = {"smelters": [{}, OTHER], "shared_limits": [{"maximum": 70}]}
    before, after = (tiny_case(validate=False, **others | {table: rows}) for rows in (old, new))
    faults = lifted_limits(before, after, dict.fromkeys(LIMITS, "new.csv"))
    assert [fault.problem for fault in faults] == ([f"these limits would go: {lifted}"] if lifted else [])


def test_a_file_of_one_pollutants_caps_is_held_unless_it_is_partial(workspace):
    files = [FAULTS / "refresh-drops-limits" / "emission_limits.csv"]
    with pytest.raises(HeldError, match=r"Carla, arsenic from 1998 \(max_t 484\)"):
        refresh(workspace, 1, files)
    assert len(list_vintages(workspace)) == 1
    assert preview(workspace, 1, files, partial=True)[2] == []


def test_rows_and_figures_that_a_whole_table_loses_are_named(workspace, tmp_path):
    old = "action,name,year\nforbid,Alfa-upgrade,\nkeep,Carla,2000"
    refresh(workspace, 1, csv_files(tmp_path, commitments=old))
    refresh(workspace, 2, csv_files(tmp_path, commitments="action,name\nkeep,Carla"))
    assert [warning.problem for warning in load_vintage(workspace, 3).warnings] == [
        "it replaces the whole table, so these rows go: forbid, Alfa-upgrade",
        "it empties year in these rows: keep, Carla",
    ]
