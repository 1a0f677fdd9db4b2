"""Storing a vintage's warnings: in English for queries, and as message ids and fields for any other language."""

import json
from collections.abc import Iterable
from typing import Any

import duckdb

from smelterplan.errors import Fault
from smelterplan.language.phrases import verbatim
from smelterplan.language.stored import as_data
from smelterplan.language.text import Text
from smelterplan.runs.messages import restore_message


def store_warnings(warehouse: duckdb.DuckDBPyConnection, vintage: int, warnings: Iterable[Fault]) -> None:
    for position, warning in enumerate(warnings):
        parts = {"file": warning.file, "problem": warning.problem, "fix": warning.fix}
        messages = json.dumps({key: as_data(part) for key, part in parts.items()}, ensure_ascii=False)
        row = [vintage, position, *map(str, parts.values()), warning.row, warning.column, messages]
        warehouse.execute("INSERT INTO inputs.warnings VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)


def read_warnings(warehouse: duckdb.DuckDBPyConnection, vintage: int) -> list[Fault]:
    """A vintage's warnings, in order. A part whose id and fields are missing or damaged stays in English."""
    query = (
        "SELECT file, problem, fix, file_row, file_column, messages FROM inputs.warnings "
        "WHERE vintage = ? ORDER BY position"
    )
    warnings = []
    for file, problem, fix, row, column, messages in warehouse.execute(query, [vintage]).fetchall():
        records = _parse_records(messages)
        warnings.append(
            Fault(
                restore_message(file, records.get("file")),
                _restore_text(problem, records.get("problem")),
                _restore_text(fix, records.get("fix")),
                row,
                column,
            )
        )
    return warnings


def _parse_records(messages: str | None) -> dict[str, Any]:
    try:
        records = json.loads(messages or "{}")
    except ValueError:
        return {}
    return records if isinstance(records, dict) else {}


def _restore_text(english: str, record: object) -> Text:
    message = restore_message(english, record)
    return message if isinstance(message, Text) else verbatim(message)
