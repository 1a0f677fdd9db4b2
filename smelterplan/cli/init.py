"""`smelterplan init`: write a case to start from."""

import argparse
from pathlib import Path

from smelterplan.cli.output import say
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
    from smelterplan.inputs.writing.new_case import check_new_path, write_new_case

    check_new_path(args.path)
    case = load_case(locate_case(args.case))
    write_new_case(case, args.path, args.lang)
    shown = f'"{args.path}"' if " " in str(args.path) else args.path
    say(Text("Wrote the case {name} to {path}. Edit it, and then run:")(name=case.settings.name, path=args.path))
    say(f"smelterplan check {shown}", indent=2)
    say(f"smelterplan plan {shown}", indent=2)
    return 0
