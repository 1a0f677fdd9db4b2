"""Which file or sheet holds which table. Nothing that could be a table is skipped in silence."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from smelterplan.errors import Fault, InputError
from smelterplan.inputs.case.columns import Table
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.spelling import did_you_mean, slug
from smelterplan.inputs.reading.grid import Grid, check_size, refusal
from smelterplan.inputs.reading.headers import header_score
from smelterplan.inputs.reading.parquet import read_parquet
from smelterplan.inputs.reading.settings import Entry, settings_score, sheet_entries, toml_entries
from smelterplan.inputs.reading.text import read_text
from smelterplan.inputs.reading.workbook import read_workbook
from smelterplan.language.text import Text, Words
from smelterplan.system.files import is_held

SETTINGS = "case"
SETTINGS_NAMES = ("case", "caso", "settings", "configuración", "parámetros")
TEXT = (".csv", ".tsv", ".txt", ".tab")
PARQUET = (".parquet", ".pq")
WORKBOOK = (".xlsx", ".xlsm", ".xls", ".ods")
DOCUMENTS = (".md", ".rst", ".pdf", ".doc", ".docx", ".html", ".png", ".jpg", ".py", ".ipynb", ".r")
NOTES = (
    "readme",
    "read me",
    "léeme",
    "léame",
    "license",
    "licence",
    "licencia",
    "notes",
    "notas",
    "sources",
    "fuentes",
)

_SPELLINGS = dict.fromkeys(SETTINGS_NAMES, SETTINGS) | {
    name: table.name for table in TABLES.values() for name in (table.name, table.spanish)
}
_NAMED = {slug(name): table for name, table in _SPELLINGS.items()}


@dataclass(frozen=True)
class Source:
    """A file or a sheet, and the table (or SETTINGS) that it holds."""

    holds: str
    file: Words
    sha256: str
    content: Grid | list[Entry]


class NoTablesError(InputError):
    """A workbook that has no sheet of a table. It may be a publisher's."""


def table_named(text: str) -> str | None:
    """The table, or SETTINGS, that a file's or a sheet's name stands for, in either language."""
    return _NAMED.get(slug(text)) or _NAMED.get(slug(text.lower()))


def case_files(folder: Path) -> list[Path]:
    """What a case's folder holds, without its documents, its subfolders and the system's own files."""
    return [
        path
        for path in sorted(folder.iterdir())
        if not path.name.startswith((".", "~$", "_"))
        and path.name.lower() not in ("thumbs.db", "desktop.ini")
        and not _is_remark(path.stem)
        and not (path.suffix.lower() in DOCUMENTS or (path.is_dir() and not table_named(path.stem)))
    ]


def _is_remark(name: str) -> bool:
    """Whether a file or a sheet of this name holds the user's own notes, and is not to be read."""
    return name.startswith("_") or slug(name) in map(slug, NOTES)


def read_sources(
    paths: Sequence[Path], faults: list[Fault], others: list[Path] | None = None
) -> tuple[dict[str, Source], set[str]]:
    """Open the files. Returns the sources by the table that each holds, and the tables that are there but unreadable.

    Faults are added to `faults`. Workbooks with no sheet of a table are added to `others` instead, if that is given.
    """
    sources: dict[str, Source] = {}
    failed: set[str] = set()
    for path in paths:
        try:
            for source in _sources(path, faults):
                if first := sources.get(source.holds):
                    problem = Text("{table} is also in {file}")(table=source.holds, file=first.file)
                    faults.append(Fault(source.file, problem, Text("keep one of the two")))
                    failed.add(source.holds)
                sources[source.holds] = source
        except InputError as error:
            if isinstance(error, NoTablesError) and others is not None:
                others.append(path)
                continue
            faults += error.faults
            named = table_named(path.stem)
            may_hold_any_table = path.suffix.lower() in WORKBOOK and named in (None, SETTINGS)
            if may_hold_any_table:
                failed |= {*TABLES, SETTINGS} - set(sources)
            else:
                failed.add(named or "")
    # A table that is given twice is read from neither file.
    faulty_files = {fault.file for fault in faults}
    usable = {name: source for name, source in sources.items() if not (name in failed and source.file in faulty_files)}
    return usable, failed


def read_grid(path: Path, table: Table) -> Grid:
    """Read `table` from a file of any name. In a workbook, it is the sheet named after it, or else the only one."""
    file = path.name
    ending = path.suffix.lower()
    if ending not in (*TEXT, *PARQUET, *WORKBOOK):
        raise _wrong_kind(file)
    content = content_of(path)
    if _is_text(ending, content):
        return read_text(file, content, partial(header_score, table))
    if ending in PARQUET:
        return read_parquet(file, content)
    sheets = read_workbook(file, content, lambda name: not _is_remark(name))
    filled = [grid for grid in sheets.values() if len(grid.cells)]
    named = [grid for name, grid in sheets.items() if slug(name) in (slug(table.name), slug(table.spanish))]
    if len(named or filled) != 1:
        problem = Text("no one sheet holds the {table}")(table=table.name)
        raise refusal(
            file,
            problem,
            Text("name one sheet {name} or {spanish}")(name=table.name, spanish=table.spanish),
        )
    return (named or filled)[0]


def _is_text(ending: str, content: bytes) -> bool:
    """Whether to read the file as delimited text. Many systems export text as .xls, so that Excel opens it."""
    start = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n")
    is_plain = not start.startswith((b"PK", b"\xd0\xcf", b"<")) and not re.search(rb"[\x01-\x08\x0e-\x19]", start)
    return ending in TEXT or (ending == ".xls" and is_plain and bool(re.search(rb"[,;\t|]", start)))


def _wrong_kind(file: str) -> InputError:
    return refusal(file, Text("this kind of file is not read"), Text("save it as one .xlsx, .csv or .parquet file"))


def content_of(path: Path) -> bytes:
    """The file's bytes. Raises InputError if it is too large or cannot be opened."""
    try:
        check_size(path.name, size=path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        problem = Text("it cannot be opened ({reason})")(reason=error.strerror)
        fix = Text("close it in Excel, or plan a copy") if is_held(path) else Text("check its path and its permissions")
        raise refusal(path.name, problem, fix) from error


def _unknown(file: Words, name: str, is_sheet: bool) -> Fault:
    """The fault of a file or a sheet whose name is not a table's."""
    if is_sheet:
        problem = Text("unknown sheet: no table has this name{hint}")
    else:
        problem = Text("unknown file: no table has this name{hint}")
    fix = Text("name it after its table, or start its name with _ to have it left alone")
    return Fault(file, problem(hint=did_you_mean(name, _SPELLINGS)), fix)


def _sources(path: Path, faults: list[Fault]) -> Iterator[Source]:
    """The tables or settings that one file holds. Raises InputError if the file cannot be read at all."""
    file = path.name
    ending = path.suffix.lower()
    named = table_named(path.stem)
    if named is None and ending not in (*WORKBOOK, ".xlsb"):
        raise InputError([_unknown(file, file.split(".")[0], is_sheet=False)])
    if path.is_dir() or ending not in (*TEXT, *WORKBOOK, *((".toml",) if named == SETTINGS else PARQUET)):
        raise _wrong_kind(file)
    content = content_of(path)
    digest = hashlib.sha256(content).hexdigest()
    if ending == ".toml":
        yield Source(SETTINGS, file, digest, toml_entries(file, content))
        return
    if named is None or (ending in WORKBOOK and not _is_text(ending, content)):
        grids = _sheets(file, named, content, faults)
    elif ending in PARQUET:
        grids = [(named, read_parquet(file, content))]
    else:
        score = settings_score if named == SETTINGS else partial(header_score, TABLES[named])
        grids = [(named, read_text(file, content, score))]
    for holds, grid in grids:
        yield Source(holds, grid.file, digest, sheet_entries(grid) if holds == SETTINGS else grid)


def _sheets(file: str, named: str | None, content: bytes, faults: list[Fault]) -> list[tuple[str, Grid]]:
    """A workbook's sheets, each with the table that it holds. `named` is the table that the file is named after, if
    any.

    A sheet holds the table that it is named after. But if the file is named after a table and has only one sheet, that
    sheet may have any other name.
    """
    others: list[str] = []

    def wanted(name: str) -> bool:
        if not (named or table_named(name) or _is_remark(name)):
            others.append(name)
        return not _is_remark(name) and name not in others

    sheets = read_workbook(file, content, wanted)
    if others and not sheets:
        problem = Text("neither it nor any of its sheets is named after a table{hint}")
        fix = Text(
            "name it after its table; or, if it is a publisher's, see `smelterplan map` and load it with `refresh`"
        )
        raise NoTablesError([Fault(file, problem(hint=did_you_mean(others[0], _SPELLINGS)), fix)])
    if others:
        # Their first rows are enough to tell an empty sheet, which is ignored, from an unknown one.
        sheets |= read_workbook(file, content, others.__contains__, rows=200)
    sheets = {name: grid for name, grid in sheets.items() if len(grid.cells) or table_named(name)}
    if not sheets:
        raise refusal(
            file,
            Text("the workbook holds no table"),
            Text("fill it in, with a header even if there are no rows"),
        )
    if named and len(sheets) == 1 and not table_named(next(iter(sheets))):
        return [(named, grid) for grid in sheets.values()]
    faults += [_unknown(grid.file, name, is_sheet=True) for name, grid in sheets.items() if not table_named(name)]
    return [(holds, grid) for name, grid in sheets.items() if (holds := table_named(name))]
