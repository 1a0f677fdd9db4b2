"""New files merged into a vintage's tables, before anything is stored."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.names import unify_names
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.reading.batch import Batch, read_batch
from smelterplan.inputs.reading.cells import Style
from smelterplan.inputs.reading.files import SETTINGS
from smelterplan.inputs.reading.published import feeds_of
from smelterplan.warehouse.merge import completed, merge
from smelterplan.warehouse.unit_changes import unit_changes


@dataclass(frozen=True)
class Merged:
    batch: Batch
    settings: CaseSettings
    tables: dict[str, pd.DataFrame]
    doubts: list[Fault]
    """The columns that look like a change of unit."""

    def case(self) -> Case:
        """Raises InputError with every fault."""
        return self.batch.case(self.settings, self.tables)


def merged(
    settings: CaseSettings, style: Style, old: Mapping[str, pd.DataFrame], files: Sequence[Path], by_row: bool
) -> Merged:
    batch = read_batch([Path(file) for file in files], style, refreshing=True)
    if batch.settings and batch.settings.name != settings.name:
        problem = f"these are the settings of the case {batch.settings.name!r}, not of {settings.name!r}"
        batch.faults.append(Fault(batch.files[SETTINGS][0], problem, "load another case with `smelterplan plan`"))
    settings = batch.settings or settings
    batch.settle(settings, old)
    tables = {name: frame for name, frame in old.items() if name not in batch.present}
    in_part: dict[str, set[str]] = defaultdict(set)
    for name, new in unify_names(batch.tables, old).items():
        before, not_given = unify_names({name: old[name]}, {**old, **batch.tables})[name], batch.raw[name].not_given
        tables[name], warnings = merge(TABLES[name], before, new, not_given, by_row)
        batch.warnings += warnings
        if not_given:
            in_part[name] |= set(new.dropna(axis=1, how="all"))
    for feed in feeds_of(batch, settings, tables) if batch.others and not batch.faults else ():
        name = feed.table.name
        rows = unify_names({name: feed.rows}, tables)[name]
        tables[name], _ = merge(feed.table, tables[name], rows, feed.table.names, by_row=True)
        in_part.setdefault(name, set())
    for name, given in in_part.items():
        horizon = range(settings.first_year, settings.last_year + 1)
        tables[name], warnings = completed(TABLES[name], tables[name], given, horizon)
        batch.warnings += warnings
    changed = [name for name in tables if tables[name] is not old[name] and not batch.faults]
    doubts = [
        batch.reworded(fault) for name in changed for fault in unit_changes(TABLES[name], old[name], tables[name])
    ]
    return Merged(batch, settings, tables, doubts)
