"""The studies that have a target, on `chile`, beside its national plan. It needs two otherwise idle cores.

    python benchmarks/studies.py [--only WORD ...] [--keep DIR]

Each line is a whole command in a new workspace, so it solves every plan that it uses.
"""

import argparse
import json
import tempfile
from pathlib import Path

from measure import COMMAND, measure

NATIONAL = ["--objective", "national"]
RUNS = {
    "national plan": ["plan", *NATIONAL],
    "margins": ["study", "margins", *NATIONAL],
    "margins, both views": ["study", "margins"],
    "hedge": ["study", "hedge"],
    "standard": ["study", "standard", "--pollutant", "so2", "--capture", "0.97", "0.98", "0.99", *NATIONAL],
    "instruments": ["study", "instruments", "--pollutant", "so2", "--capture", "0.98", "--from-year", "2031"],
}


def outcome(out: Path) -> str:
    if (out / "summary.json").exists():
        return f"gap {json.loads((out / 'summary.json').read_text())['gap']:.2%}"
    findings = json.loads((out / "study.json").read_text(encoding="utf-8"))["findings"]
    if (first := findings[0])["name"] == "expected":
        return f"gap {first['high_usd'] / first['value_usd'] - 1:.2%}"
    return f"{sum(finding['decided'] for finding in findings)} of {len(findings)} decided"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", nargs="+", default=[""], help="runs whose names hold one of these")
    parser.add_argument("--keep", type=Path, help="a new folder in which to keep the results")
    args = parser.parse_args()
    print("| run | s | MB | result |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in (name for name in RUNS if any(word in name for word in args.only)):
            folder = (args.keep or Path(scratch)) / name
            flags = ["--out", str(folder / "out"), "--workspace", str(folder)]
            seconds, megabytes = measure([*COMMAND, *RUNS[name], *flags])
            print(f"| {name} | {seconds:.0f} | {megabytes:.0f} | {outcome(folder / 'out')} |", flush=True)


if __name__ == "__main__":
    main()
