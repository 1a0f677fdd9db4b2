"""`smelterplan check`: validate a case, and print its regression estimates and grades. It stores nothing."""

import argparse

from smelterplan.cli.flags import add_case, add_lang


def configure(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.inputs.reading.load import load_case, locate_case
    from smelterplan.inputs.scenarios.apply import check_scenarios
    from smelterplan.market.regression import estimate
    from smelterplan.report.check import check_document
    from smelterplan.report.rendering.terminal import print_document

    case = load_case(locate_case(args.case))
    check_scenarios(case)
    print_document(check_document(case, estimate(case)), args.lang)
    return 0
