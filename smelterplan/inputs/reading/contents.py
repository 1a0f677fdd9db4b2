"""Which tables a file of a refresh is for, whether or not its figures can be used."""

from contextlib import suppress
from pathlib import Path

import pandas as pd

from smelterplan.errors import InputError
from smelterplan.inputs.reading.files import WORKBOOK, content_of, read_sources, table_named
from smelterplan.inputs.reading.published import declared_blocks, sheets_in


def tables_in(path: Path, published_blocks: pd.DataFrame) -> set[str]:
    """The tables, and the settings, that a file holds or feeds. A file that cannot be opened is judged by its name."""
    publishers: list[Path] = []
    found = set(read_sources([path], [], publishers)[0]) if path.suffix.lower() in WORKBOOK else set()
    if publishers:
        declared = declared_blocks(published_blocks)
        with suppress(InputError):
            blocks = {block for block, _ in sheets_in(path, content_of(path), declared)}
            found = {table_named(spec["table"]) or "" for spec in declared if spec["block"] in blocks}
    return (found or {table_named(path.stem) or ""}) - {""}
