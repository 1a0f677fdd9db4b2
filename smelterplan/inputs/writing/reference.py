"""The input reference. `python -m smelterplan.inputs.writing.reference docs/inputs.md` writes it from the schema."""

import sys
from collections.abc import Iterable
from pathlib import Path

from smelterplan.inputs.case.columns import Column
from smelterplan.inputs.case.schema import READING_SETTINGS, SETTINGS, TABLES

_INTRODUCTION = """\
# Input reference

<!-- Written by `python -m smelterplan.inputs.writing.reference docs/inputs.md`. Edit inputs/case/schema.py. -->

A case is its settings and the tables below. [Input files](input-files.md) says how they may be saved, and what is
checked. Each table, column and setting has an English and a Spanish name; use either.

Keys are **bold**, and `?` marks a cell that may be empty. A `_pct` column is in percent, and other ratios are
fractions. Tonnes of concentrate are dry. Furnaces, precipitators and acid plants share one set of names.

Every table must be there, even with no rows, unless it is marked optional. Every table may also have the columns
`source` (`fuente`) and `note` (`nota`). A run counts rows by the first word of their source: `published`, `derived`,
`assumed` or `synthetic` (`publicado`, `derivado`, `supuesto`, `sintético`).
"""

_AFTER = {
    "commitments": """
| Action | Names | Meaning |
|---|---|---|
| `build` | a project | It must be built, and is charged as usual. `year` and `size` are fixed if given. |
| `built` | a project | Paid for before the horizon: no cost or residual value counts. Needs `year` and `size`. |
| `forbid` | a project | It may not be built. |
| `keep` | a smelter | It operates each year up to `year` (the last, if empty). A candidate is open by then. |
| `close` | a smelter | Not open from `year` on (the first, if empty), whatever `may_close` says. Closure is charged. |
| `closed` | a smelter | It closed before the horizon. It costs nothing, and never opens again. |
| `idle` | a smelter | It was idle in the year before the horizon, so operating again costs its restart. |
| `stopped` | a furnace | It did not run in the year before the horizon. |

With a `year`, those two hold for [later horizons](operations.md#as-years-pass) too: `idle` for any that starts up to
the year after it, and `stopped` for any that starts after it. Neither binds the years within a horizon.
""",
    "scenarios": "\n[Studies](studies.md) explains the actions.\n",
}


def reference() -> str:
    parts = [_INTRODUCTION, "## Settings\n\nIn `case.toml`, or in a sheet named `case` (`caso`).\n"]
    parts.append(_listing((*SETTINGS, *READING_SETTINGS), ()))
    for table in TABLES.values():
        optional = "Optional. " if table.optional else ""
        parts.append(f"## {table.name}\n\nIn Spanish, `{table.spanish}`. {optional}{table.description}\n")
        columns = [column for column in table.columns if column.name not in ("source", "note")]
        parts.append(_listing(columns, table.keys) + _AFTER.get(table.name, ""))
    return "\n".join(parts)


def _listing(columns: Iterable[Column], keys: tuple[str, ...]) -> str:
    lines = ["| Name | Spanish | Unit | Values | Meaning |", "|---|---|---|---|---|"]
    for column in columns:
        name = f"**`{column.name}`**" if column.name in keys else f"`{column.name}`{'?' if column.optional else ''}"
        lines.append(f"| {name} | `{column.spanish}` | {column.unit} | {_values(column)} | {column.description} |")
    return "\n".join(lines) + "\n"


def _values(column: Column) -> str:
    if column.choices:
        return ", ".join(f"`{value}` (`{'`, `'.join(others)}`)" for value, others in column.choices.items())
    if column.refers:
        return f"a listed {column.refers}"
    return column.allowed or {"number": "any number"}.get(column.kind, column.kind)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8", newline="\n")
