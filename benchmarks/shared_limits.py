"""`ten-years` under a binding national cap, beside the ordinary case. It needs two otherwise idle cores.

    python benchmarks/shared_limits.py [--pollutant so2] [--shares 0.75 0.5] [--seed N]

The cap starts in the fourth year, at a share of what the ordinary plan emits on average from then on.
"""

import argparse
import json
import shutil
import tempfile
from pathlib import Path

import pandas as pd
from generate import CASES, generate
from measure import COMMAND, measure

VIEWS = {"at 30": ["--acid-price", "30"], "national": ["--objective", "national"], "market": ["--objective", "market"]}


def plan(name: str, case: Path, flags: list[str], folder: Path, ordinary_seconds: float | None = None) -> float:
    command = [*COMMAND, "plan", str(case), "--out", str(folder / "run"), "--workspace", str(folder), *flags]
    seconds, _ = measure([*command, "--time-limit", "200"])
    summary = json.loads((folder / "run" / "summary.json").read_text())
    value = summary["national_value_usd" if summary["status"] == "national" else "value_added_usd"] / 1e6
    ratio = f"{seconds / ordinary_seconds:.1f}" if ordinary_seconds else ""
    print(
        f"| {name} | {seconds:.0f} | {ratio} | {value:.1f} | {summary['gap']:.2%} | {summary['status']} |", flush=True
    )
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--pollutant", default="so2")
    parser.add_argument("--shares", nargs="+", type=float, default=[0.75, 0.5])
    parser.add_argument("--views", nargs="+", choices=VIEWS, default=list(VIEWS))
    parser.add_argument("--seed", type=int, help="a case drawn around ten-years, in its place")
    args = parser.parse_args()
    print("| run | s | times the ordinary | value | gap | status |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        case = CASES / "ten-years" if args.seed is None else generate(Path(scratch) / "drawn", args.seed)
        for view in args.views:
            folder = Path(scratch) / view
            ordinary_seconds = plan(view, case, VIEWS[view], folder)
            emissions = pd.read_parquet(folder / "run" / "plan" / "emissions.parquet")
            yearly_t = emissions[emissions.pollutant == args.pollutant].groupby("year").emission_t.sum().iloc[3:]
            for share in args.shares:
                capped = shutil.copytree(case, folder / str(share) / "case")
                cap = {"limit": "Cap", "from_year": yearly_t.index[0], "pollutant": args.pollutant}
                rows = pd.DataFrame([cap | {"maximum": round(share * yearly_t.mean()), "source": "synthetic"}])
                rows.to_csv(capped / "shared_limits.csv", index=False)
                plan(f"{view}, cap at {share:.0%}", capped, VIEWS[view], capped.parent, ordinary_seconds)


if __name__ == "__main__":
    main()
