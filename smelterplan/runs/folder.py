"""Reading a run folder. It needs nothing outside the folder, and never writes to it."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from smelterplan.errors import AuditError, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Text, Words
from smelterplan.records import (
    NATIONAL_TABLES,
    PLAN_TABLES,
    Alternative,
    CloseCall,
    Iteration,
    Options,
    Record,
    Tables,
    with_idle,
)
from smelterplan.runs.messages import read_messages
from smelterplan.system.files import hash_files
from smelterplan.system.paths import with_room

FORMAT_VERSION = 1

MANIFEST = "manifest.json"
SUMMARY = "summary.json"
CHECKPOINT = "checkpoint.json"
UNFINISHED = "UNFINISHED"
"""A marker file: the first thing written in a run folder, and removed when there is nothing left to do."""
STATE_PREFIX = "state_"
RESPONSE_PREFIX = "response_"
NATIONAL = "national"
"""The subfolder of an equilibrium's run that holds the run of the country's best plan for the same case."""
ROOM_IN_RUN = 90
"""The most characters that a file inside a run adds to the path of the run's folder. Windows limits a path's length."""
ROOM_FOR_RUN = 70 + ROOM_IN_RUN
"""The most characters that a run adds to the path of its parent folder: its own name, and `ROOM_IN_RUN`."""


@dataclass(frozen=True, eq=False)
class Run:
    """A run folder. Each part is read when first asked for."""

    path: Path
    manifest: dict[str, Any]

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def finished(self) -> bool:
        return not (self.path / UNFINISHED).exists()

    @property
    def has_plan(self) -> bool:
        return (self.path / SUMMARY).exists() and self.summary["status"] not in ("infeasible", "failed")

    @cached_property
    def case(self) -> Case:
        """The case as it was solved, with its scenarios applied."""
        from smelterplan.inputs.case.store import open_case

        inputs = self.path / "inputs"
        # Both views of a run have the same inputs. As one case they are read once, and share what is cached of it.
        first_view = self.path.parent / "inputs"
        return open_case(first_view if self.name == NATIONAL and _have_same_files(inputs, first_view) else inputs)

    @cached_property
    def options(self) -> Options:
        return Options(**self.manifest["options"])

    @cached_property
    def summary(self) -> dict[str, Any]:
        if not (self.path / SUMMARY).exists():
            raise UsageError(
                Text("The run {path} is unfinished. Run its plan command again to carry on.")(path=self.path)
            )
        return read_json(self.path / SUMMARY)

    @property
    def warnings(self) -> list[Words]:
        """The summary's warnings. One whose id and fields were not stored is plain English."""
        return read_messages(self.summary, "warnings")

    @property
    def causes(self) -> list[Words]:
        """The reasons why the run has no plan. One whose id and fields were not stored is plain English."""
        return read_messages(self.summary, "causes")

    @cached_property
    def plan(self) -> Tables:
        """The delivered `PLAN_TABLES`, `shadow_prices` and, if its run states a national value, `NATIONAL_TABLES`."""
        if self.summary["status"] in ("infeasible", "failed"):
            message = Text("The run {path} has no plan: its status is {status}.")
            raise UsageError(message(path=self.path, status=self.summary["status"]))
        names = [*PLAN_TABLES, "shadow_prices", *(NATIONAL_TABLES if "national_value_usd" in self.summary else ())]
        return with_idle({name: read_table(self.path / "plan" / f"{name}.parquet") for name in names})

    @property
    def is_national(self) -> bool:
        return self.options.objective == "national"

    @cached_property
    def national(self) -> "Run | None":
        """The run of the country's best plan that is stored inside this one, finished or not, if there is one."""
        return open_run(self.path / NATIONAL) if (self.path / NATIONAL / MANIFEST).exists() else None

    @property
    def alternatives(self) -> list[Alternative]:
        """The plans that the iterations alternate between if there is no equilibrium. The first is delivered."""
        return [Alternative(**entry) for entry in self.summary.get("alternatives", ())]

    @property
    def close_calls(self) -> list[CloseCall]:
        """The decisions that would cost little to reverse.

        The list is empty for a study's runs and for older runs, which were not searched for close calls.
        """
        return [CloseCall(**entry) for entry in self.summary.get("close_calls") or ()]

    def plan_of(self, alternative: Alternative) -> Tables:
        """The tables of one of the `alternatives`."""
        iteration = self.iteration(alternative.iteration)
        return iteration.response if alternative.response else iteration.plan

    @cached_property
    def previous(self) -> Tables | None:
        """The earlier run's plan that this one started from, if it is a re-plan."""
        folder = self.path / "previous"
        return with_idle({file.stem: read_table(file) for file in sorted(folder.glob("[!.]*.parquet"))}) or None

    @cached_property
    def regressions(self) -> Tables:
        """The price regressions' `estimates`, and the `points` that they were fitted to."""
        return {name: read_table(self.path / "regressions" / f"{name}.parquet") for name in ("estimates", "points")}

    @property
    def numbers(self) -> list[int]:
        """The numbers of the iterations that have a checkpoint, in order."""
        return sorted(int(folder.name) for folder in self.path.glob("iterations/*") if folder.name.isdecimal())

    @property
    def records(self) -> list[Record]:
        return [self.record(number) for number in self.numbers]

    @property
    def seconds_left(self) -> float:
        """What remains of the run's time limit after the iterations so far."""
        return max(self.options.time_limit - sum(record.seconds for record in self.records), 0.0)

    def checkpoint_path(self, number: int) -> Path:
        return self.path / "iterations" / f"{number:03d}"

    def record(self, number: int) -> Record:
        """An iteration's figures, without its tables."""
        if number not in self.numbers:
            message = Text("The run {path} has no iteration {number}: it has {count}.")
            raise UsageError(message(path=self.path, number=number, count=len(self.numbers)))
        return Record(**read_json(self.checkpoint_path(number) / CHECKPOINT)["record"])

    def iteration(self, number: int) -> Iteration:
        """An iteration's figures and tables, read from its checkpoint."""
        record = self.record(number)
        folder = self.checkpoint_path(number)

        def tables(prefix: str) -> Tables:
            return {
                file.stem.removeprefix(prefix): read_table(file) for file in sorted(folder.glob(f"{prefix}*.parquet"))
            }

        return Iteration(
            record=record,
            plan=with_idle({name: read_table(folder / f"{name}.parquet") for name in PLAN_TABLES}),
            state=tables(STATE_PREFIX),
            response=with_idle(tables(RESPONSE_PREFIX)),
        )


def _have_same_files(one: Path, other: Path) -> bool:
    try:
        return other.is_dir() and hash_files(one, one) == hash_files(other, other)
    except OSError:
        return False


def open_run(path: Path | str) -> Run:
    """Open a run folder, finished or not. Raises UsageError if it is not one, or is in a newer format."""
    folder = with_room(Path(path).expanduser().resolve(), ROOM_IN_RUN)
    if not (folder / MANIFEST).is_file():
        if (folder / SUMMARY).is_file() and (folder / "inputs").is_dir():
            message = Text("{path} is missing. Restore it from a copy of the run.")
            raise AuditError(message(path=folder / MANIFEST))
        if folder.is_dir():
            message = Text("{path} is not a run: it has no {file}. `smelterplan runs` lists the runs.")
            raise UsageError(message(path=path, file=MANIFEST))
        message = Text("{path} is not a run: there is no such folder. `smelterplan runs` lists the runs.")
        raise UsageError(message(path=path))
    manifest = read_json(folder / MANIFEST)
    version = manifest.get("format_version")
    if not isinstance(version, int):
        message = Text("{path} is not a run's manifest: it has no format_version.")
        raise AuditError(message(path=folder / MANIFEST))
    if version > FORMAT_VERSION:
        message = Text(
            "The run {path} is in format {version}, and this smelterplan reads up to format {newest}. "
            "Upgrade smelterplan to open it."
        )
        raise UsageError(message(path=folder, version=version, newest=FORMAT_VERSION))
    return Run(folder, manifest)


def read_json(path: Path) -> dict[str, Any]:
    """Read a JSON object. Raises AuditError if the file is missing or holds anything else."""
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, FileNotFoundError) as error:
        raise _unreadable(path, error) from error
    if not isinstance(content, dict):
        raise AuditError(Text("{path} is damaged: it does not hold a JSON object.")(path=path))
    return content


def read_table(path: Path) -> pd.DataFrame:
    """Read a Parquet file. Raises AuditError if it is missing or damaged."""
    try:
        # For tables this small, pandas' own reader and Arrow's threads take over twice as long.
        with path.open("rb") as file:
            return pq.ParquetFile(file).read(use_threads=False).to_pandas(use_threads=False)
    except (ValueError, OSError) as error:
        raise _unreadable(path, error) from error


def _unreadable(path: Path, error: Exception) -> AuditError:
    return AuditError(Text("{path} is damaged or missing ({error}).")(path=path, error=str(error)))
