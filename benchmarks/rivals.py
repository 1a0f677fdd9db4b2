"""The two methods that the product is measured against. Both get the product's own formulation, and one thread.

python benchmarks/rivals.py plain|scip CASE SECONDS RESULT.json
"""

import json
import sys
from pathlib import Path

import numpy as np
import pyscipopt

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.reading.load import load_case
from smelterplan.planning.equilibrium.priced_model import PricedModel
from smelterplan.records import Options
from smelterplan.solve.clock import Clock
from smelterplan.solve.gap import gap_of
from smelterplan.solve.highs import solve_whole_milp
from smelterplan.solve.linearisation import fixed_grades
from smelterplan.solve.relaxation import relaxed

ACID_PRICE = 30.0
PRICE_TOLERANCE_USD_T = 0.01


def plain_loop(case: Case, seconds: float) -> dict:
    """The paper's loop. Each iteration starts from scratch: relax, fix the grades, solve again."""
    clock, seen, plans = Clock(seconds), [], []
    prices, ending = None, "ten iterations"
    for _ in range(10):
        with clock.stage("build"):
            model = PricedModel(case, Options())
        prices = np.full(model.acid.shape, ACID_PRICE) if prices is None else prices
        problem = model.at_prices(prices)
        with clock.stage("relaxed_milp"):
            relaxation = solve_whole_milp(relaxed(problem), clock, 0.007)
        if plans and not clock.ran_out:
            plans[-1]["gap"] = gap_of(plans[-1]["value"], relaxation.bound)
        with clock.stage("fixed_grade_milp"):
            plan = (
                relaxation
                if relaxation.x is None
                else solve_whole_milp(fixed_grades(problem, relaxation.x), clock, 0.002)
            )
        if plan.x is None or clock.ran_out:
            ending = "unfinished" if clock.ran_out else "no plan"
            break
        point = model.price(plan.x, clock)
        plans.append({"value": point.value, "gap": None})
        seen.append(prices)
        prices = point.prices
        if any(np.abs(prices - earlier).mean() <= PRICE_TOLERANCE_USD_T for earlier in seen):
            plans[-1]["gap"] = (
                gap_of(point.value, relaxation.bound) if np.allclose(prices, seen[-1], atol=0.01) else None
            )
            ending = "settled or repeated"
            break
    best = min(plans, key=lambda plan: plan["gap"] or np.inf, default={"value": None, "gap": None})
    return best | {"status": f"{ending}, {len(plans)} done", "timings": clock.timings}


def scip(case: Case, seconds: float) -> dict:
    """SCIP on the exact model at one acid price, which is easier than the equilibrium."""
    priced = PricedModel(case, Options(acid_price=ACID_PRICE))
    problem = priced.at_prices(np.full(priced.acid.shape, ACID_PRICE))
    linear, p, model = problem.linear, problem.products, pyscipopt.Model()
    model.hideOutput()
    x = [
        model.addVar(vtype="B" if integer else "C", lb=0, ub=upper if np.isfinite(upper) else None, obj=cost)
        for integer, upper, cost in zip(linear.integer, linear.upper, linear.cost, strict=True)
    ]
    for r, (low, high) in enumerate(zip(linear.row_lower, linear.row_upper, strict=True)):
        entries = slice(*linear.matrix.indptr[r : r + 2])
        terms = zip(linear.matrix.data[entries], linear.matrix.indices[entries], strict=True)
        body = pyscipopt.quicksum(a * x[c] for a, c in terms)
        model.addCons(body == low if low == high else body <= high if np.isfinite(high) else body >= low)
    for z, g, y in zip(p.excess, p.level, p.tonnes, strict=True):
        model.addCons(x[z] == x[g] * x[y])
    model.setMaximize()
    model.setParam("limits/time", seconds)
    model.optimize()
    value = model.getObjVal() if model.getNSols() else None
    gap = None if value is None else gap_of(value, model.getDualbound())
    status = f"{model.getStatus()}, bound {model.getDualbound():.1f}"
    return {
        "value": value,
        "bound": model.getDualbound(),
        "gap": gap,
        "status": status,
        "timings": {"scip": model.getSolvingTime()},
    }


if __name__ == "__main__":
    method, folder, limit, out = sys.argv[1:]
    Path(out).write_text(json.dumps({"plain": plain_loop, "scip": scip}[method](load_case(folder), float(limit))))
