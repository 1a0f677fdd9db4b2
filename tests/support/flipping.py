"""A case with no equilibrium."""

from tests.support.builder import tiny_case


def flipping_case(**overrides):
    """Its plant's acid takes the price from import parity, where it pays, to export parity, where it does not."""
    tables = {
        "furnaces": [{"capacity_t": 1e6}, {"furnace": "Idle", "capacity_t": 0}],
        "concentrate_forecast": [{"production_t": 1e6}],
        "precipitators": [{"capacity_nm3_h": 1e6}],
        "acid_plants": [{"capacity_nm3_h": 10_000}],
        "projects": [{"unit": "AcidPlant", "min_size": 240_000, "max_size": 240_000, "life_years": 1}],
    }
    return tiny_case(validate=False, **tables | overrides)
