"""The loop against brute force, on synthetic one-year cases in which each smelter closes, stays or builds.

    python -m benchmarks.lumpy [--first SEED] [--count N]

Each choice is large enough to move the acid price. With one concentrate the model is linear once they are made, so
trying them all gives every plan's true gap, with no bound and no search.
"""

import argparse
import random
from collections import Counter
from itertools import product

import numpy as np

from smelterplan.inputs.case.case import Case
from smelterplan.planning.equilibrium.priced_model import priced_model_of
from smelterplan.planning.equilibrium.settling import settle
from smelterplan.records import Options
from smelterplan.solve.clock import Clock
from smelterplan.solve.gap import gap_of
from smelterplan.solve.linear import Floats
from smelterplan.solve.local_search import LocalSearch
from smelterplan.solve.patterns import Combination, combination_where
from tests.support.builder import tiny_case
from tests.support.solved import solve

OPTIONS = Options(threads=1)


def lumpy_case(seed: int) -> Case:
    draw = random.Random(seed)
    names, between = ["Smelter", "B", "C"][: draw.choice([2, 3])], draw.uniform

    def project(name: str) -> dict[str, object]:
        size, cost = between(4e4, 1e5), between(10, 200)
        terms = {"min_size": size, "max_size": size, "life_years": 1, "capex_usd_per_size": cost}
        return {"project": f"P{name}", "unit": f"A{name}", **terms}

    return tiny_case(
        validate=False,
        smelters=[{"smelter": n, "fixed_cost_usd": between(0, 70e6)} for n in names],
        furnaces=[
            {"furnace": f"F{n}", "smelter": n, "capacity_t": between(2e5, 4e5), "min_utilisation": 0.6} for n in names
        ],
        concentrate_forecast=[{"production_t": between(6e5, 1.2e6)}],
        precipitators=[{"precipitator": f"E{n}", "smelter": n, "capacity_nm3_h": 1e6} for n in names],
        acid_plants=[{"acid_plant": f"A{n}", "smelter": n, "capacity_nm3_h": between(0, 3e4)} for n in names],
        acid_forecast=[*({"node": n} for n in names), {"demand_t": between(1.5e5, 7e5)}],
        projects=[project(n) for n in names],
    )


def least_gap(case: Case) -> float:
    """Of every set of decisions, each settled with the market and held against all the others at its prices."""
    model, clock = priced_model_of(case, OPTIONS), Clock()

    def combination(levels: dict[str, int]) -> Combination:
        return combination_where(model.problem, lambda family, index: levels[index[0]] > (family == "in_service"))

    def best(prices: Floats, choices: list[Combination]) -> LocalSearch:
        search = LocalSearch(model.at_prices(prices), clock, 1e-6, None)
        search.try_combinations(choices)
        return search

    names = list(model.data.smelters)
    every = [combination(dict(zip(names, levels, strict=True))) for levels in product(range(3), repeat=len(names))]
    starts = (best(np.full(model.acid.shape, 50.0), [choice]).best for choice in every)
    points = [settle(model, start.x, clock) for start in starts if start]
    return min(gap_of(point.value, best(point.prices, every).value) for point in points)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first", type=int, default=3000, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="how many cases")
    args = parser.parse_args()
    tally: Counter[str] = Counter()
    for seed in range(args.first, args.first + args.count):
        case = lumpy_case(seed)
        outcome, least = solve(case, OPTIONS)[0], least_gap(case)
        assert outcome.gap is not None
        if outcome.gap < least - 1e-4:
            verdict = "a gap below that of brute force"
        elif outcome.proven:
            verdict = "equilibrium found"
        elif least <= OPTIONS.gap:
            verdict = "equilibrium missed"
        else:
            verdict = "none exists; a gap within a point of the least " + (
                "found" if outcome.gap <= least + OPTIONS.gap else "missed"
            )
        tally[verdict] += 1
        if not verdict.endswith("found"):
            print(f"seed {seed}: {verdict}: {outcome.gap:.2%} against {least:.2%}", flush=True)
    for verdict, count in tally.most_common():
        print(f"{count:5d}  {verdict}")


if __name__ == "__main__":
    main()
