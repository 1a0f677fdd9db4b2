"""The commands that the screens put in the queue, each with the page that it will write."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import PurePosixPath

from smelterplan.app.drafts import Draft, folder_name
from smelterplan.app.jobs import Job
from smelterplan.app.stored import COMPARISON_PAGE, MEMO, RUN_PAGE, STUDY_PAGE
from smelterplan.app.visit import Visit
from smelterplan.errors import UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.spelling import quoted
from smelterplan.language.text import Text, Words

Flags = Mapping[str, str | float | Sequence[str] | Sequence[float] | None]
"""A study's flags, by their names without the dashes. One that is None or empty is left out."""


def plan(visit: Visit, draft: Draft) -> Job:
    """Plan the draft in both views. As with any plan, it becomes the vintage in force."""
    folder = f"runs/{datetime.now():%Y%m%d-%H%M%S}-{folder_name(draft.case)}"
    title = Text("The plan of {case}")(case=draft.name)
    words = ["plan", draft.revisions[-1].inputs, "--out", folder]
    return visit.bench.jobs.add(title, words, visit.lang, f"{folder}/{RUN_PAGE}")


def study(visit: Visit, title: Words, name: str, case: Case, flags: Flags) -> Job:
    """Ask a study. The same question about the same inputs has the same folder, and so reuses its plans."""
    words = ["study", name, visit.bench.drafts.store(case), *_as_words(flags)]
    folder = f"studies/{folder_name(case)}-{name}-{_digest(words)}"
    page = f"{folder}/{STUDY_PAGE}"
    return visit.bench.jobs.add(title, [*words, "--out", folder], visit.lang, page, visit.filled_in_form)


def compare(visit: Visit, title: Words, a: str, b: str, *, explain: bool) -> Job:
    """Compare two runs, which are named by their folders within the workspace."""
    words = ["diff", f"./{a}", f"./{b}", *(["--explain"] if explain else [])]
    folder = f"app/comparisons/{_digest(words)}"
    page = f"{folder}/{COMPARISON_PAGE}"
    return visit.bench.jobs.add(title, [*words, "--out", page, "--memo", f"{folder}/{MEMO}"], visit.lang, page)


def report(visit: Visit, run: str) -> Job:
    """Write a run's page, workbook and memo in the visitor's language."""
    title = Text("The report of {run}")(run=PurePosixPath(run).name)
    return visit.bench.jobs.add(title, ["report", f"./{run}"], visit.lang, f"{run}/{RUN_PAGE}")


def replan(visit: Visit, case_name: str) -> Job:
    """Make the re-plan that an accepted refresh has left owing."""
    title = Text("The re-plan of {case}, after a refresh")(case=case_name)
    return visit.bench.jobs.add(title, ["refresh", f"--case={case_name}"], visit.lang, None)


def again(visit: Visit, job: Job) -> Job:
    """The same command, in the visitor's language. It reuses whatever the first one finished."""
    return visit.bench.jobs.add(job.title, job.words, visit.lang, job.page, job.form)


def _digest(words: Sequence[str]) -> str:
    return hashlib.sha256("\0".join(words).encode()).hexdigest()[:10]


def _as_words(flags: Flags) -> list[str]:
    """The flags as they would be typed. A user's name must never be taken for a flag."""
    words = []
    for flag, given in flags.items():
        listed = list(given) if isinstance(given, list | tuple) else [given]
        values = [_as_word(value) for value in listed if value is not None and value != ""]
        if len(values) == 1:
            words.append(f"--{flag}={values[0]}")
        elif values:
            for name in (value for value in listed if isinstance(value, str) and value.startswith("-")):
                refusal = Text("The name {name} starts with a dash, so it cannot stand in a list. Rename it.")
                raise UsageError(refusal(name=quoted(name)))
            words += [f"--{flag}", *values]
    return words


def _as_word(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
