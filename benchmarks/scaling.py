"""How time and memory grow with the case, whether the time limit is kept, and what small hard cases cost.

    python benchmarks/scaling.py [--only size limit small] [--seed 701] [--linked] [--limit SECONDS] [--count N]

Each run is a whole command on a synthetic case. Times are given as ratios too, since the machine's speed varies.
No tuning was done on the default seeds.
"""

import argparse
import json
import tempfile
from dataclasses import dataclass
from itertools import count, cycle
from pathlib import Path

from generate import CASES, generate, generate_districts
from measure import COMMAND, measure

VIEWS = ("market", "national")
DISTRICTS = (1, 3, 10)
"""Each has six smelters and 24 concentrators."""
ARSENIC_SHARES = (0.5, 0.25, 0.1)
STEEPNESS = 4
"""In the reference cases' acid market, nearly every small case has an equilibrium. In a steeper one, many have none."""
START_PRICES = (-20, 30, 120)


@dataclass(frozen=True)
class Result:
    seconds: float
    solving_seconds: float
    megabytes: float
    summary: dict

    @property
    def ending(self) -> str:
        gap = "no bound" if self.summary["gap"] is None else f"{self.summary['gap']:.2%}"
        return f"{gap}, {self.summary['status']}, {self.summary['stop_reason']}"


class Bench:
    """Writes cases and runs in a scratch folder."""

    def __init__(self, scratch: Path, args: argparse.Namespace) -> None:
        self.scratch = scratch
        self.args = args
        self._numbers = count()

    def new_folder(self) -> Path:
        return self.scratch / str(next(self._numbers))

    def districts(self, number: int) -> Path:
        return generate_districts(self.new_folder(), self.args.seed, number, self.args.linked)

    def plan(self, case: Path, *flags: str) -> Result:
        workspace = self.new_folder()
        run = workspace / "run"
        command = [*COMMAND, "plan", str(case), "--out", str(run), "--workspace", str(workspace), *flags]
        seconds, megabytes = measure(command)
        checkpoints = run.glob("**/iterations/*/checkpoint.json")
        solving = sum(json.loads(file.read_text())["record"]["seconds"] for file in checkpoints)
        return Result(seconds, solving, megabytes, json.loads((run / "summary.json").read_text()))


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.0f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def size(bench: Bench) -> None:
    title = "Size. The target is 1% at 60 smelters, in at most 12 times the six-smelter command, under 4,000 MB."
    heading(title, "view", "smelters", "s", "of which solving", "ratio", "MB", "ending")
    cases = {number: bench.districts(number) for number in DISTRICTS}
    for view in VIEWS:
        results = {}
        for number, case in cases.items():
            result = results[number] = bench.plan(case, "--objective", view)
            ratio = f"{result.seconds / results[1].seconds:.1f}"
            row(view, 6 * number, result.seconds, result.solving_seconds, ratio, result.megabytes, result.ending)


def limit(bench: Bench) -> None:
    title = "The time limit, at 60 smelters. The target is a ratio of at most 1.10, and a bound."
    heading(title, "view", "limit, s", "solving, s", "ratio", "whole command, s", "ending")
    case = bench.districts(DISTRICTS[-1])
    seconds = bench.args.limit
    for view in VIEWS:
        result = bench.plan(case, "--objective", view, "--time-limit", str(seconds))
        ratio = f"{result.solving_seconds / seconds:.2f}"
        row(view, seconds, result.solving_seconds, ratio, result.seconds, result.ending)


def small(bench: Bench) -> None:
    title = "Two smelters, in both views. With no equilibrium, the targets are a ratio of 1 and a spread of 1%."
    heading(title, "case", "s", "ratio", "the market's ending", "US$ million from −20, 30 and 120", "spread")
    reference = bench.plan(CASES / "ten-years")
    row("ten-years", reference.seconds, "1.00", reference.ending, "", "")
    seeds = range(bench.args.seed, bench.args.seed + bench.args.count)
    for seed, share in zip(seeds, cycle(ARSENIC_SHARES)):
        case = generate(bench.new_folder(), seed, "small", arsenic=share, steepness=STEEPNESS)
        result = bench.plan(case)
        from_starts = ["", ""] if result.summary["proven"] else values_from_starts(bench, case)
        ratio = f"{result.seconds / reference.seconds:.2f}"
        row(f"seed {seed}, caps × {share}", result.seconds, ratio, result.ending, *from_starts)


def values_from_starts(bench: Bench, case: Path) -> list[str]:
    """The value added from each starting price, and their spread as a share of the greatest."""
    results = [bench.plan(case, "--objective", "market", f"--start-price={price}") for price in START_PRICES]
    values = [result.summary["value_added_usd"] / 1e6 for result in results]
    return [", ".join(f"{value:.1f}" for value in values), f"{(max(values) - min(values)) / max(values):.2%}"]


def main() -> None:
    parts = {part.__name__: part for part in (size, limit, small)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--seed", type=int, default=701, help="that of the large cases, and the first of the small")
    parser.add_argument("--linked", action="store_true", help="let concentrate go from each district to the next")
    parser.add_argument("--limit", type=float, default=45.0, help="the time limit to try, in seconds")
    parser.add_argument("--count", type=int, default=6, help="how many small cases to draw")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), args)
        # The first command on a machine fills caches, so it is not timed.
        bench.plan(generate(bench.new_folder(), args.seed, "small"), "--acid-price", "30")
        for name in args.only:
            parts[name](bench)


if __name__ == "__main__":
    main()
