"""`smelterplan check`: validate a case, and print its regression estimates and grades. It stores nothing."""

import argparse
import gc
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from smelterplan.documents.blocks import Document


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "case", nargs="?", metavar="CASE", help="a folder, a workbook, or a shipped case's name (default: chile)"
    )


def run(args: argparse.Namespace) -> int:
    from smelterplan.cli.aside import validating_aside

    # Most of the time goes on imports, whose objects the collector would walk again and again, and once more at exit.
    gc.disable()
    try:
        document = validating_aside(lambda: _check(args.case))
    finally:
        gc.freeze()
        gc.enable()
    from smelterplan.documents.terminal import print_document

    print_document(document)
    return 0


def _check(name: str | None) -> "Document":
    from smelterplan.market.regression import estimate
    from smelterplan.reading.load import load_case, locate_case
    from smelterplan.report.check import findings
    from smelterplan.scenarios.apply import check_scenarios

    case = load_case(locate_case(name))
    check_scenarios(case)
    return findings(case, estimate(case))
