"""`smelterplan check`: validate a case, and print its regression estimates and grades. It stores nothing."""

import argparse

from smelterplan.cli.flags import add_case


def configure(parser: argparse.ArgumentParser) -> None:
    add_case(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.documents.terminal import print_document
    from smelterplan.market.regression import estimate
    from smelterplan.reading.load import load_case, locate_case
    from smelterplan.report.check import check_document
    from smelterplan.scenarios.apply import check_scenarios

    case = load_case(locate_case(args.case))
    check_scenarios(case)
    print_document(check_document(case, estimate(case)), args.lang)
    return 0
