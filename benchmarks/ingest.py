"""Time and memory of reading inputs: `--help`, `check`, and a million contracts or assays, in CSV or a workbook.

    python benchmarks/ingest.py [--rows N] [--only WORD]

Each line is a whole process, start-up included. The large files are saved as a Spanish Excel saves them.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import COMMAND, measure

CASE = Path(__file__).parent / "cases" / "ten-years"
LARGE = {"contracts": "acid_contracts", "assays": "concentrate_assays", "workbook": "acid_contracts"}
INGEST = (
    "import sys; from pathlib import Path; from smelterplan.warehouse.vintages import ingest; "
    "assert len(ingest(Path(sys.argv[1]), sys.argv[2])[1][sys.argv[3]]) == int(sys.argv[4])"
)


def enlarged(folder: Path, table: str, rows: int, workbook: bool) -> Path:
    """The ten-year case, with `rows` rows drawn around those of one table."""
    random = np.random.default_rng(0)
    folder.mkdir()
    for file in CASE.iterdir():
        shutil.copyfile(file, folder / file.name)
    frame = pd.read_csv(CASE / f"{table}.csv").sample(rows, replace=True, random_state=0, ignore_index=True)
    for name in frame.select_dtypes("number"):
        frame[name] = (frame[name] * random.uniform(0.95, 1.05, rows)).round(2)
    days = pd.to_datetime(frame.date.str[:4]) + pd.to_timedelta(random.integers(0, 365, rows), unit="D")
    frame["date"] = days.map({day: f"{day:%d-%m-%Y}" for day in days.unique()})
    if "contract" in frame:
        frame["contract"] = [f"Nº {number:07d}" for number in range(rows)]
    if workbook:
        (folder / f"{table}.csv").unlink()
        frame.assign(date=days).to_excel(folder / f"{table}.xlsx", index=False, engine="xlsxwriter")
    else:
        frame.to_csv(folder / f"{table}.csv", sep=";", decimal=",", encoding="cp1252", index=False)
    return folder


def show(label: str, command: list[str]) -> None:
    seconds, megabytes = measure(command)
    print(f"{label:<50}{seconds:8.2f} s{megabytes:8.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000, help="rows of the large tables")
    parser.add_argument("--only", choices=("help", "check", *LARGE), help="measure just this")
    args = parser.parse_args()
    for word, argument in (("help", "--help"), ("check", "check")):
        if args.only in (None, word):
            show(f"smelterplan {argument}", [*COMMAND, argument])
    for word, table in LARGE.items():
        if args.only in (None, word):
            with tempfile.TemporaryDirectory() as scratch:
                case = enlarged(Path(scratch) / "case", table, args.rows, word == "workbook")
                command = [sys.executable, "-c", INGEST, f"{scratch}/workspace", str(case), table, str(args.rows)]
                show(f"{args.rows:,} rows, {word}: read, validate, store", command)


if __name__ == "__main__":
    main()
