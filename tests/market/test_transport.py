"""Least-cost flows: published answers, and random problems against independent solvers."""

import json

import numpy as np
import pytest
from scipy.optimize import linprog

from smelterplan.market.transport import UnbalancedError, cheapest_flows


def flows_of(supply, demand, cost):
    """By source and destination. NaN is no lane."""
    source, sink = np.nonzero(~np.isnan(cost))
    flows = np.zeros(cost.shape)
    surplus = np.concatenate([supply, np.negative(demand)]).astype(float)
    flows[source, sink] = cheapest_flows(surplus, source, sink + len(supply), cost[source, sink])
    return flows


@pytest.mark.parametrize("name", ["ampl_steel", "dantzig", "mobook_gasoline", "powerco"])
def test_published_problems(shared, name):
    problem = json.loads((shared / "reference" / f"transport_{name}.json").read_text())
    data, published = problem["data"], problem["published"]
    cost, spare = np.array(data["cost"], float), sum(data["supply"]) - sum(data["demand"])
    # Where supply is only a cap, what is not needed stays where it is, at no cost.
    flows = flows_of(data["supply"], [*data["demand"], spare], np.column_stack([cost, np.zeros(len(cost))]))[:, :-1]
    assert np.nansum(flows * cost) == pytest.approx(published["objective"], rel=1e-10)
    assert flows.sum(axis=0) == pytest.approx(data["demand"])
    if problem["check"]["flows_unique"]:
        assert flows == pytest.approx(np.array(published["flows"]), abs=1e-6)


def test_on_a_line_ties_are_spread_by_least_squares():
    # Both sources lie south of both buyers, so every pattern costs the same. x, 30 − x, 20 − x, x − 10: least at 15.
    assert flows_of([30, 10], [20, 20], np.array([[5.0, 8], [3, 6]])) == pytest.approx(np.array([[15, 15], [5, 5]]))


def test_a_cent_breaks_the_tie():
    assert flows_of([30, 10], [20, 20], np.array([[5, 8], [3, 6.01]])) == pytest.approx(np.array([[10, 20], [10, 0]]))


def test_goods_do_not_pass_through_a_third_node():
    origin, destination, cost = np.array([0, 0, 1]), np.array([1, 2, 2]), np.array([1.0, 9, 1])
    assert cheapest_flows(np.array([10.0, -4, -6]), origin, destination, cost) == pytest.approx([4, 6, 0])


def test_lanes_that_cannot_balance_say_where():
    with pytest.raises(UnbalancedError) as raised:
        flows_of([30, 10, 5], [20, 20, 5], np.where(np.eye(3), 1.0, np.nan))
    assert list(np.sign(raised.value.left)) == [1, 0, 0, 0, -1, 0]


def random_problem(seed):
    """On a line with a few detours and missing lanes, and amounts from a tonne to millions."""
    random = np.random.default_rng(seed)
    shape = random.integers(1, 10, 2)
    cost = np.abs(random.integers(0, 20, (shape[0], 1)) - random.integers(0, 20, shape[1])) * 1.35
    cost += random.random(shape) < 0.1
    cost[random.random(shape) < 0.2] = np.nan
    cost[0, 0] = 4
    amounts = 10 ** random.uniform(0, 6.5, shape) if seed % 2 else random.integers(1, 4, shape) * 1e5
    feasible = amounts * ~np.isnan(cost) * (random.random(shape) < 0.5)
    feasible[0, 0] += 1e5
    return feasible.sum(axis=1), feasible.sum(axis=0), cost


@pytest.mark.parametrize("seed", range(60))
def test_random_flows_balance_at_least_cost_and_least_squares(seed):
    supply, demand, cost = random_problem(seed)
    flows, total, lanes = flows_of(supply, demand, cost), supply.sum(), ~np.isnan(cost)
    assert flows.min() >= 0
    assert np.concatenate([flows.sum(axis=1), flows.sum(axis=0)]) == pytest.approx([*supply, *demand], abs=1e-2)

    source, sink = np.nonzero(lanes)
    touches = np.vstack([np.eye(len(supply))[:, source], np.eye(len(demand))[:, sink]])
    balances, x = {"A_eq": touches, "b_eq": np.concatenate([supply, demand]) / total * 1e4}, flows[lanes] / total * 1e4
    least = linprog(cost[lanes], **balances).fun
    assert cost[lanes] @ x == pytest.approx(least, rel=1e-8, abs=1e-5)
    # x has the least sum of squares exactly if no equally cheap pattern y has x·y below x·x.
    rival = linprog(x, A_ub=[cost[lanes]], b_ub=[least + 1e-7], **balances)
    assert rival.fun >= x @ x * (1 - 1e-7)

    turned = flows_of(supply[::-1], demand[::-1], cost[::-1, ::-1])
    assert turned[::-1, ::-1] == pytest.approx(flows, abs=1e-2)
