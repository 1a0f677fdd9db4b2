"""The validated, immutable case."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.pollutants import POLLUTANTS, Pollutant
from smelterplan.inputs.case.schema import TABLES


@dataclass(frozen=True)
class CaseSettings:
    """The figures of `case.toml`."""

    name: str
    description: str
    first_year: int
    last_year: int
    discount_rate: float
    payable_copper: float
    arsenic_free_pct: float
    arsenic_penalty_usd_t_per_pct: float
    assay_years: int
    closure_at_horizon: bool = False
    years_after_horizon: int = 0
    decide_by: int | None = None
    money: str = ""


@dataclass(frozen=True, eq=False)
class Case:
    """Everything a plan is made from. `case["furnaces"]` gives a table; editing it leaves the case as it was.

    Every declared table and column is there, in canonical row order. Beside the input tables stand two aggregates:
    `grades` (concentrator, cu_pct, s_pct, as_pct, dry_t) and `contract_prices` (year, region, quantity_t, price_usd_t).
    """

    settings: CaseSettings
    _tables: Mapping[str, pd.DataFrame] = field(repr=False)
    warnings: tuple[Fault, ...] = ()

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self._tables[table].copy(deep=False)

    @property
    def years(self) -> range:
        """The horizon: the years that are planned one by one."""
        return range(self.settings.first_year, self.settings.last_year + 1)

    @property
    def long_run(self) -> int | None:
        """The year that stands for the long run in a plan's tables. None if the case has no long run."""
        return self.years.stop if self.settings.years_after_horizon else None

    @property
    def periods(self) -> range:
        """The years of a plan's tables: the horizon, and then the long run if there is one."""
        return range(self.years.start, self.years.stop + (self.long_run is not None))

    @property
    def end_year(self) -> int:
        """The first year after the horizon and the long run."""
        return self.years.stop + self.settings.years_after_horizon

    @property
    def pollutants(self) -> list[Pollutant]:
        """The pollutants that a plan of this case accounts for: all but any whose optional column is left empty."""
        stages = self._tables["gas_stages"]
        return [p for p in POLLUTANTS.values() if stages.empty or stages[p.stage_column].notna().any()]

    def discount(self, year: Any) -> Any:
        """What a dollar of this year is worth in the first. It takes a column of years too."""
        return (1 + self.settings.discount_rate) ** -(year - self.settings.first_year)

    def annuity(self, years: Any) -> Any:
        """What a dollar a year for this many years is worth in the first of them."""
        rate = self.settings.discount_rate
        return (1 - (1 + rate) ** -years) * (1 + rate) / rate if rate > 1e-9 else years

    def times_counted(self, year: Any) -> Any:
        """How often a yearly flow of this period counts: once in the horizon, and as an annuity in the long run."""
        is_long_run = year == (self.long_run or 0)
        return 1 + is_long_run * (self.annuity(self.settings.years_after_horizon) - 1)

    def weight(self, year: Any) -> Any:
        """What a dollar a year throughout this period is worth in the first year. It takes a column of years too."""
        return self.discount(year) * self.times_counted(year)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content. File format, dialect and row order do not change it."""
        digest = hashlib.sha256(_settings_content(self.settings))
        for name, table in sorted(self._tables.items()):
            if len(table):
                digest.update(name.encode())
                digest.update(content_of(name, table))
        return digest.hexdigest()


# Stored runs, vintages and studies are found by their fingerprints, so this list and the text made of it never change.
_FIRST_SETTINGS = (
    "name", "description", "first_year", "last_year", "discount_rate", "payable_copper", "arsenic_free_pct",
    "arsenic_penalty_usd_t_per_pct", "assay_years",
)  # fmt: skip


def _settings_content(settings: CaseSettings) -> bytes:
    """What is hashed of the settings. One that was added since the first release counts only if it is set."""
    values = asdict(settings)
    first = ", ".join(f"{name}={values.pop(name)!r}" for name in _FIRST_SETTINGS)
    closure = "closure" if values.pop("closure_at_horizon") else ""
    added = "".join(f"{name}={value!r}" for name, value in values.items() if value)
    return f"CaseSettings({first}){closure}{added}".encode()


def content_of(name: str, table: pd.DataFrame) -> bytes:
    """What is hashed of a table. Columns added since a release count only if used, so stored hashes still hold."""
    added = [column.name for column in TABLES[name].columns if column.added] if name in TABLES else []
    used = [column for column in added if table[column].notna().any()]
    cells = table.drop(columns=[column for column in added if column not in used])
    return " ".join(used).encode() + pd.util.hash_pandas_object(cells, index=False).to_numpy().tobytes()
