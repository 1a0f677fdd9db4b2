"""Reading a run folder. It needs nothing outside the folder, and never writes to it."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from smelterplan.errors import AuditError, UsageError
from smelterplan.inputs.case.case import Case
from smelterplan.language.text import Words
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
from smelterplan.system.paths import with_room

FORMAT_VERSION = 1

MANIFEST = "manifest.json"
SUMMARY = "summary.json"
CHECKPOINT = "checkpoint.json"
UNFINISHED = "UNFINISHED"
"""A marker file: the first thing written in a run folder, and removed when there is nothing left to do."""
STATE_PREFIX, RESPONSE_PREFIX = "state_", "response_"
NATIONAL = "national"
"""The folder, inside an equilibrium's, of the country's best plan for the same case."""
ROOM_IN_RUN = 90
"""The characters that the path of a run's deepest file may add to its folder's."""
ROOM_FOR_RUN = 70 + ROOM_IN_RUN
"""The same, with the folder's own name."""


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

        return open_case(self.path / "inputs")

    @cached_property
    def options(self) -> Options:
        return Options(**self.manifest["options"])

    @cached_property
    def summary(self) -> dict[str, Any]:
        if not (self.path / SUMMARY).exists():
            raise UsageError(f"The run {self.path} is unfinished. Run its plan command again to carry on.")
        return read_json(self.path / SUMMARY)

    @property
    def warnings(self) -> list[Words]:
        return list(self.summary["warnings"])

    @property
    def causes(self) -> list[Words]:
        return list(self.summary["causes"])

    @cached_property
    def plan(self) -> Tables:
        """The delivered `PLAN_TABLES`, `shadow_prices` and, if its run states a national value, `NATIONAL_TABLES`."""
        if self.summary["status"] in ("infeasible", "failed"):
            raise UsageError(f"The run {self.path} has no plan: its status is {self.summary['status']}.")
        names = [*PLAN_TABLES, "shadow_prices", *(NATIONAL_TABLES if "national_value_usd" in self.summary else ())]
        return with_idle({name: read_table(self.path / "plan" / f"{name}.parquet") for name in names})

    @property
    def is_national(self) -> bool:
        return self.options.objective == "national"

    @cached_property
    def national(self) -> "Run | None":
        """The run of the country's best plan that was made beside this one, finished or not."""
        return open_run(self.path / NATIONAL) if (self.path / NATIONAL / MANIFEST).exists() else None

    @property
    def alternatives(self) -> list[Alternative]:
        """With no equilibrium, the plans that alternate. The first is the delivered one."""
        return [Alternative(**each) for each in self.summary.get("alternatives", ())]

    @property
    def close_calls(self) -> list[CloseCall]:
        """Those that were found. A study's runs, and older runs, were not searched for any."""
        return [CloseCall(**each) for each in self.summary.get("close_calls") or ()]

    def plan_of(self, alternative: Alternative) -> Tables:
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
        """The iterations that have a checkpoint."""
        return sorted(int(folder.name) for folder in self.path.glob("iterations/*") if folder.name.isdecimal())

    @property
    def records(self) -> list[Record]:
        return [self.record(number) for number in self.numbers]

    @property
    def seconds_left(self) -> float:
        """Of its time limit, after the iterations so far."""
        return max(self.options.time_limit - sum(record.seconds for record in self.records), 0.0)

    def checkpoint_path(self, number: int) -> Path:
        return self.path / "iterations" / f"{number:03d}"

    def record(self, number: int) -> Record:
        if number not in self.numbers:
            raise UsageError(f"The run {self.path} has no iteration {number}: it has {len(self.numbers)}.")
        return Record(**read_json(self.checkpoint_path(number) / CHECKPOINT)["record"])

    def iteration(self, number: int) -> Iteration:
        record, folder = self.record(number), self.checkpoint_path(number)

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


def open_run(path: Path | str) -> Run:
    """Open a run folder, finished or not. Raises UsageError if it is not one, or is in a newer format."""
    folder = with_room(Path(path).expanduser().resolve(), ROOM_IN_RUN)
    if not (folder / MANIFEST).is_file():
        if (folder / SUMMARY).is_file() and (folder / "inputs").is_dir():
            raise AuditError(f"{folder / MANIFEST} is missing. Restore it from a copy of the run.")
        problem = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise UsageError(f"{path} is not a run: {problem}. `smelterplan runs` lists the runs.")
    manifest = read_json(folder / MANIFEST)
    version = manifest.get("format_version")
    if not isinstance(version, int):
        raise AuditError(f"{folder / MANIFEST} is not a run's manifest: it has no format_version.")
    if version > FORMAT_VERSION:
        raise UsageError(
            f"The run {folder} is in format {version}, and this smelterplan reads up to format {FORMAT_VERSION}. "
            "Upgrade smelterplan to open it."
        )
    return Run(folder, manifest)


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, FileNotFoundError) as error:
        raise AuditError(f"{path} is damaged or missing ({error}).") from error
    if not isinstance(content, dict):
        raise AuditError(f"{path} is damaged: it does not hold a JSON object.")
    return content


def read_table(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path)
    except (ValueError, OSError) as error:
        raise AuditError(f"{path} is damaged or missing ({error}).") from error
