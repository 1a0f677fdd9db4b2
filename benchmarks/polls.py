"""How much a thousand empty polls grow a workspace: those of `serve --once`, and those of a running `serve`.

    python benchmarks/polls.py [--polls N] [--only once|serve]

`serve --once` is called in this process, and one more call is timed as a process of its own. `serve` is the real
command, with its server and worker, but it polls twice a second. What Prefect writes by the hour, whatever the polls,
is therefore measured over only some minutes. Neither has a job due. The target is under 1 MB.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import COMMAND, measure

from smelterplan import cli

FAST_SERVE = """
import sys
from smelterplan.cli import main
from smelterplan.flows import due, poller

def counted(workspace, ask=due.is_anything_due):
    print("poll", flush=True)
    return ask(workspace)

poller.POLL_SECONDS = 0
due.is_anything_due = counted
sys.exit(main())
"""
SETTLING_POLLS = 40
"""The first polls of `serve` are not counted, since its worker is still starting."""


def size_of(workspace: Path) -> int:
    return sum(path.stat().st_size for path in workspace.rglob("*") if path.is_file())


def show(label: str, polls: int, grown: int, seconds: float) -> None:
    print(f"{label:<14}{polls:6,} polls in {seconds:5.0f} s: grown by {grown / 1e6:6.3f} MB", flush=True)


def once(workspace: Path, polls: int) -> None:
    words = ["serve", "--once", "--log", "--workspace", str(workspace)]
    start = time.perf_counter()
    for _ in range(polls):
        assert cli.main(words) == 0
    show("serve --once", polls, size_of(workspace), time.perf_counter() - start)
    seconds, megabytes = measure([*COMMAND, *words])
    print(f"one such poll, as a process: {seconds:.2f} s, {megabytes:.0f} MB of memory", flush=True)


def serve(workspace: Path, polls: int) -> None:
    command = [sys.executable, "-P", "-c", FAST_SERVE, "serve", "--port", "0", "--workspace", str(workspace)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        made = (line for line in process.stdout if line == "poll\n")
        try:
            for _ in range(SETTLING_POLLS):
                next(made)
            before, start = size_of(workspace), time.perf_counter()
            for _ in range(polls):
                next(made)
            show("serve", polls, size_of(workspace) - before, time.perf_counter() - start)
        finally:
            process.terminate()
            process.communicate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--polls", type=int, default=1000, help="empty polls of each kind")
    parser.add_argument("--only", choices=("once", "serve"), help="measure just this")
    args = parser.parse_args()
    os.environ.pop("PREFECT_API_URL", None)
    for kind in (once, serve):
        if args.only in (None, kind.__name__):
            with tempfile.TemporaryDirectory() as scratch:
                kind(Path(scratch), args.polls)


if __name__ == "__main__":
    main()
