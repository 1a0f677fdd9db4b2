"""Store a small workspace, with its warehouse and one run, as the fixture of the present formats.

    python -m tests.released.make_stored

Run it once for each new format. It never replaces a fixture: every later version must open the old ones as they are.
"""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from smelterplan.runs.folder import FORMAT_VERSION
from smelterplan.warehouse.vintages import ingest, refresh
from tests.support.runs import write_short_case

HERE = Path(__file__).parent


def anonymous(member):
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return None if Path(member.name).name in ("report.html", "plan.xlsx", "memo.docx", ".lock") else member


def main():
    migrations = len(list((HERE.parents[1] / "sql" / "migrations").glob("*.sql")))
    target = HERE / f"run-{FORMAT_VERSION}-warehouse-{migrations}.tar.xz"
    if target.exists():
        sys.exit(f"{target.name} is already stored.")
    with tempfile.TemporaryDirectory() as folder:
        workspace = Path(folder)
        first, _ = ingest(workspace, write_short_case(workspace / "short"))
        # A forecast that leaves out most nodes gives the second vintage, and so its run, a warning to store.
        forecast = workspace / "acid_forecast.csv"
        forecast.write_text("node,year,demand_t,supply_t\nAlfa,1998,260000,0\n")
        second, _ = refresh(workspace, first, [forecast])
        command = [sys.executable, "-m", "smelterplan", "plan", "--vintage", str(second), "--out", "runs/stored"]
        subprocess.run(command, check=True, cwd=workspace, env={**os.environ, "SMELTERPLAN_HOME": folder})
        with tarfile.open(target, "w:xz") as archive:
            for path in [*workspace.glob("*.duckdb"), workspace / "runs" / "stored"]:
                archive.add(path, path.relative_to(workspace), filter=anonymous)


if __name__ == "__main__":
    main()
