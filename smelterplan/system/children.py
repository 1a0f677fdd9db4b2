"""Child processes that end when their parent does, however it ends.

The parent holds the other end of the child's standard input. The system closes it when the parent dies, even by
SIGKILL, and the child exits when it reaches the end of its input. This works alike on every platform.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from smelterplan.system.logs import LOG_SETTING, rotated


def start_child(module: str, *arguments: str, log: Path, env: Mapping[str, str] | None = None) -> subprocess.Popen:
    """Run `module` with pipes for its input and output, and its errors in `log`. Ctrl-C does not reach it."""
    with rotated(log).open("ab") as errors:
        return subprocess.Popen(
            # -P: a file in the user's folder must not stand in for a library of the same name.
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env={**os.environ, "PYTHONIOENCODING": "utf-8", LOG_SETTING: str(log.absolute()), **(env or {})},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


def stop_child(child: subprocess.Popen, grace: float = 5.0) -> None:
    """Close the child's input and wait for it to exit. After `grace` seconds, kill it and its descendants."""
    assert child.stdin and child.stdout
    with suppress(OSError):
        child.stdin.close()
    try:
        with suppress(subprocess.TimeoutExpired):
            child.wait(grace)
    finally:
        if child.poll() is None:
            _kill_descendants(child.pid)
        child.kill()
        child.wait()
        child.stdout.close()


def send(pipe: Any, message: object) -> None:
    """Write a pickled message to the pipe, for `received_from` to read."""
    pipe.write(pickle.dumps(message))
    pipe.flush()


def received_from(pipe: Any, at_end: Callable[[], object] = lambda: None) -> queue.SimpleQueue:
    """Return a queue that a background thread fills with the messages that `send` writes to the pipe.

    When the pipe closes, `at_end` is called, and then None is put in the queue.
    """
    messages: queue.SimpleQueue = queue.SimpleQueue()

    def listen() -> None:
        try:
            with suppress(EOFError, pickle.UnpicklingError, OSError, ValueError):
                while True:
                    messages.put(pickle.load(pipe))
        finally:
            at_end()
            messages.put(None)

    threading.Thread(target=listen, daemon=True).start()
    return messages


def line_from(pipe: Any) -> str:
    """Wait for the next line that `send_line` writes to the pipe. Returns "" if the pipe closes first.

    A thread does the reading, because on Windows Ctrl-C cannot interrupt a blocking read.
    """
    lines: list[bytes] = []

    def listen() -> None:
        with suppress(OSError, ValueError):
            lines.append(pipe.readline())

    reader = threading.Thread(target=listen, daemon=True)
    reader.start()
    while reader.is_alive():
        reader.join(0.1)
    return b"".join(lines).decode().strip()


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """In the child: return the pipes from and to the parent, and redirect standard output to the log.

    After this, nothing that a library prints can get mixed up with the messages to the parent.
    """
    from_parent = os.fdopen(os.dup(0), "rb")
    to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return from_parent, to_parent


def send_line(to_parent: BinaryIO, line: str) -> None:
    """In the child: write one line of text to the parent, for `line_from` to read."""
    to_parent.write(f"{line}\n".encode())
    to_parent.flush()


def die_with_parent(from_parent: BinaryIO, before_exit: Callable[[], object] | None = None) -> None:
    """In the child: start a thread that waits for the parent to end, then calls `before_exit` and exits."""

    def watch() -> None:
        try:
            while os.read(from_parent.fileno(), 4096):
                pass
            if before_exit:
                before_exit()
        finally:
            end_process_tree()

    threading.Thread(target=watch, daemon=True).start()


def end_process_tree() -> NoReturn:
    """End this process at once, and every process that it started."""
    try:
        _kill_descendants(os.getpid())
    finally:
        os._exit(0)


def _kill_descendants(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()
