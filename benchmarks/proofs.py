"""Random small cases, with figures from 1e-3 to 1e15: false bounds, false "infeasible", and remedies that fail.

    python -m benchmarks.proofs [--first-seed 1000] [--count 200]

Each seed gives a case for each of the three properties of `tests/support/properties.py`. None needs a second solver.
An ending in capitals is a fault, and its seeds are listed.
"""

import argparse
import traceback
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.support.properties import PROPERTIES


def ending(check: Callable[[int], str], seed: int) -> str:
    try:
        return check(seed)
    except Exception:  # A failed audit, or an internal error.
        traceback.print_exc(limit=-1)
        return "ERROR"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--count", type=int, default=200)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.count)
    with ProcessPoolExecutor(2) as pool:
        for check in PROPERTIES:
            endings = defaultdict(list)
            for seed, name in zip(seeds, pool.map(partial(ending, check), seeds), strict=True):
                endings[name].append(seed)
            print(check.__doc__)
            for name, found in sorted(endings.items(), key=lambda item: -len(item[1])):
                print(f"{len(found):6} {name}{f': seeds {found}' if name.isupper() else ''}", flush=True)


if __name__ == "__main__":
    main()
