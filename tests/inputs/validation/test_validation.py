"""Every check finds its fault. Unrelated faults share a case, which also shows that all are told at once."""

import shutil

import pytest

from smelterplan.errors import InputError
from smelterplan.inputs.case.sources import source_counts
from smelterplan.inputs.reading.load import load_case
from tests.support.builder import tiny_case

TWO = [{}, {"smelter": "Other"}]
WORLD = {"node": "World", "kind": "international", "region": None}

# ruff: noqa: E501
# fmt: off
BROKEN = {
    "cells": (
        {"furnaces": [{"min_utilisation": 60, "cost_usd_t": None, "capacity_t": -1, "technology": "flsh"}],
         "concentrators": [{"owner": "stat"}, {"concentrator": "MÍNE"}], "projects": [{"lead_years": 1.5}],
         "concentrate_assays": [{"cu_pct": 0.3}, {"cu_pct": 80}, {"date": "1024-01-01"}],
         "blend_limits": [{"min_pct": 2, "max_pct": 1}, {"element": "cu", "min_pct": 0.27}],
         "acid_plants": [{"so2_min_pct": 0.2, "so2_max_pct": 0.1}],
         "gas_stages": [{}, {"stage": "converter"}], "emission_limits": [{"pollutant": "dust", "min_capture": 0.9}]},
        ["row 2, column min_utilisation: 60 looks like a percentage", "cost_usd_t: the cell is empty",
         "-1 is out of range", "technology 'flsh' (did you mean 'flash'?)", "(did you mean 'state'?)",
         "duplicate key: MÍNE is also in row 2", "1.5 is not a whole number", "0.3 looks like a fraction",
         "add up to 110.1%", "the year 1024", "min_pct 2 is above", "0.27 looks like a fraction", "too weak a gas",
         "so2_min_pct 0.2 is above", "sulfur_share: the shares of flash sum to 1.8", "dust has no capture",
         "MÍNE has no assay"],
    ),
    "plants": (
        {"smelters": [*TWO, {"smelter": "Bare"}],
         "furnaces": [{}, {"furnace": "Far", "smelter": "Other"}],
         "precipitators": [{}, {"precipitator": "furnace"}], "acid_plants": [{"acid_plant": "Stack"}],
         "projects": [{"project": "a", "unit": "Furnac"}, {"project": "b", "replaces": "Far"},
                      {"project": "c", "unit": "Stack", "replaces": "Furnace"}, {"project": "d", "replaces": "Furnace"},
                      {"project": "e", "min_size": 5, "max_size": 4}],
         "concentrate_forecast": [{"min_smelted_t": 100_001}], "concentrate_freight": []},
        ["Bare has no furnace", "Other has no precipitator", "second precipitator", "also the name of a precipitator",
         "Stack is the name of a gas route", "unknown unit 'Furnac'", "Far is in Other", "of the kind acid",
         "d would replace the unit that it builds", "min_size 5 is above", "100001 must be smelted", "no lane to a"],
    ),
    "market": (
        {"smelters": TWO, "last_year": 2033, "prices": [{"year": 2030, "acid_export_usd_t": 90}],
         "concentrate_forecast": [{"year": 2030}, {"year": 2032}],
         "acid_nodes": [{"node": "Smelter", "kind": "smelter", "region": "South"}, {"node": "Buyer"}, WORLD,
                        {"node": "Ghost", "kind": "smelter", "region": None}, {"node": "Mars", "kind": "international"}],
         "acid_forecast": [{"node": "Smelter"}, {"demand_t": 5}, {"node": "World", "year": 2030, "supply_t": 1}],
         "acid_freight": [{"origin": "Buyer", "destination": "Buyer"}],
         "acid_history": [{"year": 2020, "region": "Nrth", "demand_t": 1, "supply_t": 1}]},
        ["no row for 2031 to 2033", "Mine has no row for 2031, 2033", "Ghost has no row for 2030 to 2033",
         "exported at 90", "its acid node is in South", "Other has no acid node", "Ghost is not in the table smelters",
         "Ghost has no region", "second international", "international node has a region", "has a forecast",
         "Buyer to itself", "Buyer needs acid in 2030 to 2033", "Smelter can have acid to spare", "mean 'North'"],
    ),
    "commitments": (
        {"smelters": TWO, "projects": [{"project": name, "lead_years": 1} for name in "abcd"],
         "commitments": [{"action": "build", "name": "a", "size": 1}, {"action": "forbid", "name": "a", "year": 2030},
                         {"action": "built", "name": "b"}, {"action": "built", "name": "c", "year": 2031, "size": 2e4},
                         {"action": "keep", "name": "Other", "size": 1}, {"action": "close", "name": "Other", "year": 2020},
                         {"action": "closed", "name": "Smelter", "year": 2030}, {"action": "stopped", "name": "d"}]},
        ["build a contradicts forbid", "1 is outside the sizes", "from 2031 at the soonest", "forbid takes no year",
         "b is built, so its year", "its cost is not sunk", "keep takes no size", "keep Other contradicts close",
         "2020 is before the horizon", "cannot have closed in 2030", "smelter Smelter has closed", "unknown furnace 'd'"],
    ),
    "nothing": (
        {"smelters": [], "concentrators": [], "acid_nodes": [{"node": "Buyer"}]},
        ["there is no smelter", "there is no concentrator", "there is no international node"],
    ),
}
# fmt: on


@pytest.mark.parametrize("name", BROKEN)
def test_faults(name):
    changes, expected = BROKEN[name]
    with pytest.raises(InputError) as error:
        tiny_case(**changes)
    assert [words for words in expected if words not in str(error.value)] == []


def test_warnings():
    prices = [60, 61, 62, 63, 6000]
    case = tiny_case(
        last_year=2031,
        concentrate_assays=[{"cu_pct": grade} for grade in (30, 30, 31, 29, 3.1)],
        acid_contracts=[{"contract": f"C{p}", "date": "2020-01-01", "price_usd_t": p} for p in prices],
        concentrate_forecast=[{"year": 2030}, {"year": 2031, "production_t": 100}],
        emission_limits=[{"from_year": 2031, "max_t": 5}],
        prices=[{"copper_usd_t": 4.2}],
        projects=[{"lead_years": 5}],
        commitments=[{"action": "built", "name": "Project", "year": 2033, "size": 10_000}],
    )
    told = "\n".join(map(str, case.warnings))
    expected = [
        "3.1 is far",
        "6000 is far",
        "jumps from 100000 to 100",
        "no emission limit in 2030.",
        "per pound",
        "2 times",
    ]
    assert [words for words in expected if words not in told] == []


def test_a_column_in_thousands_and_a_mistyped_assay_year_are_warned_of():
    case = tiny_case(
        concentrate_forecast=[{"production_t": 850}],
        projects=[{"fixed_capex_usd": 12.5}],
        concentrate_assays=[{"date": "2024-01-01"}, {"date": "2052-01-01"}, {"date": "2025-01-01"}],
    )
    told = "\n".join(map(str, case.warnings))
    assert "production_t: its largest figure is only 850 tonnes" in told
    assert "fixed_capex_usd: its largest figure is only 12.5 US$" in told
    assert "row 3, column date: this lot of 2052 alone sets the grades of Mine, whose other lots end in 2025" in told


def test_a_stage_lost_to_a_misspelt_technology_is_warned_of():
    (warning,) = tiny_case(
        gas_stages=[{}, {"technology": "flahs", "stage": "fugitive", "sulfur_share": 0.05}],
        emission_limits=[{"max_t": 5000}],
    ).warnings
    assert (warning.row, warning.problem) == (3, "the stages of flahs carry only 0.05 of the sulfur fed")


def test_the_reference_case_has_no_warning(small):
    assert small.warnings == ()


def test_aggregates_and_sources():
    lots = [("2022-12-31", 9, 50, "Published: x"), ("2023-01-01", 1, 20, "supuesto"), ("2025-06-01", 3, 40, "x")]
    deals = [("a", "2020-01-01", 1, 10), ("b", "2020-12-31", 3, 30), ("c", "2021-01-01", 5, 70)]
    case = tiny_case(
        validate=False,
        concentrate_assays=[dict(zip(("date", "dry_t", "cu_pct", "source"), lot, strict=True)) for lot in lots],
        acid_contracts=[dict(zip(("contract", "date", "quantity_t", "price_usd_t"), d, strict=True)) for d in deals],
    )
    assert case["grades"][["cu_pct", "dry_t"]].to_numpy().tolist() == [[35, 4]]
    assert case["contract_prices"].to_numpy().tolist() == [[2020, "North", 4, 25], [2021, "North", 5, 70]]
    assert source_counts(case).query("table == 'concentrate_assays'").kind.tolist() == [
        "assumed",
        "published",
        "unlabelled",
    ]


def test_the_faults_of_a_folder_are_told_once_each_and_all_at_once(small_path, tmp_path):
    folder = shutil.copytree(small_path, tmp_path / "case", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    for name in ("README.md", ".DS_Store", "~$prices.xlsx", "_old.csv"):
        (folder / name).write_text("not data")
    (folder / "emission_limits.csv").rename(folder / "emission_limit.csv")
    shutil.copyfile(folder / "prices.csv", folder / "precios.txt")
    for name, old, new in (
        ("case.toml", "discount_rate = 0.10", "discount_rate = 10\nasay = 1"),
        ("furnaces.csv", "capacity_t,", "Capacidad (t),"),
        ("furnaces.csv", "850000", "mucho"),
        ("acid_nodes.csv", "Norte,producer,I", "Norte,producer,"),
    ):
        (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(InputError) as error:
        load_case(folder)
    assert [(fault.file, fault.row, fault.column) for fault in error.value.faults] == [
        *[("case.toml", None, None)] * 2,
        ("emission_limit.csv", None, None),
        ("emission_limits.csv", None, None),
        ("furnaces.csv", 2, "Capacidad (t)"),
        ("prices.csv", None, None),
        ("acid_nodes.csv", 8, "region"),
    ]


def test_a_newer_format_is_refused_before_anything_else(tmp_path):
    (tmp_path / "case.toml").write_text("format_version = 2\nnew_setting = 1")
    with pytest.raises(InputError, match=r"(?s)^1 fault.*format 2.*Upgrade"):
        load_case(tmp_path)


def test_a_case_that_passed_is_checked_again_wherever_it_changes():
    tiny_case()
    for change, fault in (
        ({"furnaces": [{"copper_recovery": 98}]}, "looks like a percentage"),
        ({"furnaces": [{"technology": "flush"}]}, "unknown technology"),
        ({"acid_freight": [{"origin": "Smelter", "destination": "World"}]}, "no lane can bring it any"),
        ({"acid_plants": [{"acid_plant": "Furnace"}]}, "is also the name of"),
    ):
        for _ in range(2):
            with pytest.raises(InputError, match=fault):
                tiny_case(**change)


def test_a_refused_case_is_refused_again():
    """What has passed is remembered, and a fault must never be."""
    for furnace, fault in 2 * (
        ({"copper_recovery": 98}, "98 looks like a percentage"),
        ({"technology": "flush"}, "unknown technology"),
        ({"technology": "flush", "cost_usd_t": None}, "(?s)2 faults.*the cell is empty.*unknown technology"),
    ):
        with pytest.raises(InputError, match=fault):
            tiny_case(furnaces=[furnace])
