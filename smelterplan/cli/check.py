"""`smelterplan check`: validate a case, and print its regression estimates and grades. It stores nothing."""

import argparse
import gc


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "case", nargs="?", metavar="CASE", help="a folder, a workbook, or a shipped case's name (default: chile)"
    )


def run(args: argparse.Namespace) -> int:
    # Most of the time goes on imports, whose objects the collector would walk again and again, and once more at exit.
    gc.disable()
    try:
        _check(args.case)
    finally:
        gc.freeze()
        gc.enable()
    return 0


def _check(name: str | None) -> None:
    from smelterplan.case.findings import findings
    from smelterplan.case.load import load_case, locate_case
    from smelterplan.market.regression import estimate
    from smelterplan.report.document import print_document
    from smelterplan.studies.scenarios import check_scenarios

    case = load_case(locate_case(name))
    check_scenarios(case)
    print_document(findings(case, estimate(case)))
