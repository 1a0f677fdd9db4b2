"""Making a study, and reading its answers as DataFrames."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from smelterplan.api.plans import checked_arguments
from smelterplan.errors import UsageError, check_language
from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.spelling import did_you_mean
from smelterplan.language.text import Text
from smelterplan.runs.folder import read_json
from smelterplan.system.failures import system_errors_explained
from smelterplan.system.workspace import workspace_path

# The columns that these tables have even when they are empty.
_COLUMNS = {
    "findings": ["objective", "name", "label", "value_usd", "low_usd", "high_usd", "decided"],
    "who_pays": ["objective", "name", "party", "gain_usd"],
}


class Study:
    """A finished study, read from its folder. `study["findings"]` gives a table; docs/studies.md lists them."""

    def __init__(self, path: Path, record: dict[str, Any]) -> None:
        self._path = path
        self._record = record

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self.tables:
            raise KeyError(f"this study has no table {table!r}{did_you_mean(str(table), self.tables)}")
        rows = self._record[table]
        frame = pd.DataFrame(rows, columns=None if rows else _COLUMNS.get(table))
        return frame.astype({name: float for name in frame if name.endswith(("_usd", "_t"))})

    def __repr__(self) -> str:
        return f"<Study {self._record['study']} of {self._record['case']}, in {self.path}>"

    @property
    def tables(self) -> list[str]:
        """The names of its tables."""
        return [name for name, rows in self._record.items() if isinstance(rows, list) and name != "scenarios"]

    @property
    def path(self) -> Path:
        """Its folder, with the page and the workbook. The paths in `study["points"]` are relative to it."""
        return self._path


def study(
    case: Case,
    name: str,
    /,
    *,
    objective: str | None = None,
    scenarios: Sequence[str] = (),
    out: str | PathLike[str] | None = None,
    gap: float = 0.01,
    tighten_to: float | None = None,
    time_limit: float = 900,
    acid_price: float | None = None,
    workers: int | None = None,
    lang: str = "en",
    **flags: Any,
) -> Study:
    """Answer one question by planning a case several ways, as `smelterplan study NAME` does.

    It writes the study's page and workbook. After an interruption, the same call carries on.

    Args:
        case: The case to study.
        name: The study, such as `keep`, `standard` or `hedge`.
        objective: `market`, `national` or `both`. By default it is both, or the market alone with `acid_price`.
        scenarios: Names of the case's scenarios, to apply to every plan.
        out: The study's folder. By default it is in the workspace.
        gap: The optimality gap to prove for each plan, as a fraction of its value.
        tighten_to: The finer gap for plans whose difference is undecided. By default it is a fifth of `gap`.
        time_limit: Seconds for each plan.
        acid_price: One price of acid everywhere, in US$/t, in place of the market.
        workers: How many plans are solved at once. By default it is one for each core, up to four.
        lang: `en` or `es`, for the page and the workbook.
        **flags: The study's own flags, with underscores for hyphens.

    Returns:
        The study. A plan that is infeasible or fails raises nothing: its status is in the table `points`.

    Raises:
        SmelterplanError: If the question cannot be asked of this case.

    Example:
        >>> study(case, "standard", pollutant="so2", capture=[0.97, 0.98])["findings"]
    """
    # These bring in the charts, which are slow to import, and which a plan does not need.
    from smelterplan.studies.folder import check_folder, folder_of, held, write_study
    from smelterplan.studies.questions import question, views_of
    from smelterplan.studies.study import conduct
    from smelterplan.studies.sweep import Sweep
    from smelterplan.studies.workers import default_workers, run_here

    case, names, options = checked_arguments(case, scenarios, gap, time_limit, acid_price, objective or "both")
    views = views_of(name, objective, acid_price)
    finer_gap = gap / 5 if tighten_to is None else tighten_to
    worker_count = default_workers() if workers is None else workers
    if not (0 <= finer_gap < 1 and worker_count >= 1):
        raise UsageError(Text("tighten_to must be from 0 to below 1, and workers 1 or more."))
    check_language(lang)
    asked = question(name, flags)
    studies = workspace_path() / "studies"
    if out is None:
        folder = folder_of(studies, case, name, {**flags, "solving": (options, views, finer_gap)})
    else:
        folder = Path(out).expanduser().resolve()
    check_folder(folder)
    log = workspace_path() / "logs" / "solver.log"
    local_workers = partial(run_here, count=worker_count, log=log)
    sweep = Sweep(
        case,
        replace(options, threads=1),
        folder,
        local_workers,
        names,
        finer_gap,
        studies,
        threads=worker_count,
        log=log,
    )
    with system_errors_explained(), held(folder):
        result = conduct(asked, sweep, views)
        write_study(result.document, {"study": name, **result.record}, folder, lang)
    return open_study(folder)


def open_study(path: str | PathLike[str]) -> Study:
    """Read a finished study.

    Args:
        path: The folder of a study that `study` or a command made.

    Returns:
        The study. Nothing is solved again.

    Raises:
        SmelterplanError: If the folder has no finished study.
    """
    folder = Path(path).expanduser().resolve()
    if not (folder / "study.json").is_file():
        raise UsageError(
            Text("{path} has no study.json. Run its study again, which keeps the plans that it has.")(path=path)
        )
    return Study(folder, read_json(folder / "study.json"))
