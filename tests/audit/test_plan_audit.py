"""The audit passes a plan worked out on paper, and names each way of breaking it."""

import ast
import math
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from pyomo.environ import Constraint

import smelterplan.audit
import smelterplan.market
from smelterplan.audit.plan import audit_plan
from smelterplan.model import tightening
from smelterplan.model.build import build_model
from smelterplan.model.data import Data
from smelterplan.records import PLAN_TABLES, Options
from tests.audit.worked import BASELINE, FIXED, INPUTS, VALUE_ADDED, market_plan, table, worked_case, worked_plan
from tests.support.builder import tiny_case


@pytest.fixture(scope="module")
def case():
    return worked_case()


def findings(case, plan, options=FIXED, **totals):
    return [str(finding) for finding in audit_plan(case, plan, options, **totals)]


def edited(plan, name, row, **cells):
    frame = plan[name].copy()
    for column, value in cells.items():
        frame.loc[row, column] = value
    return plan | {name: frame}


def assert_found(found, text):
    assert any(text in finding for finding in found), "\n".join(found)


def test_the_worked_plan_passes_with_its_totals(case):
    assert findings(case, worked_plan(), value_added_usd=VALUE_ADDED, baseline_usd=BASELINE) == []


def test_the_worked_plan_passes_in_its_market_in_any_row_order(case):
    assert findings(case, market_plan(), Options()) == []
    assert findings(case, {name: frame[::-1] for name, frame in market_plan().items()}, Options()) == []


def test_wrong_totals(case):
    found = findings(case, worked_plan(), value_added_usd=VALUE_ADDED * 1.00001, baseline_usd=math.nan)
    assert [finding.split(":")[0] for finding in found] == ["totals, value_added_usd", "totals, baseline_usd"]


def test_a_finding_names_the_table_keys_column_and_figures(case):
    assert findings(case, edited(worked_plan(), "smelter_years", 0, copper_t=25_500)) == [
        "smelter_years (smelter Smelter, year 2030), copper_t: is 25,500, and the decisions give 25,480"
    ]


def test_the_tolerance_is_a_millionth():
    assert findings(worked_case(concentrate_forecast={1: {"production_t": 60_000 * (1 - 5e-7)}}), worked_plan()) == []
    assert findings(worked_case(concentrate_forecast={1: {"production_t": 60_000 * (1 - 2e-6)}}), worked_plan())


def commit(action, name, **more):
    return {"commitments": [{"action": action, "name": name, **more}]}


# fmt: off
TIGHTER_CASES = {
    "production": ({"concentrate_forecast": {1: {"production_t": 59_000}}},
                   "shipments (concentrator Toll, year 2031), dry_t: 60,000 is above its production_t, 59,000"),
    "least smelted": ({"concentrate_forecast": {0: {"min_smelted_t": 61_000}}}, "60,000 is below its min_smelted_t"),
    "lane": ({"concentrate_freight": {1: {"smelter": "Old"}}}, "40,000 takes a lane that is not listed"),
    "highest grade": ({"blend_limits": {0: {"max_pct": 0.2999}}}, "as_pct: 0.3 is above the blend's max_pct"),
    "lowest grade": ({"blend_limits": {1: {"min_pct": 26.001}}}, "cu_pct: 26 is below the blend's min_pct"),
    "least size": ({"projects": {1: {"min_size": 16_000}}}, "(project Filter), size: 15,000 is below its min_size"),
    "greatest size": ({"projects": {0: {"max_size": 155_000}}}, "160,000 is above its max_size"),
    "earliest year": ({"projects": {2: {"earliest_year": 2032}}}, "2031 is before its earliest_year, 2032"),
    "lead time": ({"projects": {0: {"lead_years": 2}}}, "paid for in 2029, before the horizon"),
    "furnace capacity": ({"furnaces": {0: {"capacity_t": 99_000}}}, "feed_t: 100,000 is above its capacity, 99,000"),
    "utilisation": ({"furnaces": {1: {"min_utilisation": 0.95}}}, "150,000 is below its min_utilisation, 152,000"),
    "may close": ({"smelters": {1: {"may_close": False}}}, "(smelter Old, year 2030), open: closes, but may_close"),
    "capturable": ({"gas_stages": {0: {"capturable": False}}}, "route stack, year 2030), route: the stage is not capt"),
    "precipitator": ({"precipitators": {0: {"capacity_nm3_h": 22_400}}},
                     "(year 2030), gas_nm3: 180,000,000 is above the capacity of Precipitator, 179,200,000"),
    "acid plant, with its air": ({"acid_plants": {0: {"capacity_nm3_h": 24_000}}},
                                 "volume_nm3: 200,000,000 is above its capacity, 192,000,000"),
    "weak gas": ({"acid_plants": {0: {"so2_min_pct": 8.6}}}, "year 2030), air_nm3: its gas holds 8.55"),
    "strong gas": ({"acid_plants": {0: {"so2_max_pct": 10.6}}}, "year 2031), air_nm3: its gas holds 10.69"),
    "so2 cap": ({"emission_limits": {0: {"max_t": 16_000}}}, "is above its max_t, 16,000"),
    "shared": ({"shared_limits": [{"maximum": 16_000}]}, "the shared limit Cap adds up to"),
    "weighted": ({"shared_limits": [{"maximum": 1.6e-5}], "limit_weights": [{"weight": 1e-9}]}, "maximum, 1.6e-05"),
    "so2 capture": ({"emission_limits": {0: {"min_capture": 0.76}}}, "is above what min_capture allows, 16,303.7"),
    "arsenic cap": ({"emission_limits": [{"pollutant": "arsenic", "max_t": 66}]}, "66.96 is above its max_t, 66"),
    "arsenic capture": ({"emission_limits": [{"pollutant": "arsenic", "min_capture": 0.8}]},
                        "66.96 is above what min_capture allows, 60"),
    "later dust cap": ({"emission_limits": {2: {"max_t": 151}}}, "dust, year 2031), emission_t: 151.5 is above"),
    "forbid": (commit("forbid", "Train"), "(project Train), project: is built, against the commitment `forbid`"),
    "build": (commit("build", "Reline"), "(project Reline): the row is missing, against the commitment `build`"),
    "build year": (commit("build", "Train", year=2030), "year: is 2031, and the commitment `build` says 2030"),
    "build size": (commit("build", "Train", size=21_000), "size: is 20,000, and the commitment `build` says 21,000"),
    "built is sunk": (commit("built", "Train", year=2031, size=20_000), "capex_usd: is 1,000,000, and the decisions"),
    "built is there": (commit("built", "Reline", year=2031, size=20_000), "missing, against the commitment `built`"),
    "built twice": (commit("built", "Train", year=2029, size=20_000), "was in service before the horizon"),
    "replaced before": (commit("built", "Upgrade", year=2029, size=160_000), "running: runs, but was replaced"),
    "keep": (commit("keep", "Old", year=2030), "year 2030), open: is not open, against the commitment `keep`"),
    "keep past the end": (commit("keep", "Old", year=2040), "year 2031), open: is not open, against"),
    "close": (commit("close", "Smelter", year=2031), "year 2031), open: is open, against the commitment `close`"),
    "close past the end": (commit("close", "Old", year=2040) | {"smelters": {1: {"may_close": False}}}, "may_close"),
    "closed": (commit("closed", "Smelter"), "its smelter closed, before the horizon"),
    "closed costs nothing": (commit("closed", "Old"), "(line closures, smelter Old, year 2030), usd: is -4,000,000"),
    "stopped": (commit("stopped", "Furnace"), "runs, but did not run the year before"),
    "site": ({"smelters": {0: {"max_feed_t": 149_000}}}, "feed_t: 150,000 is above its max_feed_t, 149,000"),
    "ramp-up": ({"projects": {0: {"first_year_share": 0.9}}}, "feed_t: 150,000 is above its capacity, 144,000"),
    "ramp-up of gas": ({"projects": {2: {"first_year_share": 0.5}}}, "is above its capacity, 280,000,000"),
    "shutdown": ({"smelter_calendar": [{"availability": 0.99}]}, "feed_t: 100,000 is above its capacity, 99,000"),
    "shutdown of gas": ({"smelter_calendar": [{"availability": 0.99}]}, "is above its capacity, 198,000,000"),
    "budget": ({"budgets": [{"to_year": 2030, "max_capex_usd": 16e6}]},
               "17,000,000 is above the budget for 2030 to 2030, 16,000,000"),
    "converted plant": ({"projects": {2: {"replaces": "AcidPlant"}}}, "the share of an acid plant that is replaced"),
    "premium": ({"prices": [{"cathode_premium_usd_t": 100}]}, "(line copper_sales, smelter Smelter, year 2030), usd"),
    "credit": ({"concentrators": {0: {"smelting_credit_usd_t": 10}}}, "line smelting_credits"),
    "fixed cost by size": ({"furnaces": {1: {"fixed_cost_usd_per_t": 2}}}, "and the decisions give -630,000"),
    "overhaul": ({"smelter_calendar": [{"extra_cost_usd": 1e6}]}, "line overhauls"),
    "restart cost": (commit("idle", "Smelter") | {"smelters": {0: {"restart_cost_usd": 1e6}}}, "line restarts"),
}
BROKEN_DECISIONS = {
    "balance": (("shipments", 0, {"dry_t": 60_001}), "100,000 is below the concentrate shipped to it, 100,001"),
    "feed from nowhere": (("shipments", 0, {"dry_t": 59_999}), "100,000 is above the concentrate shipped to it"),
    "feed at rest": (("furnace_years", 0, {"running": False}), "above the feed of a furnace that does not run"),
    "replaced": (("furnace_years", 1, {"running": True}), "runs, but Upgrade replaced it in 2031"),
    "not yet built": (("furnace_years", 2, {"running": True}), "none of its projects enters service"),
    "restart": (("furnace_years", 5, {"running": True}), "(furnace Reverb, year 2031), running: runs, but did not"),
    "reopening": (("furnace_years", 5, {"running": True}), "is open again, but its closure in 2030 is final"),
    "beyond the horizon": (("investments", 1, {"year": 2032}), "2032 is outside the horizon"),
    "shares": (("gas_routing", 2, {"share": 0.09}), "stage furnace, year 2030), share: the stage's shares sum to 0.99"),
    "foreign plant": (("gas_routing", 0, {"route": "OldPlant"}), "the acid plant is in Old, not in Smelter"),
    "foreign stage": (("gas_routing", 3, {"stage": "roof"}), "is no stage of the technology flash"),
    "gas with no feed": (("gas_routing", 5, {"furnace": "Furnace"}), "routes the gas of a furnace that has no feed"),
    "air alone": (("acid_plant_years", 2, {"air_nm3": 1e6}), "holds 0% SO2, below so2_min_pct"),
    "negative air": (("acid_plant_years", 1, {"air_nm3": -1e6}), "air_nm3: is negative: -1,000,000"),
    "negative shipment": (("shipments", 0, {"dry_t": -1}), "dry_t: is negative"),
    "infinite money": (("money", 0, {"usd": math.inf}), "usd: is infinite"),
    "unknown name": (("shipments", 0, {"concentrator": "Nowhere"}), "concentrator: 'Nowhere' is unknown"),
    "feed when idle": (("smelter_years", 0, {"idle": True}), "100,000 is above the feed of an idle smelter"),
    "may not idle": (("smelter_years", 0, {"idle": True}), "is idle, but has no idle_cost_usd"),
    "idle when closed": (("smelter_years", 2, {"idle": True}), "is idle, but is not open"),
    "built when idle": (("smelter_years", 1, {"idle": True}), "it enters service in 2031, when Smelter is idle"),
    "price in": (("prices", 0, {"price_in_usd_t": 31}), "price_in_usd_t: is 31, and the decisions give 30"),
}
# fmt: on


@pytest.mark.parametrize("rule", TIGHTER_CASES)
def test_a_rule_that_the_plan_breaks(rule):
    changes, finding = TIGHTER_CASES[rule]
    assert_found(findings(worked_case(**changes), worked_plan()), finding)


@pytest.mark.parametrize("rule", BROKEN_DECISIONS)
def test_a_decision_that_breaks_a_rule(case, rule):
    (name, row, cells), finding = BROKEN_DECISIONS[rule]
    assert_found(findings(case, edited(worked_plan(), name, row, **cells)), finding)


# fmt: off
BREACH_OF = {
    "project_size": "greatest size", "project_stays": "built twice", "project_committed": "build", "budget": "budget",
    "added_capacity": "fixed cost by size", "furnace_capacity": "furnace capacity", "min_utilisation": "utilisation",
    "no_restart": "restart", "replacement": "replaced", "ramp_up": "ramp-up", "idle_furnaces": "feed when idle",
    "open_when_running": "idle when closed", "closing": "reopening", "stay_open": "may close", "stay_closed": "close",
    "no_entry_while_idle": "built when idle", "restarting": "restart cost", "supply": "production",
    "feed_balance": "balance", "site_limit": "site", "blend_limit": "highest grade", "gas_split": "shares",
    "technology_balance": "gas with no feed", "precipitator_capacity": "precipitator", "so2_window": "weak gas",
    "acid_plant_capacity": "acid plant, with its air", "plant_replacement": "converted plant",
    "emission_cap": "so2 cap", "min_capture": "so2 capture", "shared_limit": "shared",
}
# fmt: on
# These only define figures of the plan, which `test_every_column_is_checked` changes one by one.
DEFINITIONS = {"blend_grade", "same_blend", "acid_plant_intake", "acid_output", "emission_balance"}


def test_every_rule_of_the_model_has_a_breach_that_the_audit_catches(case):
    rules = {rule.local_name for rule in build_model(Data(case)).component_objects(Constraint)}
    assert rules - {family.__name__ for family in tightening.FAMILIES} - DEFINITIONS == set(BREACH_OF)
    assert set(BREACH_OF.values()) <= {*TIGHTER_CASES, *BROKEN_DECISIONS}


def test_independent_planning_keeps_to_home_lanes(case):
    found = findings(case, worked_plan(), Options(acid_price=30, independent=True))
    assert len(found) == 2
    assert all("concentrator Toll" in finding and "home_smelter" in finding for finding in found)


def test_commitments_that_the_plan_keeps():
    commitments = [
        {"action": "build", "name": "Upgrade", "year": 2031, "size": 160_000},
        {"action": "build", "name": "Filter"},
        {"action": "forbid", "name": "Reline"},
        {"action": "keep", "name": "Smelter"},
        {"action": "close", "name": "Old"},
    ]
    assert findings(worked_case(commitments=commitments, smelters={1: {"may_close": False}}), worked_plan()) == []


def test_a_sunk_project_is_free_of_cost_and_of_its_lead_time():
    case = worked_case(projects={1: {"lead_years": 3}}, **commit("built", "Filter", year=2031, size=15_000))
    plan = edited(worked_plan(), "investments", 1, paid_year=2028, capex_usd=0)
    plan["money"] = plan["money"].query("line != 'precipitator_investment'")
    assert findings(case, plan, value_added_usd=VALUE_ADDED + 150_000 / 1.1) == []


def test_a_project_finished_before_the_horizon_is_capacity():
    case = worked_case(
        projects=[*INPUTS["projects"], {"project": "Earlier"}],
        furnaces={0: {"capacity_t": 70_000}},
        **commit("built", "Earlier", year=2028, size=30_000),
    )
    assert findings(case, worked_plan(), value_added_usd=VALUE_ADDED) == []


def other(value):
    if isinstance(value, bool):
        return not value
    if isinstance(value, str):
        return value + "x"
    if isinstance(value, int):
        return value + 1
    return 1.0 if math.isnan(value) else value * 1.0001 + 2000 * (value == 0)


# The prices that an iteration planned with follow from the iterations before it: the run's audit checks them.
COLUMNS = [(name, column) for name in PLAN_TABLES for column in PLAN_TABLES[name] if column != "price_in_usd_t"]


@pytest.fixture(scope="module")
def plan():
    return market_plan()


@pytest.mark.parametrize(("name", "column"), COLUMNS)
def test_every_column_is_checked(case, plan, name, column):
    cells = plan[name][column].tolist()
    for row in (0, len(cells) - 1):
        assert findings(case, edited(plan, name, row, **{column: other(cells[row])}), Options())
    emptied = plan[name].assign(**{column: plan[name][column].where(plan[name].index > 0)})
    assert_found(findings(case, plan | {name: emptied}, Options()), f", {column}: ")


@pytest.mark.parametrize("name", PLAN_TABLES)
def test_missing_and_doubled_rows_columns_and_tables(case, plan, name):
    def found(frame):
        return findings(case, plan | {name: frame}, Options())

    frame = plan[name]
    assert found(frame[1:])
    assert_found(found(pd.concat([frame, frame[:1]])), "more than once")
    assert found(frame.drop(columns="year")) == [f"{name}, year: the column is missing"]
    assert_found(found(frame.astype({"year": "str"})), "must have int64")
    assert findings(case, {key: plan[key] for key in plan if key != name}, Options()) == [
        f"{name}: the table is missing"
    ]


def test_rows_that_should_not_be_there(case, plan):
    extra = {"money": ("tolls", "Old", 2030, 500, 500), "acid_flows": ("Old", "World", 2030, 500)}
    for name, row in extra.items():
        found = findings(case, plan | {name: pd.concat([plan[name], table(name, [row])])}, Options())
        assert_found(found, "is 500, and the decisions give 0")
    assert_found(findings(case, plan), "acid_flows: has rows, but there is no market at a fixed acid price")


def test_prices_that_agree_with_the_money_but_not_with_the_market(case, plan):
    found = findings(case, plan | {name: worked_plan()[name] for name in ("smelter_years", "money")}, Options())
    assert len(found) == 4
    assert all("acid_price_usd_t: is 30" in finding for finding in found)


def test_acid_that_no_lane_can_carry(plan):
    case = worked_case(acid_freight=[{"origin": "World", "destination": "Buyer"}])
    assert_found(findings(case, plan, Options()), "in 2030 the lanes cannot balance")


def test_a_one_year_case_with_empty_tables():
    case = tiny_case(validate=False, acid_plants=[])
    exports = (0.3 * 0.96 * 7820 - 80 - 50) * 100_000
    rows = {
        "furnace_years": [("Furnace", 2030, False, 0, 100_000)],
        "smelter_years": [("Smelter", 2030, False, 0, 30, 0, 0, 0, 0, 0, None, None, None, False)],
        "emissions": [("Smelter", pollutant, 2030, 0, None) for pollutant in ("so2", "arsenic", "dust")],
        "money": [("concentrate_exports", "", 2030, exports, exports)],
        "prices": [("Smelter", 2030, 30, 30)],
    }
    plan = {name: table(name, rows.get(name, [])) for name in PLAN_TABLES}
    assert findings(case, plan, value_added_usd=0, baseline_usd=exports) == []


@pytest.mark.parametrize("package", [smelterplan.audit, smelterplan.market])
def test_nothing_is_shared_with_the_optimisation_model(package):
    imported = {
        node.module if isinstance(node, ast.ImportFrom) else node.names[0].name
        for path in Path(package.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    barred = ("pyomo", "smelterplan.model", "smelterplan.solve", "smelterplan.planning.equilibrium")
    assert "smelterplan.inputs.case.case" in imported
    assert not [name for name in imported if name.startswith(barred)]


def test_a_smelter_that_is_kept_may_not_idle():
    case = worked_case(smelters={0: {"idle_cost_usd": 1e5}}, **commit("keep", "Smelter"))
    assert_found(findings(case, edited(worked_plan(), "smelter_years", 0, idle=True)), "is idle, against the commit")


def test_the_closure_that_is_deferred_must_be_charged():
    case = worked_case(smelters={0: {"closure_cost_usd": 1e6}})
    assert findings(case, worked_plan()) == []
    deferring = replace(case, settings=replace(case.settings, closure_at_horizon=True))
    assert_found(findings(deferring, worked_plan()), "line closures, smelter Smelter, year 2032")
