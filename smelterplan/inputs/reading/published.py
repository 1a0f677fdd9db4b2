"""A publisher's workbook, read as the case's `published_blocks` and `published_names` say."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.build import grades_of
from smelterplan.inputs.case.case import CaseSettings
from smelterplan.inputs.case.columns import Column, Table
from smelterplan.inputs.case.frames import FILE, ROW, loose_table
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.spelling import did_you_mean, fold, quoted
from smelterplan.inputs.reading.batch import Batch
from smelterplan.inputs.reading.blocks import Block, Series, blocks_in, name_key, titles_of
from smelterplan.inputs.reading.conversion import conversion_note, in_concentrate, rounded
from smelterplan.inputs.reading.files import content_of, table_named
from smelterplan.inputs.reading.grid import Grid, refusal
from smelterplan.inputs.reading.headers import exact_column
from smelterplan.inputs.reading.margins import is_total
from smelterplan.inputs.reading.measures import measure_of
from smelterplan.inputs.reading.published_series import by_year, unit_of
from smelterplan.inputs.reading.workbook import read_workbook
from smelterplan.language.text import Text


@dataclass(frozen=True)
class Feed:
    """Rows of a table that give one of its figures."""

    table: Table
    rows: pd.DataFrame


def feeds_of(batch: Batch, settings: CaseSettings, tables: Mapping[str, pd.DataFrame]) -> Iterator[Feed]:
    """The rows that each declared block of the publishers' workbooks gives. Faults and notes are added to the batch."""
    declared = declared_blocks(tables["published_blocks"])
    sheets: dict[str, list[Grid]] = {spec["block"]: [] for spec in declared}
    for path in batch.others:
        try:
            content = content_of(path)
            for name, grid in sheets_in(path, content, declared):
                sheets[name].append(grid)
                batch.files[f"{name} of {grid.file}"] = grid.file, hashlib.sha256(content).hexdigest()
        except InputError as error:
            batch.faults += error.faults
    for spec in (spec for spec in declared if sheets[spec["block"]]):
        try:
            yield _BlockReader(spec, batch, settings, tables).feed(sheets[spec["block"]])
        except InputError as error:
            batch.faults += error.faults


def declared_blocks(published_blocks: pd.DataFrame) -> list[dict[str, Any]]:
    return published_blocks.dropna(subset=["title", "table"]).to_dict("records")


def sheets_in(path: Path, content: bytes, declared: list[dict[str, Any]]) -> list[tuple[str, Grid]]:
    """The workbook's sheets that hold a declared block, each with that block's name.

    A sheet is recognised by its title, since its number may change with each edition.
    """
    heads = read_workbook(path.name, content, lambda _: True, rows=15) if declared else {}
    found = [
        (spec["block"], name)
        for name, grid in heads.items()
        for spec in declared
        if any(fold(title).startswith(fold(spec["title"])) for title in titles_of(grid))
    ]
    if not found:
        problem = Text("it is not named after a table, and none of its sheets has a title that the case knows")
        raise refusal(path.name, problem, Text("name it after its table; `smelterplan map` drafts how to read it"))
    grids = read_workbook(path.name, content, {name for _, name in found}.__contains__)
    return [(block, grids[name]) for block, name in found]


def target_of(spec: Mapping[str, Any]) -> tuple[Table, Column]:
    """The table and the column that a row of `published_blocks` feeds. Raises InputError if it cannot be fed."""
    table = TABLES.get(table_named(spec["table"]) or "")
    name = exact_column(table, spec["column"]) if table and pd.notna(spec["column"]) else None
    if table and name and "year" in table.keys and measure_of(table[name]) in ("mass", "money", "price"):
        return table, table[name]
    problem = Text("{figure} is no figure of a table by year")(figure=f"{spec['table']}.{spec['column']}")
    raise InputError(
        [Fault(spec[FILE], problem, Text("name a forecast or a history, and its column"), spec[ROW], "column")]
    )


class _BlockReader:
    """Reads the block that one row of `published_blocks`, `spec`, declares."""

    def __init__(
        self, spec: dict[str, Any], batch: Batch, settings: CaseSettings, tables: Mapping[str, pd.DataFrame]
    ) -> None:
        self.spec = spec
        self.batch = batch
        self.settings = settings
        self.tables = tables
        self.table, self.column = target_of(spec)
        names = tables["published_names"].dropna(subset=["block", "published"])
        self.names = names[names.block.map(fold) == fold(spec["block"])]
        self.key = next((key for key in self.table.keys if key != "year"), None)

    def feed(self, grids: list[Grid]) -> Feed:
        """The rows that the block gives, from all the sheets that have its title.

        Where sheets cover the same year, a yearly figure is preferred to one made of months, and then the sheet that
        reaches the latest year.
        """
        blocks = [block for grid in grids if (block := self._block_of(grid))]
        if not blocks:
            problem = Text("it has the title of the block {block}, but no such block of years")(
                block=self.spec["block"]
            )
            raise refusal(grids[0].file, problem, Text("correct its title or heading in published_blocks"))
        blocks.sort(key=lambda block: (block.series[0].cells.month.nunique() > 1, -block.series[0].cells.year.max()))
        self._check_names(blocks)
        parts = pd.concat([self._part(row, blocks) for row in self.names.dropna(subset="name").itertuples()])
        # A sum is given only for the years that all its parts have.
        needed = parts.groupby("name").part.transform("nunique")
        parts = parts[parts.groupby(["name", "year"]).part.transform("count") == needed]
        rows = parts.groupby(["name", "year"], as_index=False).agg(value=("value", "sum"), exact=("exact", "all"))
        too_early = rows.year < self.spec["from_year"]  # Never true if from_year is empty.
        rows = rows[~too_early].reset_index(drop=True)
        file = blocks[0].file
        cells = {"year": rows.year, self.column.name: rounded(rows.value.round(3))}
        cells["source"] = rows.exact.map({True: "derived", False: "assumed"}) + f": {file}"
        frame = loose_table(self.table, pd.DataFrame(cells | ({self.key: rows["name"]} if self.key else {})))
        # A Text is callable, and `assign` would call it.
        return Feed(self.table, frame.assign(**{FILE: str(file), ROW: blocks[0].row}))

    def _block_of(self, grid: Grid) -> Block | None:
        heading = fold(self.spec["heading"]) if pd.notna(self.spec["heading"]) else ""
        return next((b for b in blocks_in(grid) if b.series and fold(b.heading).startswith(heading)), None)

    def _check_names(self, blocks: list[Block]) -> None:
        """Raise InputError if the sheets have a name that `published_names` lacks, or lack one that it uses."""
        if "*" not in set(self.names.published) and (faults := list(self._new_names(blocks))):
            raise InputError(faults)
        in_sheets = {name_key(series.name) for block in blocks for series in block.series}
        used = self.names.dropna(subset="name").published.unique()
        gone = [name for name in used if name_key(name) not in in_sheets]
        fix = Text("correct the block {block} in published_names")(block=self.spec["block"])
        if gone:
            raise refusal(blocks[0].file, Text("it has no {name}")(name=quoted(gone[0])), fix)
        if not len(used):
            raise refusal(blocks[0].file, Text("none of its names is taken"), fix)

    def _new_names(self, blocks: list[Block]) -> Iterator[Fault]:
        """A fault for each series, other than a total, that `published_names` does not list."""
        listed = {name_key(name) for name in self.names.published}
        fix = Text("add it to published_names for the block {block}, with no name if it is to be left out")
        for block in blocks:
            for series in block.series:
                if name_key(series.name) not in listed and not is_total(series.name):
                    hint = did_you_mean(series.name, self.names.published)
                    problem = Text("the name {name} is new{hint}")(name=quoted(series.name), hint=hint)
                    yield Fault(block.file, problem, fix(block=self.spec["block"]), series.row)

    def _part(self, row: Any, blocks: list[Block]) -> pd.DataFrame:
        """The yearly figures that one row of `published_names` adds to its name in the case.

        The column `exact` is false where a figure rests on an assumption: a share, an inflation rate or a held mean.
        """
        found = [(b, s) for b in blocks for s in b.series if name_key(s.name) == name_key(row.published)]
        for (previous_block, _), (block, series) in pairwise(found):
            if block is previous_block:
                problem = Text("the name {name} is there twice")(name=quoted(row.published))
                raise refusal(block.file, problem, Text("tell them apart in a copy of the file"), series.row)
        values = pd.concat([self._values(block, series, row.name) for block, series in found])
        values = values[~values.index.duplicated()].sort_index() * (1 if pd.isna(row.share) else row.share)
        if pd.notna(inflation := self.spec["inflation"]):
            values /= (1 + inflation) ** (values.index - self.spec["money_year"])
        exact = (pd.isna(row.share) or row.share == 1) and pd.isna(inflation)
        part = pd.DataFrame({"year": values.index, "value": values.to_numpy(), "exact": exact})
        if pd.notna(row.hold_years) and len(values):
            later = sorted(
                {int(year) for year in self.tables[self.table.name].year.dropna() if year > values.index[-1]}
            )
            held = {"year": later, "value": values.iloc[-int(row.hold_years) :].mean(), "exact": False}
            part = pd.concat([part, pd.DataFrame(held)])
        return part.assign(name=row.name if self.key else "", part=row.Index)

    def _values(self, block: Block, series: Series, name: str) -> pd.Series:
        """One series by year, in the unit of the column that it feeds. `name` is its name in the case."""
        unit = unit_of(block, series, self.table, self.column, self.spec["unit"] if pd.notna(self.spec["unit"]) else "")
        values = by_year(block, series, self.column, unit, self.batch.style)
        if (
            not unit.is_plain
            and (note := conversion_note(block.file, None, self.column, unit)) not in self.batch.warnings
        ):
            self.batch.warnings.append(note)
        if unit.basis == "fine":
            return in_concentrate(values, pd.Series(name, values.index), self._grades)
        return values

    @cached_property
    def _grades(self) -> pd.DataFrame:
        return grades_of(self.settings, self.tables["concentrate_assays"])
