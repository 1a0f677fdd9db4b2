"""The checks across rows and tables, which are SQL.

Each query in `sql/checks/` and `sql/warnings/` returns one row for each fault: its file, row, column, problem and fix.
The last two are messages, made by the macro `Text` of `sql/templates/views.sql`. The other two files in
`sql/templates/` are filled in for each declared key, and for each column that refers to another table.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from string import Template

import duckdb
import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.case import CaseSettings
from smelterplan.inputs.case.database import as_arrow, in_memory, sql_files
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.case.schema import COMMITTED, NAMES, TABLES
from smelterplan.inputs.validation.cache import fingerprint, has_passed, note_passed
from smelterplan.inputs.validation.derived import DERIVED_NAMES, derived_tables
from smelterplan.inputs.validation.unknown_names import unknown_name
from smelterplan.language.stored import from_data
from smelterplan.language.text import Text

_DEFINED_NAME = re.compile(r"CREATE (?:VIEW|MACRO) (\w+)")


def cross_check(
    settings: CaseSettings | None, tables: Mapping[str, pd.DataFrame], files: Mapping[str, str], *, warn: bool
) -> tuple[list[Fault], list[Fault]]:
    """Run the SQL checks, and return the faults and the warnings.

    Warnings are looked for only if `warn` is set and there are no faults. A check is skipped if it needs a table, or
    the settings, that could not be read.
    """
    frames = {**tables, "files": pd.DataFrame([{name: str(files.get(name, name)) for name in TABLES}])}
    frames |= derived_tables(settings, tables)
    if settings:
        frames["settings"] = pd.DataFrame([asdict(settings)]).drop(columns=["name", "description", "money"])
        frames["settings"] = frames["settings"].astype({"decide_by": float})
    absent = {*TABLES, *DERIVED_NAMES, "settings"} - set(frames)
    with in_memory({}) as connection:
        database = _Database(connection, frames, _runnable(sql_files("templates")["views"], absent))
        faults = [
            *_duplicate_keys(database, absent),
            *_unknown_names(database, absent),
            *_run_folder(database, "checks", absent),
        ]
        warnings = list(_run_folder(database, "warnings", absent)) if warn and not faults else []
        return faults, warnings


class _Database:
    """The case in DuckDB.

    To save time, a table, view or macro is created only when a query first names it, and a query that has found
    nothing is not run again on the same data.
    """

    def __init__(
        self, connection: duckdb.DuckDBPyConnection, frames: Mapping[str, pd.DataFrame], definitions: Iterable[str]
    ) -> None:
        self.connection = connection
        self._frames = frames
        self._fingerprints = {name: fingerprint(frame) for name, frame in frames.items()}
        self._definitions = {name: statement for statement in definitions for name in _DEFINED_NAME.findall(statement)}
        self._created: set[str] = set()

    def is_empty(self, table: str) -> bool:
        return table in self._frames and not len(self._frames[table])

    def fetch(self, query: str) -> tuple[list[tuple], int]:
        """The query's first `MOST_LISTED` rows in sorted order, and the number of rows that it has in all."""
        needed = self._needed_by(query)
        check = query, *(self._fingerprints.get(name) for name in needed)
        if has_passed(check):
            return [], 0
        for name in needed:
            if name not in self._created:
                self._create(name)
        first_rows = f"SELECT *, count(*) OVER () FROM ({query}) ORDER BY ALL LIMIT {MOST_LISTED}"
        rows = self.connection.execute(first_rows).fetchall()
        if not rows:
            note_passed(check)
            return [], 0
        return [row[:-1] for row in rows], rows[0][-1]

    def _create(self, name: str) -> None:
        self._created.add(name)
        if name in self._definitions:
            self.connection.execute(self._definitions[name])
        else:
            frame = self._frames[name].drop(columns=["source", "note"], errors="ignore")
            self.connection.from_arrow(as_arrow(frame)).create(name)

    def _needed_by(self, query: str) -> list[str]:
        """The tables, views and macros that the query uses, even indirectly, in the order to create them."""
        words = set(re.findall(r"\w+", query))
        for name, statement in reversed(self._definitions.items()):
            if name in words:
                words.update(re.findall(r"\w+", statement))
        return [name for name in (*sorted(self._frames), *self._definitions) if name in words]


def _runnable(script: str, absent: set[str]) -> Iterator[str]:
    """The script's statements that read no absent table. A view that cannot be created is added to `absent`."""
    without_comments = re.sub(r"(?m)^\s*--.*$", "", script)
    for statement in re.split(r"(?m);\s*$", without_comments):
        if absent & set(re.findall(r"(?:FROM|JOIN)\s+(\w+)", statement)):
            absent.update(_DEFINED_NAME.findall(statement))
        elif statement.strip():
            yield statement


def _faults(database: _Database, query: str) -> list[Fault]:
    # A NULL problem is about a row with an empty cell, which has its own fault. The OFFSET stops DuckDB from moving
    # that filter into the query, where it could build a message for every row of a table.
    found = f"(FROM ({query}) OFFSET 0) AS found(file, line, header, problem, fix)"
    rows, count = database.fetch(f"FROM {found} WHERE problem IS NOT NULL")
    faults = [
        Fault(file, from_data(json.loads(problem)), from_data(json.loads(fix)), row, column)
        for file, row, column, problem, fix in rows
    ]
    # Faults at the same place go in the order of their English, and not of their JSON.
    faults.sort(key=lambda fault: (fault.file, fault.row or 0, fault.column or "", fault.problem))
    return and_more(faults, count)


def _run_folder(database: _Database, folder: str, absent: set[str]) -> Iterator[Fault]:
    for script in sql_files(folder).values():
        for query in _runnable(script, absent):
            yield from _faults(database, query)


def _duplicate_keys(database: _Database, absent: set[str]) -> Iterator[Fault]:
    for table in TABLES.values():
        if table.keys and not database.is_empty(table.name):
            key_texts = [f'number_text("{key}")' if table[key].kind == "integer" else f'"{key}"' for key in table.keys]
            script = Template(sql_files("templates")["duplicate_keys"]).substitute(
                table=table.name,
                first_key=table.keys[0],
                key_names=", ".join(table.keys),
                key_texts=", ".join(key_texts),
                folded_keys=", ".join(f"folded({key})" for key in key_texts),
                keys_are_filled=" AND ".join(f'"{key}" IS NOT NULL' for key in table.keys),
            )
            for query in _runnable(script, absent):
                yield from _faults(database, query)


def _references() -> Iterator[tuple[str, str, str, str]]:
    """Each column that refers to names: its table, its own name, the kind of name, and a SQL filter on its rows."""
    for table in TABLES.values():
        for column in table.columns:
            if column.refers:
                yield table.name, column.name, column.refers, "true"
    for action, kind in COMMITTED.items():
        yield "commitments", "name", kind, f"action = '{action}'"


def _unknown_names(database: _Database, absent: set[str]) -> Iterator[Fault]:
    for table, column, kind, row_filter in _references():
        if database.is_empty(table):
            continue
        known_names = " UNION ".join(
            f'SELECT "{key}" FROM {home} WHERE "{key}" IS NOT NULL' for home, key in NAMES[kind]
        )
        script = Template(sql_files("templates")["unknown_names"]).substitute(
            table=table, column=column, known_names=known_names, row_filter=row_filter
        )
        for query in _runnable(script, absent):
            rows, count = database.fetch(query)
            if not rows:
                continue
            known = sorted(name for (name,) in database.connection.execute(known_names).fetchall())
            fix = Text("correct the name; or, if it is a new one and no sum of others, add it to {tables:or}")(
                tables=[home for home, _ in NAMES[kind]]
            )
            faults = [Fault(file, unknown_name(kind, name, known), fix, row, column) for file, row, name in rows]
            yield from and_more(faults, count)
