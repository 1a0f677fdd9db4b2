"""`smelterplan init`: write a case to start from."""

import argparse
import shutil
import uuid
from pathlib import Path

from smelterplan.cli.output import say
from smelterplan.errors import UsageError
from smelterplan.language.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path",
        type=Path,
        metavar=Text("PATH"),
        help=Text("a new folder, or a new workbook ending in .xlsx"),
    )
    parser.add_argument(
        "--from",
        dest="case",
        metavar=Text("CASE"),
        help=Text("the case to copy: a path, or a shipped case (default: chile)"),
    )
    parser.add_argument(
        "--lang",
        choices=("en", "es"),
        default="en",
        help=Text("es writes names and help in Spanish, and CSV as a Spanish Excel opens it (default: en)"),
    )


def run(args: argparse.Namespace) -> int:
    from smelterplan.inputs.reading.load import load_case, locate_case
    from smelterplan.inputs.writing.write import write_folder, write_workbook
    from smelterplan.system.files import rename

    path = args.path.expanduser().resolve()
    ending = args.path.suffix.lower()
    is_taken = path.is_file() or (path.exists() and (ending == ".xlsx" or any(path.iterdir())))
    if is_taken:
        raise UsageError(
            Text("{path} is already there, and is left as it is. Name a new folder or workbook.")(path=args.path)
        )
    if ending in (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".parquet", ".toml"):
        raise UsageError(
            Text("A case cannot be written as {ending}. Name a folder, or a workbook ending in .xlsx.")(ending=ending)
        )
    case = load_case(locate_case(args.case))
    # The case is written in a scratch folder and then moved into place. That folder is not made by `tempfile`, whose
    # permissions on Windows would let only the owner read the case.
    scratch = (path if path.exists() else path.parent) / f".init-{uuid.uuid4().hex[:8]}"
    scratch.mkdir(parents=True)
    try:
        written = scratch / path.name
        write = write_workbook if ending == ".xlsx" else write_folder
        write(case, written, args.lang)
        # An empty folder that is already there stays, and the files are moved into it.
        parts = list(written.iterdir()) if path.exists() else [written]
        for part in parts:
            rename(part, path / part.relative_to(written))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    shown = f'"{args.path}"' if " " in str(args.path) else args.path
    say(Text("Wrote the case {name} to {path}. Edit it, and then run:")(name=case.settings.name, path=args.path))
    say(f"smelterplan check {shown}", indent=2)
    say(f"smelterplan plan {shown}", indent=2)
    return 0
