"""The product, the paper's plain loop and SCIP, side by side. It needs two otherwise idle cores, for an hour or so.

    python benchmarks/solving.py [--only WORD ...] [--patience SECONDS]

Each line is a whole process, start-up and report included. Memory is the peak of its whole process tree.
"""

import argparse
import json
import os
import platform
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from generate import CASES, generate
from measure import COMMAND, measure

TEN, TWENTY = CASES / "ten-years", CASES / "twenty-years"
FIXED, MARKET, NATIONAL = ["--acid-price", "30"], ["--objective", "market"], ["--objective", "national"]
TIGHT_SEEDS = range(401, 406)
# No tuning was done on these seeds.
RUNS: dict[str, tuple[Path | str | dict, list[str]]] = {
    "ten-years": (TEN, MARKET),
    "ten-years at 30": (TEN, FIXED),
    "ten-years, national": (TEN, NATIONAL),
    "twenty-years": (TWENTY, MARKET),
    "twenty-years at 30": (TWENTY, FIXED),
    "ten-years at 30, gap 0.002": (TEN, [*FIXED, "--gap", "0.002"]),
    **{f"start price {price}": (TEN, [*MARKET, f"--start-price={price}"]) for price in (-20, 30, 120)},
    "time limit 15": (TWENTY, [*MARKET, "--time-limit", "15"]),
    "chile, both views": ("chile", []),
    **{
        f"{name} at 30, {ipopt}": (case, FIXED)
        for name, case in (("seed 106", {"seed": 106}), ("tight seed 405", {"seed": 405, "arsenic": 0.25}))
        for ipopt in ("with Ipopt", "without Ipopt")
    },
    "ten-years, without Ipopt": (TEN, MARKET),
    "scale x1": ({"seed": 105}, FIXED),
    "scale x10 concentrators": ({"seed": 105, "concentrators": 10}, FIXED),
    "scale x10 contracts and assays": ({"seed": 105, "records": 10}, FIXED),
    **{
        f"caps x{share}, seed {seed}, {view}": ({"seed": seed, "arsenic": share}, [*flags, "--time-limit", "150"])
        for seed in TIGHT_SEEDS
        for share in (0.25, 0.1)
        for view, flags in (("at 30", FIXED), ("national", NATIONAL))
    },
}


def show(name: str, seconds: float, megabytes: float, result: dict) -> None:
    value = "none" if result["value"] is None else f"{result['value']:.1f}"
    gap = "none" if result["gap"] is None else f"{result['gap']:.2%}"
    timings = Counter(result["timings"]) + Counter({"outside solving": seconds - sum(result["timings"].values())})
    spent = ", ".join(f"{stage} {s:.0f}" for stage, s in timings.most_common() if s >= 0.5)
    print(f"| {name} | {seconds:.0f} | {value} | {gap} | {megabytes:.0f} | {result['status']} | {spent} |", flush=True)


def product(name: str, folder: Path) -> float:
    case, flags = RUNS[name]
    case = generate(folder / "case", **case) if isinstance(case, dict) else case
    run = folder / "run"
    env = {}
    if "without Ipopt" in name:
        folder.mkdir(exist_ok=True)
        (folder / "cyipopt.py").write_text("raise ImportError")
        env = {"PYTHONPATH": str(folder)}
    command = [*COMMAND, "plan", str(case), "--out", str(run), "--workspace", str(folder), *flags]
    seconds, megabytes = measure(command, env)
    summary, timings = json.loads((run / "summary.json").read_text()), Counter[str]()
    for checkpoint in run.glob("iterations/*/checkpoint.json"):
        timings.update(json.loads(checkpoint.read_text())["record"]["timings"])
    status = f"{summary['status']}, {summary['stop_reason']}, {summary['iterations']} iterations"
    value = "national_value_usd" if summary["status"] == "national" else "value_added_usd"
    result = {"value": summary[value] / 1e6, "gap": summary["gap"], "status": status, "timings": timings}
    show(name, seconds, megabytes, result)
    return seconds


def rival(name: str, method: str, limit: float, folder: Path) -> None:
    out = folder / f"{method}.json"
    command = [sys.executable, str(Path(__file__).with_name("rivals.py")), method, str(TEN), str(limit), str(out)]
    show(name, *measure(command, {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}), json.loads(out.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", nargs="+", default=[""], help="runs whose names hold one of these; or rivals")
    parser.add_argument("--patience", type=float, default=3600, help="seconds after which the plain loop is stopped")
    args = parser.parse_args()
    rivals = any(word in "rivals" for word in args.only)
    names = [
        n for n in RUNS if any(word in n for word in args.only) or (rivals and RUNS[n] in ((TEN, MARKET), (TEN, FIXED)))
    ]
    memory = psutil.virtual_memory().total / 2**30
    print(f"{platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, Python {platform.python_version()}\n")
    print("| run | s | value, US$ million | gap | MB | ending | where the seconds went |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        seconds = {name: product(name, Path(scratch) / str(n)) for n, name in enumerate(names)}
        if rivals:
            # Each has one thread, so they run at once.
            with ThreadPoolExecutor(2) as pool:
                loop = pool.submit(rival, "plain loop, ten-years", "plain", args.patience, Path(scratch))
                rival("SCIP, ten-years at 30", "scip", 10 * seconds["ten-years at 30"], Path(scratch))
                loop.result()


if __name__ == "__main__":
    main()
