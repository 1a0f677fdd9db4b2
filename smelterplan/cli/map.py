"""`smelterplan map`: draft how a publisher's workbook is to be read."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_case, add_lang
from smelterplan.cli.output import say
from smelterplan.errors import UsageError
from smelterplan.language.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workbook", type=Path, metavar=Text("WORKBOOK"), help=Text("a publisher's workbook"))
    add_case(parser)
    parser.add_argument(
        "--sheet",
        action="append",
        default=[],
        metavar=Text("NAME"),
        help=Text("draft only this sheet; may be repeated"),
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("draft"),
        metavar=Text("DIR"),
        help=Text("a new folder (default: draft)"),
    )
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.inputs.case.frames import loose_table
    from smelterplan.inputs.case.schema import TABLES
    from smelterplan.inputs.reading.draft import draft
    from smelterplan.inputs.reading.load import load_case, locate_case
    from smelterplan.inputs.writing.write import write_csv

    if args.out.is_file() or any(args.out.glob("*")):
        raise UsageError(Text("{path} is already there, and is left as it is. Name a new folder.")(path=args.out))
    tables = draft(args.workbook, load_case(locate_case(args.case)), args.sheet, args.lang)
    args.out.mkdir(parents=True, exist_ok=True)
    for name, frame in tables.items():
        write_csv(TABLES[name], loose_table(TABLES[name], frame), args.out, args.lang)
    say(
        Text("Wrote a draft to {path} (blocks: {blocks}, names: {names}).")(
            path=args.out, blocks=len(tables["published_blocks"]), names=len(tables["published_names"])
        )
    )
    say(Text("Check each guess, and remove the blocks that you do not need. Then copy the rows into your case."))
    return 0
