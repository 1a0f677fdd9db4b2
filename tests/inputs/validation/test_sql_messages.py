"""The messages that the SQL checks build have all their fields, and can be shown in Spanish."""

import re
from string import Formatter

import pytest

from smelterplan.errors import InputError
from smelterplan.inputs.case.database import sql_files
from tests.inputs.validation.test_validation import BROKEN
from tests.support.builder import tiny_case

LITERAL = r"'(?:[^']|'')*'"
MESSAGE = re.compile(rf"\bText\(({LITERAL})(?:,\s*\{{([^{{}}]*)\}})?\)")
ENGLISH = re.compile(
    r"\b(the|is|are|to|of|and|or|in|it|its|with|for|row|unknown|build|built|forbid|keep|close|tonnes|dust|arsenic)\b"
)

# ruff: noqa: E501
# fmt: off
MORE_CASES = {
    "more faults": {
        "smelters": [{}, {"smelter": "New"}],
        "furnaces": [{"capacity_t": 5e9}, {"furnace": "Planned", "smelter": "New", "capacity_t": 0}],
        "acid_plants": [{"acid_plant": "Furnace"}], "commitments": [{"action": "idle", "name": "New"}],
        "budgets": [{"from_year": 2031, "to_year": 2030, "max_capex_usd": 1e6}],
        "acid_forecast": [{"node": "Smelter"}, {"demand_t": 1.5, "state_demand_t": 2.5}],
    },
    "odd figures": {
        "last_year": 2031,
        "concentrate_assays": [{"cu_pct": grade, "s_pct": 0.3, "as_pct": 0.001} for grade in (3, 3, 3.1, 2.9, 31.5)],
        "acid_contracts": [{"contract": f"C{p}", "date": "2020-01-01", "price_usd_t": p} for p in (60, 61, 62, 63, 6000)],
        "concentrate_forecast": [{"year": 2030, "production_t": 5000}, {"year": 2031, "production_t": 2.5}],
        "acid_history": [{"year": year, "region": "North", "demand_t": t, "supply_t": 1} for year, t in ((2020, 9), (2021, 9e6))],
        "emission_limits": [{"pollutant": "dust", "from_year": 2031, "max_t": 5e6}, {"pollutant": "dust", "from_year": 2090, "max_t": 0.5}],
        "prices": [{"year": 2030, "copper_usd_t": 4.2, "cathode_premium_usd_t": 5}, {"year": 2031}],
        "acid_plants": [{"so2_min_pct": 0.1}], "furnaces": [{"fixed_cost_usd_per_t": 6000, "cost_usd_t": 90_000}],
    },
    "omissions": {
        "last_year": 2031, "years_after_horizon": 20, "decide_by": 2040,
        "smelters": [{"restart_cost_usd": 500}], "concentrators": [{"home_smelter": "Smelter"}], "concentrate_freight": [],
        "furnaces": [{"capacity_t": 0}], "acid_plants": [{"capacity_nm3_h": 0}], "precipitators": [{"capacity_nm3_h": 0}],
        "gas_stages": [{"sulfur_share": 0.5}], "emission_limits": [{"from_year": 2040, "max_t": 5000}],
        "commitments": [{"action": "keep", "name": "Smelter", "year": 2035}],
        "budgets": [{"from_year": 2050, "to_year": 2051, "max_capex_usd": 1e6}],
    },
}
# fmt: on
CASES = {name: changes for name, (changes, _) in BROKEN.items()} | MORE_CASES


def fields_of(literal):
    return {(name, style) for _, name, style, _ in Formatter().parse(literal) if name}


def faults_or_warnings(**changes):
    try:
        return tiny_case(**changes).warnings
    except InputError as error:
        return error.faults


@pytest.mark.parametrize("folder", ["checks", "warnings", "templates"])
def test_every_message_is_given_exactly_its_fields(folder):
    script = re.sub(r"(?m)^\s*--.*$", "", "\n".join(sql_files(folder).values()))
    messages = MESSAGE.findall(script)
    assert len(messages) == script.count("Text(") > 0, "a message is not made of plain literals and a struct"
    for english, struct in messages:
        assert {name for name, _ in fields_of(english)} == set(re.findall(r"'(\w+)':", struct)), english


@pytest.mark.parametrize("name", CASES)
def test_faults_and_warnings_have_no_english_left_in_spanish(name):
    faults = faults_or_warnings(**CASES[name])
    assert faults
    for fault in faults:
        spanish = fault.message.render("es")
        assert not ENGLISH.search(spanish) and "{" not in spanish, spanish


def test_spanish_has_a_decimal_comma_and_plain_years():
    spanish = [fault.problem.render("es") for fault in faults_or_warnings(**CASES["odd figures"])]
    assert "Mine salta de 5000 a 2,5 en 2031" in spanish
    assert "el límite de material particulado de Smelter pasa de 5000000 t a 0,5 t en 2090" in spanish


def test_a_row_with_an_empty_cell_has_only_the_fault_of_that_cell():
    faults = faults_or_warnings(projects=[{"project": None, "min_size": 5, "max_size": 5, "replaces": "Furnace"}])
    assert [(fault.column, fault.problem) for fault in faults] == [("project", "the cell is empty")]


def test_a_name_is_never_taken_for_a_field_or_for_json():
    name = '{smelter} "a":null'
    faults = faults_or_warnings(concentrators=[{}, {"concentrator": name}], concentrate_assays=[{}])
    assert f"{name} has no assay, so its grades are unknown" in [fault.problem for fault in faults]
