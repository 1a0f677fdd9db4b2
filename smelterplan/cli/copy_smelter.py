"""`smelterplan copy-smelter`: write a case with a new smelter that is a copy of another."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_case, add_lang
from smelterplan.cli.output import say
from smelterplan.language.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("--from", dest="source", required=True, metavar=Text("NAME"), help=Text("the smelter to copy"))
    parser.add_argument("--name", required=True, metavar=Text("NAME"), help=Text("the new smelter's name"))
    parser.add_argument(
        "--region", metavar=Text("NAME"), help=Text("its region of the acid market (default: that of the other)")
    )
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar=Text("PATH"),
        help=Text("a new folder, or a new workbook ending in .xlsx"),
    )
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.inputs.case.schema import TABLES
    from smelterplan.inputs.reading.load import load_case, locate_case
    from smelterplan.inputs.scenarios.copy_smelter import advice_on_copy, copy_smelter, rows_of_smelter
    from smelterplan.inputs.writing.new_case import check_new_path, write_new_case

    check_new_path(args.out)
    case = load_case(locate_case(args.case))
    copied = copy_smelter(case, args.source, args.name, region=args.region)
    write_new_case(copied, args.out, args.lang)

    rows = rows_of_smelter(copied, args.name)
    name = rows["smelters"].smelter.iloc[0]
    say(Text("Wrote {path}, with {name} as a candidate. Its rows are in these tables:")(path=args.out, name=name))
    for table, frame in rows.items():
        say(f"{len(frame):>4}  {TABLES[table].spanish if args.lang == 'es' else table}")
    say(Text("Change what differs:"))
    for advice in advice_on_copy(case, args.source):
        say(advice, indent=2)
    say(Text("Then ask whether it pays:"))
    path, smelter = (f'"{word}"' if " " in word else word for word in (str(args.out), name))
    say(f"smelterplan study new-smelter {path} --smelter {smelter}", indent=2)
    return 0
