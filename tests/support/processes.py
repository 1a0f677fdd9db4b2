"""The command line as a user runs it, in a process of its own."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil
from pandas.testing import assert_frame_equal

PATIENCE = 600
"""Seconds before a wait is called a hang. It is no measure of speed."""


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


class Command:
    """`smelterplan ARGS` under way, with its output so far, and every process that it has been seen to start."""

    def __init__(self, *arguments, workspace, url=None, env=None):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")}
        settings = {"SMELTERPLAN_HOME": str(workspace), **({"PREFECT_API_URL": url} if url else {}), **(env or {})}
        self.process = psutil.Popen(
            [sys.executable, "-m", "smelterplan", *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            env=inherited | settings,
        )
        self.out, self.err, self.children = [], [], set()
        self.times = [time.monotonic()]
        """When it started, and when each line came."""
        pipes = ((self.process.stdout, self.out), (self.process.stderr, self.err))
        self._readers = [threading.Thread(target=self._read, args=pipe, daemon=True) for pipe in pipes]
        for reader in self._readers:
            reader.start()

    def _read(self, pipe, lines):
        with pipe:
            for line in pipe:
                self.note_children()
                self.times.append(time.monotonic())
                lines.append(line)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.kill()
            self.finish()

    @property
    def output(self):
        return "".join(self.err + self.out)

    def note_children(self):
        with suppress(psutil.Error):
            self.children |= set(self.process.children(recursive=True))

    def child(self, module):
        self.note_children()
        return next((child for child in self.children if alive(child) and module in child.cmdline()), None)

    def until(self, condition, what):
        """Wait for something that must happen before the command ends."""

        def met():
            ended = self.process.poll() is not None
            result = condition()
            assert result or not ended, f"it ended before {what}:\n{self.output}"
            return result

        return wait_for(met, what)

    def until_it_says(self, text):
        self.until(lambda: text in self.output, repr(text))

    def kill(self):
        self.note_children()
        with suppress(psutil.NoSuchProcess):
            self.process.kill()

    def finish(self):
        """The exit code, once the command has ended and has left no process behind."""
        code = self.process.wait(PATIENCE)
        for reader in self._readers:
            reader.join()
        wait_for(lambda: not any(map(alive, self.children)), "its processes to end")
        return int(code)


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_same_plan(run, other):
    assert run.summary == other.summary
    assert run.plan.keys() == other.plan.keys()
    for name, table in run.plan.items():
        assert_frame_equal(table, other.plan[name], check_exact=True, obj=name)
    if other.national:
        assert_same_plan(run.national, other.national)
