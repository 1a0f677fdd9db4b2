import numpy as np
import pytest

from benchmarks.lumpy import least_gap, lumpy_case
from smelterplan.planning.compiled_model import compile_case
from smelterplan.planning.equilibrium.certificate import conclude
from smelterplan.records import Options
from smelterplan.solve.patterns import combination_where, halfway
from tests.support.flipping import flipping_case
from tests.support.solved import solved


def test_a_plant_that_pays_only_until_it_is_built_is_named():
    outcome = solved(flipping_case(), threads=1).outcome
    assert (outcome.status, outcome.stop_reason, outcome.flips) == ("near_equilibrium", "prices_repeat", ("Project",))
    assert outcome.gap > 0.01
    delivered, other = outcome.alternatives
    assert (delivered.value_added_usd, delivered.national_value_usd) == (
        outcome.value_added_usd,
        outcome.national_value_usd,
    )
    assert other.value_added_usd != pytest.approx(delivered.value_added_usd, rel=0.01)


def test_halfway_to_a_response_a_project_is_built_in_a_later_year():
    problem = compile_case(flipping_case(last_year=2032), Options()).problem

    def built_from(year):
        return combination_where(problem, lambda family, index: family != "in_service" or index[-1] >= year)

    between = halfway(problem, built_from(np.inf), built_from(2030))
    assert {built_from(2031), built_from(2032)} <= set(between)
    assert not {built_from(np.inf), built_from(2030)} & set(between)


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(10, id="the search left the best plan behind"),
        pytest.param(34, id="one smelter must build and another close"),
        pytest.param(110, id="concentrate is scarce only after the first prices"),
        pytest.param(182, id="a failed proof still needs branching"),
    ],
)
def test_the_gap_is_the_least_that_brute_force_finds(seed):
    case = lumpy_case(seed)
    assert solved(case, threads=1).outcome.gap == pytest.approx(least_gap(case), abs=0.01)


def test_the_price_residual_is_measured_on_the_market():
    result = solved(lumpy_case(0), threads=1)
    assert result.outcome.price_residual_usd_t == pytest.approx(0, abs=1e-9)
    result.plan["smelter_years"]["acid_price_usd_t"] += 2
    assert conclude(result.case, result.options, result.history).price_residual_usd_t == pytest.approx(2)
