"""The time and size of a run's report: `python benchmarks/report.py RUN`.

It times the whole `smelterplan report` command, start-up included, on a copy of the run.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from smelterplan.errors import SmelterplanError
from smelterplan.runs.folder import open_run

REPEATS = 3


def seconds_to_write(folder: Path, lang: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "smelterplan", "report", str(folder), "--lang", lang]
    if code := subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
        sys.exit(code)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", metavar="RUN", help="a finished run's folder; it is left as it is")
    try:
        run = open_run(parser.parse_args().run)
    except SmelterplanError as error:
        parser.error(str(error))
    print(f"{run.case.settings.name}: {len(run.case.years)} years, {len(run.case['smelters'])} smelters")
    print(f"{'language':<10}{'median s':>10}{'slowest s':>11}{'page MB':>9}{'workbook MB':>13}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(run.path, Path(scratch) / run.name))
        for lang in ("en", "es"):
            times = [seconds_to_write(folder, lang) for _ in range(REPEATS)]
            page, workbook = ((folder / name).stat().st_size / 1e6 for name in ("report.html", "plan.xlsx"))
            print(f"{lang:<10}{statistics.median(times):>10.1f}{max(times):>11.1f}{page:>9.2f}{workbook:>13.2f}")


if __name__ == "__main__":
    main()
