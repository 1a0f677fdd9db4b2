"""An infeasible case names the limit and the least change; and that change does."""

import re

import pytest

from smelterplan.errors import InfeasibleError
from tests.support.solved import mines, tiny

MUST_RUN = {"smelters": [{"may_close": False}], "furnaces": [{"min_utilisation": 0.5}]}


def causes(**overrides):
    with pytest.raises(InfeasibleError) as raised:
        tiny(**overrides)
    return raised.value.causes


@pytest.mark.parametrize(
    ("table", "row", "column", "cause"),
    [
        # 50,000 t × 0.3 × 0.9 × 0.02 × 1.998 = 539.46 t of SO2.
        ("emission_limits", {"max_t": 100}, "max_t", "Smelter, 2030: raise the so2 limit max_t .* from 100 to 539.5"),
        ("emission_limits", {"pollutant": "dust", "max_t": 0}, "max_t", "Smelter, 2030: raise the dust .* 0 to 0.5"),
        ("emission_limits", {"min_capture": 0.99}, "min_capture", "Smelter, 2030: lower the so2 .* 0.99 to 0.982"),
        ("blend_limits", {"max_pct": 0.05}, "max_pct", "Smelter, 2030: raise the as limit max_pct .* 0.05 to 0.1"),
        (
            "concentrate_forecast",
            {"production_t": 2e5, "min_smelted_t": 1.5e5},
            "min_smelted_t",
            "Mine, 2030: lower min_smelted_t .* from 150,000 to 100,000",
        ),
    ],
)
def test_the_least_change(table, row, column, cause):
    (found,) = causes(**MUST_RUN, **{table: [row]})
    assert re.fullmatch(cause + r"\.", found)
    needed = float(found.rstrip(".").split()[-1].replace(",", ""))
    assert tiny(**MUST_RUN, **{table: [row | {column: needed}]}).outcome.proven


def test_only_the_years_in_breach_are_named():
    (found,) = causes(last_year=2032, emission_limits=[{"from_year": 2031, "max_t": 100}], **MUST_RUN)
    assert found.startswith("Smelter, 2031 to 2032: raise")


def test_a_smelter_that_can_neither_run_nor_close():
    found = causes(concentrate_forecast=[{"production_t": 10_000}], **MUST_RUN)
    assert found == ("Smelter, 2030: let it close (may_close in smelters).",)


def test_concentrate_that_must_be_smelted_and_has_no_lane():
    (found,) = causes(concentrate_forecast=[{"min_smelted_t": 5000}], concentrate_freight=[])
    assert found.endswith("from 5,000 to 0.")


def test_a_candidate_that_must_be_open_too_early():
    found = causes(
        furnaces=[{"capacity_t": 0}], projects=[{"lead_years": 3}], commitments=[{"action": "keep", "name": "Smelter"}]
    )
    assert found == ("Smelter, 2030: drop the commitment to keep it open.",)


def test_a_budget_that_a_committed_project_exceeds():
    found = causes(
        projects=[{}], commitments=[{"action": "build", "name": "Project"}], budgets=[{"max_capex_usd": 4e5}]
    )
    assert found == (
        "The budget for 2030 to 2100: raise max_capex_usd in budgets from 400,000 to 1,000,000.",
        "Or instead: Smelter, 2030: drop the commitment to build Project.",
    )


def test_a_site_that_is_smaller_than_the_least_feed():
    found = causes(**MUST_RUN | {"smelters": [{"may_close": False, "max_feed_t": 40_000}]})
    assert found == ("Smelter, 2030: raise max_feed_t in smelters from 40,000 to 50,000.",)


@pytest.mark.parametrize("cap", [10_000, 0.5])
def test_a_cap_and_the_commitment_that_it_conflicts_with_are_both_named(cap):
    """The cap comes first, unless it would have to be broken thousands of times over."""
    inputs = {"furnaces": [{"min_utilisation": 0.5}], "commitments": [{"action": "keep", "name": "Smelter"}]}
    found = causes(acid_plants=[{"conversion": 0.5}], emission_limits=[{"max_t": cap}], **inputs)
    assert len(found) == 2 and found[1].startswith("Or instead: Smelter, 2030")
    assert f"raise the so2 limit max_t in emission_limits from {cap:,} to 13,490" in found[cap < 1]
    assert "drop the commitment to keep it open" in found[cap > 1]


def test_a_commitment_that_is_not_in_the_way_is_not_named():
    build = {"projects": [{"unit": "Precipitator"}], "commitments": [{"action": "build", "name": "Project"}]}
    (found,) = causes(**MUST_RUN, **build, emission_limits=[{"max_t": 100}])
    assert "so2 limit" in found


def test_a_cap_that_only_false_grades_could_meet_is_proven_impossible():
    # Half the gas must be vented. It holds 0.8 × 0.5% of 100,000 t, or 200 t, unless it were the clean mine's alone.
    found = causes(
        **mines() | {"concentrate_assays": [{"as_pct": 0}, {"concentrator": "Other", "as_pct": 1}]},
        concentrate_forecast=[
            {"concentrator": name, "production_t": 50_000, "min_smelted_t": 50_000} for name in ("Mine", "Other")
        ],
        precipitators=[{"capacity_nm3_h": 12_500}],
        emission_limits=[{"pollutant": "arsenic", "max_t": 190}],
    )
    assert len(found) == 2 and "arsenic limit max_t in emission_limits from 190 to 201" in "".join(found)
    assert "lower min_smelted_t" in "".join(found)
