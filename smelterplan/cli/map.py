"""`smelterplan map`: draft how a publisher's workbook is to be read."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_case
from smelterplan.cli.speech import say
from smelterplan.errors import UsageError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workbook", type=Path, metavar="WORKBOOK", help="a publisher's workbook")
    add_case(parser)
    parser.add_argument(
        "--sheet", action="append", default=[], metavar="NAME", help="draft only this sheet; may be repeated"
    )
    parser.add_argument("--out", type=Path, default=Path("draft"), metavar="DIR", help="a new folder (default: draft)")


def run(args: argparse.Namespace) -> int:
    from smelterplan.inputs.case.frames import loose_table
    from smelterplan.inputs.case.schema import TABLES
    from smelterplan.inputs.reading.draft import draft
    from smelterplan.inputs.reading.load import load_case, locate_case
    from smelterplan.inputs.writing.write import write_csv

    if args.out.is_file() or any(args.out.glob("*")):
        raise UsageError(f"{args.out} is already there, and is left as it is. Name a new folder.")
    tables = draft(args.workbook, load_case(locate_case(args.case)), args.sheet)
    args.out.mkdir(parents=True, exist_ok=True)
    for name, frame in tables.items():
        write_csv(TABLES[name], loose_table(TABLES[name], frame), args.out, args.lang)
    counts = f"blocks: {len(tables['published_blocks'])}, names: {len(tables['published_names'])}"
    say(f"Wrote a draft to {args.out} ({counts}).")
    say("Check each guess, and remove the blocks that you do not need. Then copy the rows into your case.")
    return 0
