"""Two edits to `chile`, a cost and a price path, told apart by `diff --explain`. The target is under two minutes.

    python benchmarks/explain.py [--keep DIR]

It plans the case before and after the edits, and times only the explanation. It needs two otherwise idle cores.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import pandas as pd
from measure import COMMAND, measure

from smelterplan.inputs.reading.load import locate_case

EDITS = {"furnaces": ("cost_usd_t", 1.25), "prices": ("treatment_usd_t", 1.5)}
"""Each table's edited column, and the factor by which it is raised."""


def write_edited(folder: Path) -> None:
    folder.mkdir(parents=True)
    for file in filter(Path.is_file, locate_case("chile").iterdir()):
        if file.stem in EDITS:
            column, factor = EDITS[file.stem]
            table = pd.read_csv(file, dtype=str)
            table[column] = (table[column].astype(float) * factor).round(2)
            table.to_csv(folder / file.name, index=False)
        elif file.suffix in (".csv", ".toml"):
            (folder / file.name).write_bytes(file.read_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, help="a new folder in which to keep the runs and the page")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        write_edited(folder / "edited")
        flags = ["--workspace", str(folder / "workspace"), "--lang", "en"]
        a, b = str(folder / "a"), str(folder / "b")
        for case, out in (("chile", a), (str(folder / "edited"), b)):
            measure([*COMMAND, "plan", case, "--objective", "market", "--out", out, *flags])
        command = [*COMMAND, "diff", a, b, "--explain", "--out", str(folder / "why.html"), *flags]
        seconds, megabytes = measure(command)
        # The second time, the plan between the two is found in the workspace.
        printed = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=True).stdout
    steps = [f"{number}. {table}.{column}" for number, (table, (column, _)) in enumerate(EDITS.items(), 1)]
    told_apart = all(step in printed for step in steps)
    print(printed)
    print("| run | s | MB | told apart |\n|---|---|---|---|")
    print(f"| diff --explain | {seconds:.0f} | {megabytes:.0f} | {'yes' if told_apart else 'no'} |")


if __name__ == "__main__":
    main()
