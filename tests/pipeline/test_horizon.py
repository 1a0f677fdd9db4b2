"""Moving the horizon on. Most tests hand in a made-up last plan, so that each rule has its own case."""

from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

from smelterplan.errors import InputError, UsageError
from smelterplan.inputs.case.build import input_tables
from smelterplan.inputs.case.start import start_of
from smelterplan.inputs.validation.validate import build_case
from smelterplan.pipeline.horizon import move_horizon
from smelterplan.records import Options
from smelterplan.runs.audit import audit_run
from tests.support.builder import tiny_case
from tests.support.runs import write_run


def variant(case, commitments=(), **tables):
    """The case from 1998 to 2001, with forecasts to 2003."""
    rows = pd.DataFrame(commitments, columns=["action", "name", "year", "size"])
    rows = rows.astype({"action": "str", "name": "str", "year": "float64", "size": "float64"})
    tables = {**input_tables(case), "commitments": rows, **tables}
    return build_case(replace(case.settings, last_year=2001), tables, validate=False)


def planned(case, builds=(), stops=None, idle=()):
    """A last plan that builds (project, year, size), stops furnaces from their year on, and idles (smelter, year)."""
    start, projects, furnaces = start_of(case), case["projects"].set_index("project"), case["furnaces"]
    investments = pd.DataFrame(builds, columns=["project", "year", "size"])
    investments["paid_year"] = [year - projects.lead_years[name] for name, year, _ in builds]
    rows = []
    for furnace, smelter in zip(furnaces.furnace, furnaces.smelter, strict=True):
        for year in case.years:
            added = sum(size for name, since, size in builds if projects.unit[name] == furnace and since <= year)
            running = (furnace in start.ran or added > 0) and year < (stops or {}).get(furnace, 9999)
            rows.append((furnace, smelter, year, running, start.capacity[furnace] + added))
    years = pd.DataFrame(rows, columns=["furnace", "smelter", "year", "running", "capacity_t"])
    smelters = years.groupby(["smelter", "year"], as_index=False).agg(open=("running", "any"))
    smelters["idle"] = [key in idle for key in zip(smelters.smelter, smelters.year, strict=True)]
    plan = {"investments": investments, "furnace_years": years, "smelter_years": smelters}
    return SimpleNamespace(name="last", case=case, plan=plan)


def commitments(case):
    return {
        (row.action, row.name, *(value for value in (row.year, row.size) if pd.notna(value)))
        for row in case["commitments"].itertuples()
    }


CARLA_CLOSES = {"Carla-teniente": 1999, "Carla-reverberatory": 1998}


def test_what_was_paid_for_is_built_and_what_was_not_is_decided_afresh(small):
    case = variant(small)
    builds = [
        ("Alfa-build-esp", 1999, 20000 - 1e-9),
        ("Alfa-build-furnace", 2001, 3e5),
        ("Alfa-build-acid-1", 2001, 4e4),
    ]
    moved, notes = move_horizon(case, planned(case, builds), 2000)
    assert (list(moved.years), notes) == ([2000, 2001, 2002, 2003], [])
    assert commitments(moved) == {("built", "Alfa-build-esp", 1999, 20000), ("built", "Alfa-build-furnace", 2001, 3e5)}
    assert start_of(moved).capacity["Alfa-esp"] == start_of(case).capacity["Alfa-esp"] + 20000


def test_closures_and_stopped_furnaces_are_kept_and_later_ones_are_not(small):
    case = variant(small)
    last = planned(case, stops={**CARLA_CLOSES, "Alfa-reverberatory": 1999, "Alfa-teniente": 2000})
    assert commitments(move_horizon(case, last, 2000)[0]) == {("closed", "Carla"), ("stopped", "Alfa-reverberatory")}
    assert commitments(move_horizon(case, last, 1999)[0]) == {("stopped", "Carla-reverberatory")}


def test_commitments_are_carried_through_later_replans(small):
    case = variant(small)
    stops = {**CARLA_CLOSES, "Alfa-reverberatory": 1998}
    once, _ = move_horizon(case, planned(case, [("Alfa-build-esp", 1999, 3e4)], stops), 2000)
    assert len(commitments(once)) == 3
    refreshed, _ = move_horizon(case, planned(once))
    assert refreshed.fingerprint == once.fingerprint
    twice, notes = move_horizon(case, planned(once, [("Alfa-build-acid-1", 2001, 4e4)]), 2001)
    assert commitments(twice) == commitments(once) | {("built", "Alfa-build-acid-1", 2001, 4e4)}
    assert (list(twice.years), "ends in 2003, not 2004" in notes[0]) == ([2001, 2002, 2003], True)


def test_the_cases_own_word_wins_and_is_told(small):
    last = planned(
        variant(small),
        [(name, 1999, 4e4) for name in ("Alfa-build-esp", "Alfa-build-acid-1", "Alfa-build-acid-2", "Carla-build-esp")],
        CARLA_CLOSES,
    )
    projects = small["projects"]
    projects.loc[projects.project == "Carla-build-esp", "earliest_year"] = 2002
    own = [
        ("forbid", "Alfa-build-esp", None, None),
        ("build", "Alfa-build-acid-1", 2001, None),
        ("build", "Alfa-build-acid-2", None, 5e4),
        ("keep", "Carla", None, None),
    ]
    moved, notes = move_horizon(variant(small, own, projects=projects), last, 2000)
    assert commitments(moved) == {
        ("forbid", "Alfa-build-esp"),
        ("build", "Alfa-build-acid-1", 2001),
        ("built", "Alfa-build-acid-2", 1999, 5e4),
        ("keep", "Carla"),
    }
    for name in ("Alfa-build-esp", "Alfa-build-acid-1", "Carla-build-esp", "closed Carla"):
        assert sum(name in note for note in notes) == 1


def test_own_commitments_whose_year_has_passed(small):
    case = variant(small, [("close", "Carla", 1999, None), ("keep", "Alfa", 1999, None)])
    assert commitments(move_horizon(case, planned(case, stops=CARLA_CLOSES), 2000)[0]) == {("closed", "Carla")}


def test_a_horizon_that_the_user_has_moved_takes_commitments_too(small):
    case = variant(small)
    edited = build_case(replace(case.settings, first_year=2000, last_year=2002), input_tables(case), validate=False)
    moved, _ = move_horizon(edited, planned(case, [("Alfa-build-esp", 1999, 3e4)]))
    assert (list(moved.years), commitments(moved)) == ([2000, 2001, 2002], {("built", "Alfa-build-esp", 1999, 3e4)})


@pytest.mark.parametrize(("year", "said"), [(1997, "only forward"), (2003, "cannot say how the plants stand")])
def test_a_year_that_the_last_plan_cannot_speak_for_is_refused(small, year, said):
    case = variant(small)
    with pytest.raises(UsageError, match=said):
        move_horizon(case, planned(case), year)


@pytest.mark.slow
def test_a_sunk_cost_is_not_charged_again(small, tmp_path):
    case, options = variant(small, [("build", "Alfa-build-furnace", 2000, 2e5)]), Options(acid_price=30, threads=1)
    first = write_run(tmp_path / "first", case, options)
    paid = first.plan["investments"].set_index("project").loc["Alfa-build-furnace"]
    assert (paid.paid_year, paid.capex_usd) == (1998, pytest.approx(41_740_000 + 195.5 * 2e5))
    second = write_run(tmp_path / "second", move_horizon(case, first, 1999)[0], options, previous=first)
    sunk = second.plan["investments"].set_index("project").loc["Alfa-build-furnace"]
    assert (sunk.year, sunk["size"], sunk.capex_usd) == (2000, pytest.approx(2e5), 0)
    assert second.plan["money"].query("line == 'furnace_investment' and smelter == 'Alfa'").empty
    assert audit_run(second.path).findings == ()


def test_a_smelter_that_was_idle_starts_idle_until_it_has_operated(small):
    case = variant(small)
    moved, _ = move_horizon(case, planned(case, idle=[("Alfa", 1998), ("Carla", 1999)]), 2000)
    assert commitments(moved) == {("idle", "Carla")}
    assert commitments(move_horizon(case, planned(moved), 2000)[0]) == {("idle", "Carla")}
    assert commitments(move_horizon(case, planned(moved), 2001)[0]) == set()


def test_a_budget_is_less_what_was_paid_from_it(small):
    budgets = pd.DataFrame({"from_year": [1998, 2000], "to_year": [2001, 2001], "max_capex_usd": [9e8, 5e8]})
    case = variant(small, budgets=budgets)
    esp = case["projects"].set_index("project").loc["Alfa-build-esp"]
    moved, notes = move_horizon(case, planned(case, [("Alfa-build-esp", 1999, 20000)]), 2000)
    spent = esp.fixed_capex_usd + 20000 * esp.capex_usd_per_size
    assert moved["budgets"].max_capex_usd.tolist() == [9e8 - spent, 5e8]
    assert notes == [
        f"Of the budget for 1998 to 2001, US${spent:,.0f} is taken as spent, which leaves US${9e8 - spent:,.0f}."
    ]


def listed(case, capacity):
    """The case's acid plants, with this capacity typed in for Alfa's candidate."""
    plants = case["acid_plants"].copy()
    plants.loc[plants.acid_plant == "Alfa-acid-new", "capacity_nm3_h"] = capacity
    return plants


ACID_PLANT = ("Alfa-build-acid-2", 1999, 154_800)


@pytest.mark.parametrize("own", [[], [("built", *ACID_PLANT)]], ids=["derived", "own"])
@pytest.mark.parametrize(("typed", "capacity", "said"), [(155_000, 154_800, "once"), (90_000, 244_800, "twice")])
def test_built_capacity_that_is_typed_into_its_table_counts_once_or_is_warned_of(small, own, typed, capacity, said):
    case = variant(small, own, acid_plants=listed(small, typed))
    moved, (note,) = move_horizon(case, planned(variant(small), [ACID_PLANT]), 2000)
    assert (start_of(moved).capacity["Alfa-acid-new"], said in note) == (capacity, True)
    again, notes = move_horizon(case, planned(moved))
    assert (again.fingerprint, notes) == (moved.fingerprint, [] if own and said == "twice" else [note])


def test_built_capacity_that_is_typed_in_as_a_new_unit_is_warned_of(small):
    new = listed(small, 155_000).query("acid_plant == 'Alfa-acid-new'").assign(acid_plant="Third")
    case = variant(small, acid_plants=pd.concat([small["acid_plants"], new]))
    (note,) = move_horizon(case, planned(variant(small), [ACID_PLANT]), 2000)[1]
    assert "Third is new in the case, and looks like Alfa-build-acid-2" in note


def starting_in(year, case):
    return build_case(replace(case.settings, first_year=year), input_tables(case), validate=False)


BUDGET = pd.DataFrame({"from_year": [1998], "to_year": [2003], "max_capex_usd": [130e6]})


def test_an_own_built_row_does_not_give_its_cost_back_to_the_budget(small):
    case = starting_in(1999, variant(small, [("built", "Alfa-build-acid-2", 1999, 150_000)], budgets=BUDGET))
    once, _ = move_horizon(case, planned(variant(small, budgets=BUDGET), [ACID_PLANT]))
    again, _ = move_horizon(case, planned(once))
    from_its_inputs, _ = move_horizon(again, planned(again), 2000)
    for moved in (once, again, from_its_inputs):
        assert moved["budgets"].max_capex_usd[0] == pytest.approx(130e6 - 13_160_000 - 314.7 * 150_000)


def test_what_was_built_before_any_plan_is_not_taken_from_the_budget_and_that_is_said(small):
    case = starting_in(1999, variant(small, [("built", *ACID_PLANT)], budgets=BUDGET))
    moved, (note,) = move_horizon(case, planned(case), 2000)
    assert (moved["budgets"].max_capex_usd[0], "not reduced for Alfa-build-acid-2" in note) == (130e6, True)


def test_idle_and_stopped_with_a_year_win_over_the_last_plan(small):
    case = variant(small, [("idle", "Carla", 1999, None), ("stopped", "Alfa-teniente", 1998, None)])
    assert "Alfa-teniente" in start_of(case).ran and start_of(case).idle == {"Carla"}
    moved, notes = move_horizon(case, planned(case), 2000)
    assert ("Alfa-teniente" in start_of(moved).ran, start_of(moved).idle, notes) == (False, {"Carla"}, [])
    moved, (note,) = move_horizon(case, planned(case, stops=CARLA_CLOSES), 2000)
    assert (start_of(moved).idle, "say that it was idle" in note) == ({"Carla"}, True)


@pytest.mark.parametrize(
    ("row", "plan", "reason"),
    [
        (("idle", "Carla", None), {}, "If it still held in 1999, give it that year"),
        (("idle", "Carla", 1998), {}, "it ended in 1998"),
        (("keep", "Carla", 1999), {}, "it ended in 1999"),
        (("close", "Carla", 2001), {"stops": CARLA_CLOSES}, "had closed by then"),
        (("stopped", "Alfa-retrofit", None), {"builds": [("Alfa-upgrade", 1999, 3e5)]}, "with no year"),
        (("stopped", "Alfa-retrofit", 1997), {"builds": [("Alfa-upgrade", 1999, 3e5)]}, "back in service"),
    ],
)
def test_a_row_that_is_dropped_is_named(small, row, plan, reason):
    case = variant(small, [(*row, None)])
    moved, (note,) = move_horizon(case, planned(case, **plan), 2000)
    assert f"`{row[0]}` of {row[1]} is left out" in note and reason in note
    assert row[:2] not in {kept[:2] for kept in commitments(moved)}


def test_a_year_of_idleness_that_cannot_describe_the_start_is_refused_or_warned_of():
    with pytest.raises(InputError, match="idle up to 2028, which does not say how it stood in 2029"):
        tiny_case(commitments=[{"action": "idle", "name": "Smelter", "year": 2028}])
    rows = [{"action": "idle", "name": "Smelter", "year": 2030}, {"action": "stopped", "name": "Furnace", "year": 2031}]
    told = " ".join(map(str, tiny_case(commitments=rows).warnings))
    assert "may restart it at once" in told and "may still run Furnace" in told
