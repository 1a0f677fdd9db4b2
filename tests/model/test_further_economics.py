"""Idling, budgets, ramp-up and the rest: each where it binds, worked on paper. The discount factor is 1/1.1 a year."""

from pytest import approx

from tests.support.solved import ACID, COPPER_MARGIN, MARGIN, tiny

YEAR = 100_000 * MARGIN
"""What the builder's smelter earns when full: about US$17 million."""
TWICE_THE_ORE = {"concentrate_forecast": [{"production_t": 200_000}]}


def with_a_bad_year(restart=1e6, **more):
    """Three years, with no concentrate in the second. Standing open then costs 10 million, and standing idle 2."""
    smelter = {"fixed_cost_usd": 6e6, "idle_cost_usd": 2e6, "restart_cost_usd": restart} | more.pop("smelter", {})
    forecast = [{"year": 2030}, {"year": 2031, "production_t": 0}, {"year": 2032}]
    furnaces = [{"fixed_cost_usd": 4e6}]
    return tiny(last_year=2032, smelters=[smelter], furnaces=furnaces, concentrate_forecast=forecast, **more)


def test_a_smelter_sits_out_a_bad_year_and_pays_to_restart():
    result = with_a_bad_year(smelter={"may_close": False})
    assert result.column("smelter_years", "idle") == [False, True, False]
    assert result.column("furnace_years", "running") == [True] * 3
    assert result.value == approx(YEAR - 10e6 - 2e6 / 1.1 + (YEAR - 11e6) / 1.21)


def test_a_dear_restart_is_not_worth_it():
    result = with_a_bad_year(restart=50e6)
    assert result.column("smelter_years", "open") == [True, False, False]
    assert result.value == approx(YEAR - 10e6)


def test_a_smelter_that_is_kept_operates():
    result = with_a_bad_year(commitments=[{"action": "keep", "name": "Smelter"}])
    assert result.value == approx(YEAR - 10e6 - 10e6 / 1.1 + (YEAR - 10e6) / 1.21)


def test_one_that_starts_idle_pays_to_restart_but_not_to_close():
    inputs = {"commitments": [{"action": "idle", "name": "Smelter"}]}
    smelter = {"idle_cost_usd": 5e6, "closure_cost_usd": 3e6}
    assert tiny(smelters=[smelter | {"restart_cost_usd": 1e6}], **inputs).value == approx(YEAR - 1e6)
    assert tiny(smelters=[smelter | {"restart_cost_usd": 90e6}], **inputs).value == approx(-3e6)


def test_an_idle_year_escapes_the_overhaul():
    inputs = {"last_year": 2031, "smelter_calendar": [{"extra_cost_usd": 20e6}]}
    assert tiny(smelters=[{"may_close": False}], **inputs).value == approx(YEAR - 20e6 + YEAR / 1.1)
    assert tiny(smelters=[{"idle_cost_usd": 1e6}], **inputs).value == approx(-1e6 + YEAR / 1.1)


def test_no_project_uses_up_its_first_year_while_idle():
    free = [{"capex_usd_per_size": 0, "first_year_share": 0.5}]
    result = tiny(
        last_year=2031,
        smelters=[{"idle_cost_usd": 0}],
        smelter_calendar=[{"extra_cost_usd": 90e6}],
        projects=free,
        **TWICE_THE_ORE,
    )
    assert result.built() == {"Project": (2031, 100_000)}
    assert result.value == approx(1.5 * YEAR / 1.1)


def test_a_project_counts_only_in_part_in_its_first_year():
    result = tiny(last_year=2031, projects=[{"capex_usd_per_size": 0, "first_year_share": 0.4}], **TWICE_THE_ORE)
    assert result.column("smelter_years", "feed_t") == approx([140_000, 200_000])


def test_an_acid_plant_ramps_up_too():
    project = {"unit": "AcidPlant", "max_size": 25_000, "capex_usd_per_size": 0, "first_year_share": 0.5}
    result = tiny(acid_plants=[{"capacity_nm3_h": 0}], projects=[project])
    assert result.value == approx(50_000 * (MARGIN + COPPER_MARGIN))


def test_a_shutdown_scales_capacity_and_the_least_feed():
    result = tiny(furnaces=[{"min_utilisation": 1}], smelter_calendar=[{"availability": 0.75}])
    assert result.value == approx(0.75 * YEAR)


def test_a_shutdown_shortens_the_hours_of_gas_cleaning():
    # 12,500 Nm3/h for 4,000 hours is the gas of 25,000 t, which is half of what the furnace can then take.
    result = tiny(acid_plants=[{"capacity_nm3_h": 12_500}], smelter_calendar=[{"availability": 0.5}])
    assert result.value == approx(25_000 * (MARGIN + COPPER_MARGIN))


def test_the_site_limits_what_is_built():
    result = tiny(smelters=[{"max_feed_t": 130_000}], projects=[{}], **TWICE_THE_ORE)
    assert result.built() == {"Project": (2030, 30_000)}


def test_a_fixed_cost_grows_with_the_whole_capacity():
    # The project's first year is half lost, but all of its size is paid for.
    project = {"min_size": 100_000, "capex_usd_per_size": 0, "first_year_share": 0.5}
    result = tiny(furnaces=[{"fixed_cost_usd_per_t": 20}], projects=[project], **TWICE_THE_ORE)
    assert result.value == approx(1.5 * YEAR - 20 * 200_000)


def test_a_budget_is_shared_and_goes_where_it_earns_most():
    result = tiny(
        smelters=[{}, {"smelter": "Other"}],
        concentrate_forecast=[{"production_t": 500_000}],
        projects=[{}, {"project": "Dearer", "unit": "Other-Furnace", "capex_usd_per_size": 200}],
        budgets=[{"max_capex_usd": 14e6}],
    )
    assert result.built() == {"Project": (2030, 100_000), "Dearer": (2030, 20_000)}


def test_a_budget_counts_the_year_of_payment():
    budgets = [{"to_year": 2030, "max_capex_usd": 3e6}, {"from_year": 2031, "to_year": 2031, "max_capex_usd": 0}]
    result = tiny(last_year=2031, projects=[{"lead_years": 1}], budgets=budgets, **TWICE_THE_ORE)
    assert result.built() == {"Project": (2031, 30_000)}


def test_the_premium_is_earned_on_recovered_copper_and_not_on_exports():
    plain, result = tiny(), tiny(prices=[{"cathode_premium_usd_t": 200}])
    assert result.value == approx(YEAR + 200 * 0.98 * 30_000)
    assert result.outcome.baseline_usd == plain.outcome.baseline_usd


def test_a_credit_is_earned_on_each_tonne_smelted_and_may_be_negative():
    assert tiny(concentrators=[{"smelting_credit_usd_t": 12}]).value == approx(YEAR + 1.2e6)
    assert tiny(concentrators=[{"smelting_credit_usd_t": -500}]).value == approx(0)


def test_a_converted_acid_plant_takes_no_more_gas():
    result = tiny(
        acid_plants=[{}, {"acid_plant": "Double", "capacity_nm3_h": 0, "conversion": 0.999}],
        projects=[{"unit": "Double", "max_size": 12_500, "capex_usd_per_size": 0, "replaces": "AcidPlant"}],
        commitments=[{"action": "build", "name": "Project"}],
    )
    assert result.column("smelter_years", "acid_t") == approx([50_000 * 0.3 * 0.9 * 0.999 * ACID])


def test_staying_open_defers_the_closure_and_does_not_escape_it():
    smelters = [{"fixed_cost_usd": YEAR + 5e6, "closure_cost_usd": 22e6}]
    assert tiny(smelters=smelters).value == approx(-5e6)
    assert tiny(smelters=smelters, closure_at_horizon=True).value == approx(-22e6)
    assert tiny(smelters=[{"closure_cost_usd": 22e6}], closure_at_horizon=True).value == approx(YEAR - 20e6)
