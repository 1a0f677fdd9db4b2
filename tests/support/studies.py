"""The figures of `tiny_case`, worked on paper, and ways to read a study's document."""

import pickle
from collections import defaultdict
from contextlib import AbstractContextManager
from functools import partial

from smelterplan.errors import SolveError
from smelterplan.language.text import Text, show
from smelterplan.report.rendering.blocks import Bullets, Table
from smelterplan.runs.folder import open_run
from tests.support.builder import tiny_case

ACID_PRICE = 30.0
ACID_PER_T = 0.3 * 0.9 * 0.98 * 98.079 / 32.065
SO2_PER_T = 0.3 * 0.9 * 0.02 * 64.066 / 32.065
EXPORT_VALUE = 0.3 * 0.96 * (8000 - 180) - 80 - 50
STATE_MARGIN = 0.98 * 0.3 * (8000 - 100) - EXPORT_VALUE
MARGIN = STATE_MARGIN - 50 + ACID_PER_T * (ACID_PRICE - 5)
"""US$ added by each tonne smelted. The furnace takes 100,000 t."""

case_of = partial(tiny_case, validate=False)


class SolverHere(AbstractContextManager):
    def __init__(self, log, cancelled=None):
        self.histories = defaultdict(list)

    def begin(self, *_, seconds):
        """There is no other process, so the work is done when its answer is asked for."""

    def answer(self, work, path, number, seconds):
        from smelterplan.pipeline.solver_process import _works
        from smelterplan.planning.robustness.job import run_jobs
        from smelterplan.planning.views import step

        if work == "jobs":
            return run_jobs(pickle.loads(path), number)
        if work == "close_calls":
            return _works()[work](path, number)
        if work != "step":
            raise SolveError("No study uses shadow prices.")
        run, history = open_run(path), self.histories[path]
        history.append(step(run.case, run.options, history, run.previous))
        return history[-1]

    def __exit__(self, *_):
        pass


def said(answer, lang="en"):
    return " ".join(show(sentence, lang) for sentence in answer.sentences)


def told(study, lang="en"):
    """All the words of a study's page, but for its tables."""
    blocks = [block for section in study.document.sections for block in section.blocks]
    words = [
        *study.document.paragraphs,
        *(item for b in blocks for item in (b.items if isinstance(b, Bullets) else [b])),
    ]
    return " ".join(show(each, lang) for each in words if isinstance(each, Text | str))


def table(document, section, number=0):
    """A section's table, as each row's cells by its first."""
    (blocks,) = (each.blocks for each in document.sections if show(each.title, "en") == section)
    rows = [block for block in blocks if isinstance(block, Table)][number].rows
    return {show(row[0], "en"): list(row[1:]) for row in rows}
