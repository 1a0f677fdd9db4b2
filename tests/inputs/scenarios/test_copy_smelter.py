"""A copied smelter has to be built, and takes over nothing that belongs to its source alone."""

import pytest

from smelterplan.cli import main
from smelterplan.errors import UsageError
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.start import start_of
from smelterplan.inputs.reading.load import load_case
from smelterplan.inputs.scenarios.apply import apply_scenarios
from smelterplan.inputs.scenarios.copy_smelter import advice_on_copy, copy_smelter, rows_of_smelter
from smelterplan.inputs.writing.write import write_folder
from tests.support.builder import tiny_case

PROJECTS = [
    {"project": "New line", "unit": "Smelter-new"},
    {"project": "Hoods", "unit": "Hooded", "replaces": "Furnace"},
    {"project": "Debottleneck", "unit": "Furnace"},
    {"project": "Filter", "unit": "Precipitator"},
    {"project": "Acid", "unit": "NewAcid"},
]
WORKING = {
    "furnaces": [{}, {"furnace": "Smelter-new", "capacity_t": 0}, {"furnace": "Hooded", "capacity_t": 0}],
    "acid_plants": [{}, {"acid_plant": "NewAcid", "capacity_nm3_h": 0}],
    "projects": PROJECTS,
}
CANDIDATE = {"furnaces": [{"capacity_t": 0}], "projects": [{}]}


def step(scenario, action, **cells):
    return {"scenario": scenario, "step": 1, "action": action, **cells}


@pytest.fixture(scope="module")
def working():
    return tiny_case(
        validate=False,
        **WORKING,
        concentrators=[{"home_smelter": "Smelter"}],
        acid_forecast=[{"node": "Smelter", "demand_t": 900, "supply_t": 70, "state_demand_t": 500}, {"node": "Buyer"}],
        smelter_calendar=[{"availability": 0.9, "note": "A fire"}],
        blend_limits=[{"max_pct": 1}],
        emission_limits=[{"max_t": 9000, "source": "published: a decree"}],
        emission_prices=[{"tax_usd_t": 5}],
        shared_limits=[{"maximum": 9000}],
        limit_weights=[{"weight": 0.5}],
        commitments=[
            {"action": "close", "name": "Smelter"},
            {"action": "forbid", "name": "New line"},
            {"action": "stopped", "name": "Furnace"},
        ],
        scenarios=[
            step("strict", "set", table="límites_emisión", column="max_t", rows="smelter; contaminante=so2", value=7),
            step("dear", "set", table="smelters", column="fixed_cost_usd", rows="Smelter", value=3),
        ],
    )


@pytest.fixture(scope="module")
def copied(working):
    return copy_smelter(working, "smelter", " Sur ")


def test_the_copy_of_a_working_smelter_has_only_what_a_project_builds_new(copied):
    rows = rows_of_smelter(copied, "Sur")
    assert dict(zip(rows["projects"].project, rows["projects"].unit, strict=True)) == {
        "Sur-New line": "Sur-new",
        "Sur-Filter": "Sur-Precipitator",
        "Sur-Acid": "Sur-NewAcid",
    }
    capacity = {unit: size for unit, size in start_of(copied).capacity.items() if unit.startswith("Sur")}
    assert capacity == {"Sur-new": 0, "Sur-Precipitator": 0, "Sur-NewAcid": 0}


def test_it_has_a_row_in_every_table_that_names_a_smelter_and_each_is_assumed(copied):
    rows = rows_of_smelter(copied, "Sur")
    named = {
        name for name, table in TABLES.items() if any(c.refers in ("smelter", "node", "unit") for c in table.columns)
    }
    assert set(rows) == named - {"concentrators"} | {"smelters", "acid_nodes"}
    assert {source for frame in rows.values() for source in frame.source} == {"assumed: copied from Smelter"}
    assert all(frame.equals(copied[table].loc[frame.index]) for table, frame in rows.items())
    assert (rows["limit_weights"].weight.item(), rows["emission_limits"].max_t.item()) == (0.5, 9000)
    assert rows["smelter_calendar"].note.isna().all()


def test_the_rest_of_the_case_is_as_it_was(working, copied):
    new = rows_of_smelter(copied, "Sur")
    for table in set(TABLES) - {"scenarios"}:
        rest = copied[table].drop(new[table].index if table in new else []).reset_index(drop=True)
        assert rest.equals(working[table]), table
    figures = ["demand_t", "supply_t", "state_demand_t"]
    assert copied["acid_forecast"][figures].sum().equals(working["acid_forecast"][figures].sum())
    assert len(rows_of_smelter(copied, "Smelter")["commitments"]) == 3


def test_a_scenario_regulates_the_copy_but_does_not_change_its_costs(copied):
    changed = apply_scenarios(copied, ["strict", "dear"])
    assert changed["emission_limits"].set_index("smelter").max_t.to_dict() == {"Smelter": 7, "Sur": 7}
    assert changed["smelters"].set_index("smelter").fixed_cost_usd.to_dict() == {"Smelter": 3, "Sur": 0}


def test_the_advice_names_what_this_source_gets_wrong(working):
    advice = " ".join(advice_on_copy(working, "Smelter"))
    assert all(words in advice for words in ("a working site", "no lane to it", "commitments", "Smelter: strict."))
    assert "a working site" not in " ".join(advice_on_copy(tiny_case(validate=False, **CANDIDATE), "Smelter"))


def test_a_candidate_is_copied_whole_under_names_that_are_free():
    case = tiny_case(validate=False, **CANDIDATE, acid_plants=[{"acid_plant": "sur-furnace"}])
    rows = rows_of_smelter(copy_smelter(case, "Smelter", "Sur"), "Sur")
    assert (rows["projects"].unit.item(), rows["projects"].capex_usd_per_size.item()) == ("Sur-Furnace-2", 100)
    assert rows["acid_plants"].capacity_nm3_h.item() == 100_000


def test_a_smelter_that_exists_keeps_its_capacity_and_may_be_in_another_region():
    nodes = [{"node": "Smelter", "kind": "smelter"}, {"node": "Buyer", "region": "South"}]
    case = tiny_case(validate=False, acid_nodes=[*nodes, {"node": "World", "kind": "international", "region": None}])
    rows = rows_of_smelter(copy_smelter(case, "Smelter", "Sur", region="south", candidate=False), "Sur")
    assert rows["furnaces"].capacity_t.item() == 100_000
    assert rows["smelters"].region.item() == rows["acid_nodes"].region.item() == "South"


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (WORKING | {"projects": PROJECTS[1:]}, "what a new furnace costs"),
        (WORKING | {"projects": [PROJECTS[0], PROJECTS[4]]}, "what a precipitator costs"),
        (WORKING | {"projects": PROJECTS[:4]}, "what a new acid plant costs"),
        (CANDIDATE | {"projects": []}, "what a new furnace costs"),
        (CANDIDATE | {"projects": [{"capex_usd_per_size": 0}]}, "would get Project for nothing"),
    ],
)
def test_a_plant_with_no_cost_is_refused(tables, expected):
    with pytest.raises(UsageError, match=expected):
        copy_smelter(tiny_case(validate=False, **tables), "Smelter", "Sur")


@pytest.mark.parametrize(
    ("source", "name", "region", "expected"),
    [
        ("Smeltr", "Sur", None, "did you mean 'Smelter'"),
        ("Smelter", "búyer", None, "Choose another name"),
        ("Smelter", " ", None, "Give the new smelter a name"),
        ("Smelter", "A|B", None, "Give the new smelter a name"),
        ("Smelter", "Sur", "Nort", "did you mean 'North'"),
    ],
)
def test_a_bad_name_is_refused(working, source, name, region, expected):
    with pytest.raises(UsageError, match=expected):
        copy_smelter(working, source, name, region=region)


@pytest.mark.slow
def test_the_command_writes_the_new_case_and_never_overwrites(working, copied, tmp_path, capsys):
    write_folder(working, tmp_path / "old")
    command = ["copy-smelter", str(tmp_path / "old"), "--from", "Smelter", "--name", "Sur", "--lang", "es"]
    command += ["--out", str(tmp_path / "new.xlsx")]
    assert main(command) == 0
    printed = capsys.readouterr().out
    assert "   3  proyectos" in printed
    assert "fletes" in printed.split("difiera")[1]
    assert main(command) == 2
    assert load_case(tmp_path / "new.xlsx").fingerprint == copied.fingerprint
