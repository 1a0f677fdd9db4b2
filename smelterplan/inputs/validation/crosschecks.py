"""The checks across rows and tables, which are SQL.

Each query in `sql/checks/` and `sql/warnings/` gives one row a fault: file, row, column, problem and fix. Those in
`sql/templates/` are filled in from the declared keys and references, and add the unknown name and the known ones.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict

import duckdb
import pandas as pd

from smelterplan.errors import Fault
from smelterplan.inputs.case.case import CaseSettings
from smelterplan.inputs.case.database import as_arrow, in_memory, sql_files
from smelterplan.inputs.case.fault_lists import MOST_LISTED, and_more
from smelterplan.inputs.case.schema import COMMITTED, NAMES, TABLES
from smelterplan.inputs.case.spelling import did_you_mean, quoted
from smelterplan.inputs.validation.cache import content, has_passed, note_passed


def cross_check(
    settings: CaseSettings | None, tables: Mapping[str, pd.DataFrame], files: Mapping[str, str], *, warn: bool
) -> tuple[list[Fault], list[Fault]]:
    """Faults and, if there are none, warnings. A check that needs an unreadable table is left out."""
    frames = {**tables, "files": pd.DataFrame([{name: files.get(name, name) for name in TABLES}])}
    if settings:
        frames["settings"] = pd.DataFrame([asdict(settings)]).drop(columns=["name", "description", "money"])
        frames["settings"] = frames["settings"].astype({"decide_by": float})
    absent = {*TABLES, "settings"} - set(frames)
    with in_memory({}) as connection:
        database = _Database(connection, frames, _runnable(sql_files("templates")["views"], absent))
        faults = [*_duplicates(database, absent), *_unknown_names(database, absent), *_run(database, "checks", absent)]
        return faults, list(_run(database, "warnings", absent)) if warn and not faults else []


class _Database:
    """Tables and views are made when a query first names them, and a query that has passed is not run again."""

    def __init__(
        self, connection: duckdb.DuckDBPyConnection, frames: Mapping[str, pd.DataFrame], definitions: Iterable[str]
    ) -> None:
        self.connection = connection
        self._frames = frames
        self._contents = {name: content(frame) for name, frame in self._frames.items()}
        self._views: dict[str, str] = {}
        self._made: set[str] = set()
        for statement in definitions:
            if view := re.search(r"CREATE VIEW (\w+)", statement):
                self._views[view[1]] = statement
            else:
                connection.execute(statement)

    def fetch(self, query: str) -> tuple[list[tuple], int]:
        """The rows to list, and how many there are."""
        needed = self._needed(query)
        check = query, *(self._contents.get(name) for name in needed)
        if has_passed(check):
            return [], 0
        for name in needed:
            if name not in self._made:
                self._made.add(name)
                if name in self._views:
                    self.connection.execute(self._views[name])
                else:
                    frame = self._frames[name].drop(columns=["source", "note"], errors="ignore")
                    self.connection.from_arrow(as_arrow(frame)).create(name)
        listed = f"SELECT *, count(*) OVER () FROM ({query}) ORDER BY ALL LIMIT {MOST_LISTED}"
        rows = self.connection.execute(listed).fetchall()
        if not rows:
            note_passed(check)
        return [row[:-1] for row in rows], rows[0][-1] if rows else 0

    def _needed(self, query: str) -> list[str]:
        """Every table and view whose name is a word of the query or of its views, in the order to make them."""
        words = set(re.findall(r"\w+", query))
        for name, statement in reversed(self._views.items()):
            if name in words:
                words.update(re.findall(r"\w+", statement))
        return [name for name in (*sorted(self._frames), *self._views) if name in words]


def _runnable(script: str, absent: set[str]) -> Iterator[str]:
    """The statements that need nothing absent. A view that cannot be made becomes absent too."""
    for statement in re.split(r";\s*$", re.sub(r"(?m)^\s*--.*$", "", script), flags=re.MULTILINE):
        if absent & set(re.findall(r"(?:FROM|JOIN)\s+(\w+)", statement)):
            absent.update(re.findall(r"CREATE VIEW (\w+)", statement))
        elif statement.strip():
            yield statement


def _faults(database: _Database, query: str) -> list[Fault]:
    # A NULL problem is about a row with an empty cell, which has its own fault.
    named = f"FROM ({query}) AS found(file, line, header, problem, fix) WHERE problem IS NOT NULL"
    rows, count = database.fetch(named)
    return and_more([Fault(file, problem, fix, row, column) for file, row, column, problem, fix in rows], count)


def _run(database: _Database, folder: str, absent: set[str]) -> Iterator[Fault]:
    for script in sql_files(folder).values():
        for query in _runnable(script, absent):
            yield from _faults(database, query)


def _duplicates(database: _Database, absent: set[str]) -> Iterator[Fault]:
    for table in TABLES.values():
        if table.keys:
            shown = [f'"{key}"' if table[key].kind != "integer" else f'whole("{key}")' for key in table.keys]
            script = sql_files("templates")["duplicate_keys"].format(
                table=table.name,
                first=table.keys[0],
                names=", ".join(table.keys),
                shown=", ".join(shown),
                folded=", ".join(f"folded({key})" for key in shown),
                filled=" AND ".join(f'"{key}" IS NOT NULL' for key in table.keys),
            )
            for query in _runnable(script, absent):
                yield from _faults(database, query)


def _unknown_names(database: _Database, absent: set[str]) -> Iterator[Fault]:
    references = [(t.name, c.name, c.refers, "true") for t in TABLES.values() for c in t.columns if c.refers]
    references += [("commitments", "name", kind, f"action = '{action}'") for action, kind in COMMITTED.items()]
    for table, column, kind, rows_meant in references:
        known = " UNION ".join(f"SELECT {name} FROM {home} WHERE {name} IS NOT NULL" for home, name in NAMES[kind])
        script = sql_files("templates")["unknown_names"].format(
            table=table, column=column, known=known, rows=rows_meant
        )
        for query in _runnable(script, absent):
            rows, count = database.fetch(query)
            names = sorted(name for (name,) in database.connection.execute(known).fetchall()) if rows else []
            homes = " or ".join(home for home, _ in NAMES[kind])
            fix = f"correct the name; or, if it is a new one and no sum of others, add it to {homes}"
            faults = [
                Fault(file, f"unknown {kind} {quoted(name)}{did_you_mean(name, names)}", fix, row, column)
                for file, row, name in rows
            ]
            yield from and_more(faults, count)
