"""How much faster `smelterplan plan` is in this checkout than at a git revision, timed side by side.

    python benchmarks/against_release.py REVISION [--pairs N] [--only chile|ten-years]

`chile` is the README's first command, on the revision's own Chile case, as on a new machine: the user's cache is empty.
`ten-years` is planned in both views, with the user's cache as it is. Every command gets a new workspace.
Both versions are copied and compiled to bytecode, as an install would do, and use the libraries of this Python.
They take turns to go first. One pair of each command takes about three minutes; for medians, add --only and --pairs 3.
"""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from measure import measure

ROOT = Path(__file__).resolve().parents[1]
TEN_YEARS = ROOT.parent / "shared" / "cases" / "ten-years"
INSIDE_PACKAGE = ("flows", "tasks", "sql", "data")
"""The top-level folders that are installed inside `smelterplan`."""


def unpack(revision: str, folder: Path) -> Path:
    archive = folder.with_suffix(".zip")
    subprocess.run(["git", "archive", "--output", str(archive), revision], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, folder)
    return folder


def install(source: Path, folder: Path) -> Path:
    """Lay a source tree out as it is installed, and return the folder to put on Python's path."""
    package = folder / "smelterplan"
    no_bytecode = shutil.ignore_patterns("__pycache__")
    shutil.copytree(source / "smelterplan", package, ignore=no_bytecode)
    for name in INSIDE_PACKAGE:
        shutil.copytree(source / name, package / name, ignore=no_bytecode)
    compileall.compile_dir(package, quiet=1)
    return folder


def seconds_to_plan(installed: Path, words: list[str], new_machine: bool) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        env = {"PYTHONPATH": str(installed), "SMELTERPLAN_HOME": f"{scratch}/workspace"}
        if new_machine:
            env["XDG_CACHE_HOME"] = f"{scratch}/cache"  # Windows ignores this, and keeps its cache.
        seconds, _ = measure([sys.executable, "-P", "-m", "smelterplan", "plan", *words], env)
    return seconds


def compare(name: str, versions: dict[str, Path], words: list[str], pairs: int) -> None:
    times: dict[str, list[float]] = {version: [] for version in versions}
    for pair in range(pairs):
        for version in reversed(versions) if pair % 2 else versions:
            times[version].append(seconds_to_plan(versions[version], words, new_machine=name == "chile"))
    for version, seconds in times.items():
        each = ", ".join(f"{value:.1f}" for value in seconds)
        print(f"{name:<11}{version:<14}median {median(seconds):6.1f} s   ({each})")
    before, after = map(median, times.values())
    print(f"{name:<11}{'ratio':<14}{before / after:13.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("revision", help="the git revision to compare with")
    parser.add_argument("--pairs", type=int, default=1, help="how often each version runs each command")
    parser.add_argument("--only", choices=("chile", "ten-years"), help="time just this command")
    parser.add_argument("--ten-years", type=Path, default=TEN_YEARS, help="the folder of that case")
    args = parser.parse_args()
    if args.only != "chile" and not args.ten_years.is_dir():
        parser.error(f"{args.ten_years} is missing. Give --ten-years, or --only chile.")
    os.environ.pop("PREFECT_API_URL", None)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        release = unpack(args.revision, scratch / "release")
        versions = {args.revision: install(release, scratch / "old"), "this checkout": install(ROOT, scratch / "new")}
        commands = {
            "chile": [str(release / "data" / "chile")],
            "ten-years": [str(args.ten_years.resolve()), "--objective", "both"],
        }
        for name, words in commands.items():
            if args.only in (None, name):
                compare(name, versions, words, args.pairs)


if __name__ == "__main__":
    main()
