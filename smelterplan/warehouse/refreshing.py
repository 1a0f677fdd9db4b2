"""Reading a refresh's files and merging them into a vintage's tables, in memory. Nothing is stored here."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.case import Case, CaseSettings
from smelterplan.inputs.case.frames import placed
from smelterplan.inputs.case.names import unify_names
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.reading.batch import Batch, read_batch
from smelterplan.inputs.reading.cells import Style
from smelterplan.inputs.reading.files import SETTINGS
from smelterplan.inputs.reading.published import feeds_of
from smelterplan.language.text import Text
from smelterplan.warehouse.merge import drop_incomplete_rows, merge, warn_of_losses
from smelterplan.warehouse.unit_changes import unit_changes


@dataclass(frozen=True)
class Merged:
    """A vintage's tables with new files merged in. They have not been validated yet."""

    batch: Batch
    settings: CaseSettings
    tables: dict[str, pd.DataFrame]
    stored_places: list[Text]
    """What a fault gives as its file when its row comes from the vintage: one name for each table."""
    unit_changes: list[Fault]
    """A fault for each column whose new figures look like the old ones in another unit."""

    def case(self) -> Case:
        """Validate the tables, and build the case. Raises InputError with every fault."""
        try:
            case = self.batch.case(self.settings, self.tables)
        except InputError as error:
            raise InputError(map(self._with_translatable_place, error.faults)) from None
        return replace(case, warnings=tuple(map(self._with_translatable_place, case.warnings)))

    def _with_translatable_place(self, fault: Fault) -> Fault:
        """A frame keeps only the English of each row's place, so the message is put back in the fault."""
        return replace(fault, file=next((place for place in self.stored_places if place == fault.file), fault.file))


def merge_files(
    vintage: int | None,
    settings: CaseSettings,
    style: Style,
    stored: Mapping[str, pd.DataFrame],
    files: Sequence[Path],
    by_row: bool,
) -> Merged:
    """Read `files`, which hold our own tables or are a publisher's workbooks, and merge them into a vintage.

    `vintage` is None if the `stored` tables are those of a case that is not in the warehouse.
    """
    place = Text("{table} of vintage {vintage}") if vintage else Text("{table} of the case")
    places = {name: place(table=name, vintage=vintage) for name in stored}
    old = {name: placed(frame, str(places[name])) for name, frame in stored.items()}
    batch = read_batch([Path(file) for file in files], style, refreshing=True)
    if batch.settings and batch.settings.name != settings.name:
        problem = Text("these are the settings of the case {found}, not of {expected}")(
            found=repr(batch.settings.name), expected=repr(settings.name)
        )
        fix = Text("load another case with `smelterplan plan`")
        batch.faults.append(Fault(batch.files[SETTINGS][0], problem, fix))
    settings = batch.settings or settings
    batch.settle(settings, old)
    tables = {name: frame for name, frame in old.items() if name not in batch.present}
    # For each table that is refreshed only in part, the columns that our own files give.
    given_columns: dict[str, set[str]] = defaultdict(set)
    for name, new in unify_names(batch.tables, old).items():
        before = unify_names({name: old[name]}, {**old, **batch.tables})[name]
        not_given = batch.raw[name].not_given
        tables[name], warnings = merge(TABLES[name], before, new, not_given, by_row)
        batch.warnings += warnings
        batch.warnings += warn_of_losses(TABLES[name], batch.raw[name].file, before, tables[name])
        if not_given:
            given_columns[name] |= set(new.dropna(axis=1, how="all"))
    if batch.others and not batch.faults:
        for feed in feeds_of(batch, settings, tables):
            name = feed.table.name
            rows = unify_names({name: feed.rows}, tables)[name]
            tables[name], _ = merge(feed.table, tables[name], rows, feed.table.names, by_row=True)
            given_columns.setdefault(name, set())
    for name, given in given_columns.items():
        horizon = range(settings.first_year, settings.last_year + 1)
        tables[name], warnings = drop_incomplete_rows(TABLES[name], tables[name], given, horizon)
        batch.warnings += warnings
    changed = [name for name in tables if tables[name] is not old[name] and not batch.faults]
    suspected = [
        batch.reworded(fault) for name in changed for fault in unit_changes(TABLES[name], old[name], tables[name])
    ]
    return Merged(batch, settings, tables, list(places.values()), suspected)
