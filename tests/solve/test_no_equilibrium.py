from tests.builder import tiny_case
from tests.model.solved import solved


def test_a_plant_that_pays_only_until_it_is_built_is_named():
    """Its acid takes the price from import parity, where it pays, to export parity, where it does not."""
    case = tiny_case(
        furnaces=[{"capacity_t": 1e6}, {"furnace": "Idle", "capacity_t": 0}],
        concentrate_forecast=[{"production_t": 1e6}],
        precipitators=[{"capacity_nm3_h": 1e6}],
        acid_plants=[{"capacity_nm3_h": 10_000}],
        projects=[{"unit": "AcidPlant", "min_size": 240_000, "max_size": 240_000, "life_years": 1}],
        validate=False,
    )
    outcome = solved(case, threads=1).outcome
    assert (outcome.status, outcome.stop_reason, outcome.flips) == ("near_equilibrium", "prices_repeat", ("Project",))
    assert outcome.gap > 0.01
