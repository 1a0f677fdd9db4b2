"""Cases with more smelters than one neighbourhood holds."""

import numpy as np
import pytest
from pytest import approx

from smelterplan.planning.equilibrium.price_response import market_slopes
from smelterplan.planning.equilibrium.priced_model import PricedModel
from smelterplan.records import Options
from smelterplan.solve import neighbourhoods
from smelterplan.solve.branch_and_price import last_resort
from smelterplan.solve.clock import Clock
from smelterplan.solve.decomposition import Decomposition
from smelterplan.solve.highs import solve_milp
from smelterplan.solve.local_search import LocalSearch
from smelterplan.solve.neighbourhoods import covering, neighbourhoods_of
from smelterplan.solve.patterns import combination_where
from smelterplan.solve.tree import Tree
from tests.support.builder import tiny_case
from tests.support.solved import MARGIN, solved

COUNT = 10
FEED_T = 3e5


def coast(reach, production_t=FEED_T):
    """Smelters along a coast, each with a mine that also supplies those within `reach`. The odd ones lose money."""
    places = range(COUNT)
    return tiny_case(
        validate=False,
        smelters=[{"smelter": f"S{n}", "fixed_cost_usd": 2 * MARGIN * FEED_T * (n % 2)} for n in places],
        furnaces=[
            {"furnace": f"F{n}", "smelter": f"S{n}", "capacity_t": FEED_T, "min_utilisation": 0.5} for n in places
        ],
        precipitators=[{"precipitator": f"E{n}", "smelter": f"S{n}", "capacity_nm3_h": 1e6} for n in places],
        acid_plants=[{"acid_plant": f"A{n}", "smelter": f"S{n}", "capacity_nm3_h": 1e6} for n in places],
        concentrators=[{"concentrator": f"M{n}"} for n in places],
        concentrate_assays=[{"concentrator": f"M{n}"} for n in places],
        concentrate_forecast=[{"concentrator": f"M{n}", "production_t": production_t} for n in places],
        concentrate_freight=[
            {"concentrator": f"M{m}", "smelter": f"S{n}", "cost_usd_t": 5 * abs(m - n)}
            for m in places
            for n in places
            if abs(m - n) <= reach
        ],
        acid_forecast=[*({"node": f"S{n}"} for n in places), {"demand_t": 2e6}],
    )


def problem_of(case):
    model = PricedModel(case, Options(acid_price=30))
    return model.at_prices(np.full(model.acid.shape, 30.0))


def only_open(problem, numbers):
    return combination_where(
        problem, lambda family, index: family in ("open", "running") and int(index[0][1:]) in numbers
    )


def test_a_neighbourhood_holds_the_nearest_rivals_for_concentrate(monkeypatch):
    assert neighbourhoods_of(problem_of(coast(reach=0))) == [(n,) for n in range(COUNT)]
    monkeypatch.setattr(neighbourhoods, "LARGEST", 3)
    found = neighbourhoods_of(problem_of(coast(reach=COUNT)))
    assert (found[0], found[4], found[9]) == ((0, 1, 2), (3, 4, 5), (7, 8, 9))
    assert {n for neighbourhood in covering(found) for n in neighbourhood} == set(range(COUNT))


def test_a_combination_is_taken_over_only_where_it_gains():
    problem = problem_of(coast(reach=0))
    search = LocalSearch(problem, Clock(), 1e-6, None)
    search.try_combinations([only_open(problem, range(5))])
    assert search.try_combinations([only_open(problem, range(5, COUNT))])
    assert search.best.combination == only_open(problem, range(0, COUNT, 2))
    assert search.value == approx(problem.linear.cost @ search.best.x)


def test_a_neighbourhood_gets_only_the_concentrate_that_the_others_leave(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "LARGEST", 3)
    problem = problem_of(coast(reach=COUNT, production_t=0.4 * FEED_T))
    search = LocalSearch(problem, Clock(), 1e-6, None)
    search.try_combinations([only_open(problem, [0, 8])])
    assert search.try_combinations([only_open(problem, range(0, COUNT, 2))])
    assert problem.linear.allows(search.best.x, tolerance=1e-7)
    assert search.best.x[problem.numbers("total_feed")].sum() == approx(4 * FEED_T / 1e3)


def test_an_infeasible_first_combination_is_still_used_where_it_is_feasible():
    problem = problem_of(coast(reach=0))
    running_while_closed = combination_where(problem, lambda family, index: family == "running")
    best = only_open(problem, range(0, COUNT, 2))
    search = LocalSearch(problem, Clock(), 1e-6, None, fallbacks=[only_open(problem, [])])
    search.try_combinations([(best[0], running_while_closed[1], *best[2:])])
    assert search.best.combination == best


def test_with_no_time_and_no_simple_plan_each_milp_gives_its_first_solution():
    problem, clock = problem_of(coast(reach=0)), Clock(0)
    tree = Tree(Decomposition(problem, solve_milp, clock), np.zeros(len(problem.shared_rows)))
    search = LocalSearch(problem, clock, 1e-6, None)
    assert clock.is_up()
    last_resort(tree, search, simple=[])
    assert problem.linear.allows(search.best.x, tolerance=1e-7)
    assert search.value > 0


def test_a_combination_that_the_deadline_cut_short_is_tried_again():
    problem = problem_of(coast(reach=0))
    best = only_open(problem, range(0, COUNT, 2))
    search = LocalSearch(problem, Clock(0), 1e-6, None)
    assert not search.try_combinations([best])
    search.clock = Clock()
    assert search.try_combinations([best])


@pytest.mark.parametrize("view", [{}, {"acid_price": 30}, {"objective": "national"}])
def test_with_no_time_at_all_a_bound_is_still_stated(view):
    case = coast(reach=1)
    hurried = solved(case, time_limit=1e-9, threads=1, **view)
    assert hurried.outcome.stop_reason == "time_limit"
    if view.get("objective") == "national":
        bound, best = hurried.history[-1].record.national_bound_usd, solved(case, **view).national_value
    else:
        least_price = min(hurried.column("smelter_years", "acid_price_usd_t"))
        bound, best = hurried.outcome.bound_usd, solved(case, acid_price=least_price).value
    assert best - 1 <= bound < 10 * best


def test_many_producers_slopes_are_measured_by_region():
    model = PricedModel(coast(reach=0), Options())
    year = model.data.years[0]
    acid_t = np.full(model.acid.shape, 1.8e5)
    slopes = market_slopes(model.market, model.data.years, acid_t)[0]
    assert np.linalg.matrix_rank(slopes) == len(set(model.market.smelter_regions)) == 1
    falls = model.market.year_prices(year, acid_t[:, 0]) - model.market.year_prices(year, 1.1 * acid_t[:, 0])
    assert slopes @ (0.1 * acid_t[:, 0] / 1e3) == approx(falls)


@pytest.mark.slow
@pytest.mark.parametrize("view", [{"acid_price": 30}, {"objective": "national"}, {}])
def test_a_large_case_is_proven_and_passes_its_audit(view):
    result = solved(coast(reach=2), threads=1, **view)
    assert result.outcome.proven
    assert result.column("smelter_years", "smelter", open=True) == [f"S{n}" for n in range(0, COUNT, 2)]
