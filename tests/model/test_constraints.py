"""Each family of constraints in a tiny case where it binds, with the answer worked out on paper."""

import pytest
from pytest import approx

from tests.support.solved import ACID_T, COPPER_MARGIN, MARGIN, NM3, SO2, mines, tiny

TWO_YEARS = {"last_year": 2031}


def test_one_year_with_no_projects_and_no_limits():
    result = tiny()
    assert result.value == approx(100_000 * MARGIN)
    assert result.outcome.baseline_usd == approx(100_000 * (0.3 * 0.96 * 7820 - 80 - 50))
    assert result.outcome.bound_usd == approx(result.value)
    assert result.column("smelter_years", "acid_t") == approx([100_000 * ACID_T])


def test_no_acid_plants():
    assert tiny(acid_plants=[]).value == approx(100_000 * COPPER_MARGIN)


def test_no_lanes():
    assert tiny(concentrate_freight=[]).value == 0


def test_production():
    assert tiny(concentrate_forecast=[{"production_t": 60_000}]).value == approx(60_000 * MARGIN)


def test_min_smelted():
    result = tiny(concentrate_forecast=[{"min_smelted_t": 30_000}], concentrate_freight=[{"cost_usd_t": 500}])
    assert result.value == approx(30_000 * (MARGIN - 500))


def test_private_concentrate_is_credited_its_market_value():
    result = tiny(concentrators=[{"owner": "private"}])
    assert (result.value, result.outcome.baseline_usd) == approx((100_000 * (MARGIN - 50), 0))


def test_arsenic_penalty_and_treatment_cost():
    result = tiny(
        arsenic_penalty_usd_t_per_pct=30,
        concentrate_assays=[{"as_pct": 0.7}],
        smelters=[{"arsenic_cost_usd_t_as": 1000}],
    )
    assert result.value == approx(100_000 * (MARGIN + 30 * 0.5 - 7))


def test_independent_planning_keeps_only_home_lanes():
    two = mines() | {"concentrators": [{"home_smelter": "Smelter"}, {"concentrator": "Other", "export_cost_usd_t": 90}]}
    assert tiny(**two).column("shipments", "concentrator") == ["Other"]
    assert tiny(independent=True, **two).column("shipments", "concentrator") == ["Mine"]


@pytest.mark.parametrize(
    ("assay", "limit"),
    [({"as_pct": 0.5}, {"element": "as", "max_pct": 0.2}), ({"s_pct": 26}, {"element": "s", "min_pct": 29})],
)
def test_blend_limits(assay, limit):
    result = tiny(blend_limits=[limit], **mines(**assay))
    assert result.column("shipments", "dry_t") == approx([75_000, 25_000])


def test_every_furnace_sees_the_same_blend():
    """Sorting the rich concentrate into the better furnace would pay more, and is not allowed."""
    result = tiny(
        furnaces=[{"copper_recovery": 0.99}, {"furnace": "Worse", "copper_recovery": 0.97}],
        concentrators=[{}, {"concentrator": "Other"}],
        concentrate_assays=[{"cu_pct": 40}, {"concentrator": "Other", "cu_pct": 20}],
    )
    assert result.value == approx(200_000 * MARGIN)


def test_every_route_sees_the_same_blend():
    """Half the gas must vent. Were only the clean concentrate's gas vented, the cap would cost nothing."""
    result = tiny(
        acid_plants=[{"capacity_nm3_h": 12_500, "arsenic_removal": 1}],
        precipitators=[{"capacity_nm3_h": 12_500}],
        emission_limits=[{"pollutant": "arsenic", "max_t": 50_000 * 0.002 * 0.8}],
        **mines(as_pct=0.5),
    )
    assert result.column("shipments", "dry_t") == approx([75_000, 25_000], rel=1e-4)


def test_furnace_capacity():
    assert tiny(furnaces=[{"capacity_t": 70_000}]).value == approx(70_000 * MARGIN)


def test_min_utilisation():
    assert tiny(furnaces=[{"capacity_t": 200_000, "min_utilisation": 0.5}]).value == approx(100_000 * MARGIN)
    assert tiny(furnaces=[{"capacity_t": 200_000, "min_utilisation": 0.51}]).value == 0


@pytest.mark.parametrize(("sizes", "size"), [({}, 40_000), ({"min_size": 50_000}, 50_000), ({"max_size": 2e4}, 20_000)])
def test_project_size_cost_and_residual_value(sizes, size):
    result = tiny(furnaces=[{"capacity_t": 60_000}], projects=[{"fixed_capex_usd": 1e6, **sizes}])
    assert result.built() == {"Project": (2030, size)}
    assert result.value == approx(min(60_000 + size, 100_000) * MARGIN - (1e6 + 100 * size) * (1 - 0.95 / 1.1))


@pytest.mark.parametrize(("timing", "paid"), [({"lead_years": 1}, 1), ({"earliest_year": 2031}, 1 / 1.1)])
def test_project_timing(timing, paid):
    result = tiny(furnaces=[{"capacity_t": 60_000}], projects=[timing], **TWO_YEARS)
    assert result.built() == {"Project": (2031, 40_000)}
    assert result.value == approx((60_000 + 100_000 / 1.1) * MARGIN - 4e6 * (paid - 0.95 / 1.21))


def test_a_project_is_built_once():
    result = tiny(furnaces=[{"capacity_t": 60_000}], projects=[{"max_size": 10_000}], **TWO_YEARS)
    assert result.column("furnace_years", "feed_t") == approx([70_000, 70_000])


def test_an_upgrade_retires_the_furnace_it_replaces():
    result = tiny(
        furnaces=[{"capacity_t": 50_000}, {"furnace": "New", "capacity_t": 0}],
        projects=[{"unit": "New", "max_size": 80_000, "replaces": "Furnace"}],
    )
    assert result.column("furnace_years", "feed_t") == approx([0, 80_000])


def test_a_stopped_furnace_does_not_restart():
    result = tiny(
        furnaces=[{"capacity_t": 50_000}, {"furnace": "Second", "capacity_t": 50_000, "fixed_cost_usd": 1e6}],
        concentrate_forecast=[{"year": 2030, "production_t": 50_000}, {"year": 2031}],
        **TWO_YEARS,
    )
    assert result.value == approx((50_000 + 100_000 / 1.1) * MARGIN - 1e6 * (1 + 1 / 1.1))


@pytest.mark.parametrize(("may_close", "value"), [(True, -2e6), (False, 100_000 * MARGIN - 30e6)])
def test_closure(may_close, value):
    smelter = {"fixed_cost_usd": 30e6, "closure_cost_usd": 2e6, "may_close": may_close}
    assert tiny(smelters=[smelter]).value == approx(value)


def test_a_closure_is_final():
    """Closing for the year with no concentrate and reopening with a project would save US$5 million."""
    result = tiny(
        smelters=[{"fixed_cost_usd": 5e6}],
        projects=[{"capex_usd_per_size": 1}],
        concentrate_forecast=[{"year": 2030, "production_t": 0}, {"year": 2031}],
        **TWO_YEARS,
    )
    assert result.value == approx(100_000 * MARGIN / 1.1 - 5e6 * (1 + 1 / 1.1))


def test_a_candidate_pays_nothing_until_it_opens():
    result = tiny(
        smelters=[{"fixed_cost_usd": 1e6, "closure_cost_usd": 9e6, "may_close": False}],
        furnaces=[{"capacity_t": 0}],
        projects=[{"earliest_year": 2031}],
        **TWO_YEARS,
    )
    assert result.column("smelter_years", "open") == [False, True]
    assert result.value == approx((100_000 * MARGIN - 1e6 - 10e6 * (1 - 0.95 / 1.1)) / 1.1)


@pytest.mark.parametrize("table", ["precipitators", "acid_plants"])
def test_gas_capacity(table):
    assert tiny(**{table: [{"capacity_nm3_h": 10_000}]}).value == approx(100_000 * COPPER_MARGIN + 40_000 * 25 * ACID_T)


def test_a_new_acid_plant_is_sized_to_its_gas():
    result = tiny(acid_plants=[{"capacity_nm3_h": 0}], projects=[{"unit": "AcidPlant"}])
    assert result.built() == {"Project": (2030, 25_000)}


def test_fugitive_gas_vents():
    assert tiny(gas_stages=[{"capturable": False}]).column("smelter_years", "so2_t") == approx([27_000 * SO2])


def test_rich_gas_is_diluted():
    result = tiny(acid_plants=[{"so2_max_pct": 8, "cost_usd_knm3": 1}])
    assert result.column("acid_plant_years", "air_nm3") == approx([27_000 * NM3 / 0.08 - 200e6])


def test_weak_gas_is_taken_only_as_far_as_rich_gas_carries_it():
    stages = [{"sulfur_share": 0.8}, {"stage": "weak", "gas_nm3_t": 4000, "sulfur_share": 0.1}]
    share = (0.24 * NM3 - 0.05 * 2000) / (0.05 * 4000 - 0.03 * NM3)
    assert tiny(gas_stages=stages).column("gas_routing", "share", stage="weak", route="AcidPlant") == approx([share])


@pytest.mark.parametrize(
    ("pollutant", "tonnes"), [("so2", 27_000 * SO2 * 0.02), ("arsenic", 80 * 0.5 * 0.01), ("dust", 1000 * 0.1 * 0.01)]
)
def test_emission_cap(pollutant, tonnes):
    result = tiny(emission_limits=[{"pollutant": pollutant, "max_t": tonnes / 2}])
    assert result.value == approx(50_000 * MARGIN)


def test_min_capture():
    """Acid loses money, so only as much gas is treated as the rule needs."""
    result = tiny(acid_price=0, emission_limits=[{"min_capture": 0.5}])
    assert result.column("gas_routing", "share", route="AcidPlant") == approx([(1 - 0.5 / 0.9) / 0.98])


def test_the_latest_limit_applies():
    limits = [{"max_t": 27_000 * SO2 * 0.02 / 2}, {"from_year": 2031, "max_t": 1e6}]
    assert tiny(emission_limits=limits, **TWO_YEARS).column("smelter_years", "feed_t") == approx([50_000, 100_000])


@pytest.mark.parametrize(
    ("commitment", "built", "value"),
    [
        ({"action": "forbid"}, {}, 60_000 * MARGIN),
        ({"action": "build", "size": 1e5}, {"Project": (2030, 100_000)}, 100_000 * MARGIN - 1e7 * (1 - 0.95 / 1.1)),
        ({"action": "built", "year": 2030, "size": 2e4}, {"Project": (2030, 20_000)}, 80_000 * MARGIN),
        ({"action": "built", "year": 2029, "size": 2e4}, {}, 80_000 * MARGIN),
    ],
)
def test_project_commitments(commitment, built, value):
    result = tiny(furnaces=[{"capacity_t": 60_000}], projects=[{}], commitments=[{"name": "Project", **commitment}])
    assert (result.built(), result.value) == (built, approx(value))


@pytest.mark.parametrize(
    ("smelter", "commitment", "opened"),
    [
        ({"fixed_cost_usd": 30e6}, {"action": "keep", "year": 2030}, [True, False]),
        ({"may_close": False}, {"action": "close", "year": 2031}, [True, False]),
        ({"may_close": False, "fixed_cost_usd": 30e6}, {"action": "close", "year": 2040}, [True, True]),
        ({"closure_cost_usd": 1e6}, {"action": "closed"}, [False, False]),
    ],
)
def test_smelter_commitments(smelter, commitment, opened):
    result = tiny(smelters=[smelter], commitments=[{"name": "Smelter", **commitment}], **TWO_YEARS)
    assert result.column("smelter_years", "open") == opened
