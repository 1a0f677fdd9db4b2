"""The time and peak memory of a command."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

COMMAND = [sys.executable, "-c", "import sys; from smelterplan.cli import main; sys.exit(main())"]


def measure(command: list[str], env: dict[str, str] | None = None) -> tuple[float, float]:
    """Seconds, and the most MB that the command and its children held at once."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen(command, stdout=output, stderr=output, env={**os.environ, **(env or {})})
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
            with suppress(subprocess.TimeoutExpired, psutil.TimeoutExpired):
                process.wait(min(0.01 + (time.perf_counter() - start) / 50, 0.5))
        seconds = time.perf_counter() - start
        if process.wait():
            output.seek(0)
            sys.exit(f"{command} failed with exit code {process.wait()}:\n{output.read()}")
    return seconds, peak / 1e6
