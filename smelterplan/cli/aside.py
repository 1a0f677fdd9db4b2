"""Great Expectations in a second process, so that its import overlaps the rest of a check.

The import takes as long as all else that `check` does. Until it ends, the work goes on as if each cell were sound.
Nothing is returned or raised before every answer is in, and if one is bad the work is done again on the true answers.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path
from typing import Any, TypeVar

from smelterplan.internals.great_expectations import ENGINE, Engine, Unmet, unmet
from smelterplan.system.children import start_child, stop_child, take_pipes

Result = TypeVar("Result")


def validating_aside(work: Callable[[], Result]) -> Result:
    """What `work` gives. It may be called twice, so it must not print or store anything."""
    if not _worthwhile():
        return work()
    child, line = start_child(__name__, log=Path(os.devnull)), ThreadPoolExecutor(1)
    try:
        ready = line.submit(_ask, child, ())
        return hopefully(work, lambda *question: line.submit(_ask, child, question), ready.done)
    except ChildProcessError:
        return _afresh(work, unmet)
    finally:
        child.kill()
        line.shutdown(cancel_futures=True)
        stop_child(child)


def _worthwhile() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores != 1 and "great_expectations" not in sys.modules


def hopefully(work: Callable[[], Result], ask: Callable[..., Future[list[Unmet]]], ready: Callable[[], bool]) -> Result:
    owed: list[Future[list[Unmet]]] = []

    def hope(*question: Any) -> list[Unmet]:
        if not owed and ready():
            return ask(*question).result()
        owed.append(ask(*question))
        return []

    try:
        result = _afresh(work, hope)
    except Exception:  # Bad cells can break any later step, and then they are the fault to tell.
        if not any(answer.result() for answer in owed):
            raise
    else:
        if not any(answer.result() for answer in owed):
            return result
    return _afresh(work, lambda *question: ask(*question).result())


def _afresh(work: Callable[[], Result], engine: Engine) -> Result:
    from smelterplan.validation.cache import forget_passed

    context = copy_context()
    context.run(ENGINE.set, engine)
    try:
        return context.run(work)
    finally:
        forget_passed()


def _ask(child: subprocess.Popen, question: tuple) -> list[Unmet]:
    assert child.stdin and child.stdout
    try:
        pickle.dump(question, child.stdin)
        child.stdin.flush()
        return pickle.load(child.stdout)
    except (OSError, EOFError, pickle.UnpicklingError) as error:
        raise ChildProcessError from error


def _answer() -> None:
    """In the child, until the parent has gone. The empty question asks only whether it is ready."""
    gc.disable()
    questions, answers = take_pipes()
    import pandas as pd

    unmet(pd.DataFrame(), [])
    gc.freeze()
    gc.enable()
    with suppress(EOFError, BrokenPipeError):
        while True:
            question = pickle.load(questions)
            pickle.dump(unmet(*question) if question else [], answers)
            answers.flush()


if __name__ == "__main__":
    _answer()
