"""Random cases of two smelters: how many end unproven, and whether any bound is below SCIP's plan.

    python -m benchmarks.small_cases [--first-seed 1000] [--count 200]

Half have tight arsenic caps, and half the further economics. They take turns at a fixed price, for the country and in
the market. In the market a proof may not exist, and a better response then shows that.
"""

import argparse
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.rivals import ACID_PRICE, scip
from smelterplan.errors import InfeasibleError, SolveError
from tests.support.random_cases import random_case
from tests.support.solved import solved

VIEWS = ({"acid_price": ACID_PRICE}, {"objective": "national"}, {})


def ending(seed: int) -> tuple[str, float]:
    view = VIEWS[seed % 3]
    case = random_case(seed, years=1 + seed // 12 % 3, further=seed // 3 % 2, tight=seed // 6 % 2)
    began = time.monotonic()
    try:
        result = solved(case, threads=1, time_limit=60, **view)
    except InfeasibleError:
        seconds = time.monotonic() - began
        return "no plan, proven" if scip(case, 10)["value"] is None else "WRONGLY INFEASIBLE", seconds
    except SolveError:
        return "UNDECIDED", time.monotonic() - began
    outcome, seconds = result.outcome, time.monotonic() - began
    if "acid_price" in view and (scip(case, 10)["value"] or -1e9) > outcome.bound_usd / 1e6 + 1e-3:
        return "FALSE BOUND", seconds
    if outcome.proven:
        return "proven to 1%", seconds
    return "refuted by a better response" if result.history[outcome.iteration - 1].response else "LOOSE BOUND", seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--count", type=int, default=200)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.count)
    with ProcessPoolExecutor(2) as pool:
        endings = dict(zip(seeds, pool.map(ending, seeds), strict=True))
    for name, count in Counter(name for name, _ in endings.values()).most_common():
        found = {seed: seconds for seed, (each, seconds) in endings.items() if each == name}
        slowest = max(found, key=found.__getitem__)
        which = f"; seeds {list(found)}" if name.isupper() else ""
        print(f"{count:4} {name}; the slowest took {found[slowest]:.0f} s (seed {slowest}){which}")


if __name__ == "__main__":
    main()
