"""`smelterplan init`: write a case to start from."""

import argparse
import shutil
import uuid
from pathlib import Path

from smelterplan.cli.speech import say
from smelterplan.errors import UsageError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help="a new folder, or a new workbook ending in .xlsx")
    parser.add_argument(
        "--from", dest="case", metavar="CASE", help="the case to copy: a path, or a shipped case (default: chile)"
    )
    parser.add_argument(
        "--lang",
        choices=("en", "es"),
        default="en",
        help="es writes names and help in Spanish, and CSV as a Spanish Excel opens it (default: en)",
    )


def run(args: argparse.Namespace) -> int:
    from smelterplan.inputs.reading.load import load_case, locate_case
    from smelterplan.inputs.writing.write import write_folder, write_workbook
    from smelterplan.system.files import rename

    path, ending = args.path.expanduser().resolve(), args.path.suffix.lower()
    if path.is_file() or (path.exists() and (ending == ".xlsx" or any(path.iterdir()))):
        raise UsageError(f"{args.path} is already there, and is left as it is. Name a new folder or workbook.")
    if ending in (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".parquet", ".toml"):
        raise UsageError(f"A case cannot be written as {ending}. Name a folder, or a workbook ending in .xlsx.")
    case = load_case(locate_case(args.case))
    # Not tempfile's folder, which on Windows would leave the case to its owner alone.
    scratch = (path if path.exists() else path.parent) / f".init-{uuid.uuid4().hex[:8]}"
    scratch.mkdir(parents=True)
    try:
        whole = scratch / path.name
        (write_workbook if ending == ".xlsx" else write_folder)(case, whole, args.lang)
        for part in list(whole.iterdir()) if path.exists() else [whole]:
            rename(part, path / part.relative_to(whole))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    shown = f'"{args.path}"' if " " in str(args.path) else args.path
    say(f"Wrote the case {case.settings.name} to {args.path}. Edit it, and then run:")
    say(f"  smelterplan check {shown}\n  smelterplan plan {shown}")
    return 0
