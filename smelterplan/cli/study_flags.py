"""The subcommands of `smelterplan study`, and their flags.

A study's own flags have the names of the parameters of its function in `studies/questions.py`.
"""

import argparse
from pathlib import Path

from smelterplan.cli.charts import add_charts
from smelterplan.cli.flags import GAP, PRICE, YEAR, add_case, add_lang, add_objective, add_open, add_workspace, number
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language.text import Text

_FRACTION = number(float, Text("a fraction from 0 to 1, such as 0.98 for 98%"), lambda value: 0 <= value <= 1)
_POSITIVE = number(float, Text("a number above 0"), lambda value: value > 0)
_AMOUNT = number(float, Text("a number of 0 or more"), lambda value: value >= 0)
_NUMBER = number(float, Text("a number"), lambda _: True)
_WORKERS = number(int, Text("a whole number from 1 to 256"), lambda value: 1 <= value <= 256)
_ROUNDS = number(int, Text("a whole number from 0 to 20"), lambda value: 0 <= value <= 20)
_COUNT = number(int, Text("a whole number of 0 or more"), lambda value: value >= 0)


def add_studies(parser: argparse.ArgumentParser) -> None:
    """Give the parser a subcommand for each study."""
    studies = parser.add_subparsers(title=Text("studies"), metavar=Text("STUDY"), dest="study", required=True)
    commands = []

    def study(name: str, summary: Text) -> argparse.ArgumentParser:
        command = studies.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        add_case(command)
        commands.append(command)
        return command

    study("joint", Text("joint against independent planning, by smelter and by source of the gain"))

    add = study("keep", Text("keep a smelter, or close it")).add_argument
    add("--smelter", required=True, metavar=Text("NAME"), help=Text("the smelter"))
    add("--year", type=YEAR, metavar=Text("YEAR"), help=Text("the year it would close (default: the first)"))
    add(
        "--until",
        type=YEAR,
        metavar=Text("YEAR"),
        help=Text("keep it operating to this year, and then leave it free (default: the end)"),
    )

    add = study("build", Text("build a project, or not")).add_argument
    add("--project", required=True, metavar=Text("NAME"), help=Text("the project"))
    add(
        "--year",
        type=YEAR,
        metavar=Text("YEAR"),
        help=Text("its first year in service (default: the plan's choice, or else the soonest)"),
    )
    add("--size", type=_AMOUNT, metavar=Text("SIZE"), help=Text("its size (default: the best)"))

    command = study("standard", Text("the cost of an emission standard, against the emissions that it avoids"))
    _add_standard(command, Text("factors on the limits (default: 0.75 0.5 0.25)"))

    command = study("instruments", Text("a standard, beside the national cap and the tax that reach the same tonnes"))
    _add_standard(command, Text("factors on the limits (default: 0.5)"))
    command.add_argument(
        "--standard",
        nargs="+",
        default=[],
        metavar=Text("NAME"),
        help=Text("scenarios that state a standard, in place of the flags for its level"),
    )

    add = study("new-smelter", Text("whether and when a candidate smelter pays, and where it breaks even")).add_argument
    add("--smelter", metavar=Text("NAME"), help=Text("the candidate, if the case has several"))
    add(
        "--year",
        type=YEAR,
        metavar=Text("YEAR"),
        help=Text("the year it opens (default: the plan's choice, or else the soonest)"),
    )
    add(
        "--break-even",
        choices=("both", "treatment", "capital", "none"),
        default="both",
        help=Text("the break-even to find: of the treatment charge, or of the capital cost (default: both)"),
    )
    add(
        "--rounds",
        type=_ROUNDS,
        default=2,
        metavar="N",
        help=Text("the most trials for each break-even (default: 2)"),
    )

    command = study("sensitivity", Text("the effect of the copper price, or of any other input"))
    add = command.add_argument
    one_of = command.add_mutually_exclusive_group().add_argument
    add(
        "--vary",
        default="prices.copper_usd_t",
        metavar=Text("TABLE.COLUMN"),
        help=Text("the input (default: %(default)s)"),
    )
    one_of("--scale", nargs="+", type=_NUMBER, metavar="F", help=Text("factors on it (default: 0.75 1.25)"))
    one_of("--add", nargs="+", type=_NUMBER, metavar="X", help=Text("amounts added to it"))
    one_of("--set", nargs="+", type=_NUMBER, metavar="X", help=Text("values for it"))
    add(
        "--rows",
        metavar=Text("ROWS"),
        help=Text("only these rows, as in a scenario: 'smelter=Caletones|Potrerillos'"),
    )
    add("--from-year", type=YEAR, metavar=Text("YEAR"), help=Text("only from this year"))

    add = study("technology", Text("what a furnace technology is worth, at several capital costs")).add_argument
    add("--technology", required=True, metavar=Text("NAME"), help=Text("a technology of gas_stages"))
    add(
        "--capital",
        nargs="+",
        type=_AMOUNT,
        default=[0.5],
        metavar="F",
        help=Text("factors on its cost (default: 0.5)"),
    )

    study("flows", Text("acid by lane and port over the years"))

    add = study("scenarios", Text("the case's scenarios, side by side")).add_argument
    add(
        "--compare",
        nargs="+",
        default=[],
        metavar=Text("NAME"),
        help=Text("scenarios; a+b is both together (default: all)"),
    )

    add = study(
        "regret", Text("each scenario's investments under every other, and the least worst regret")
    ).add_argument
    add(
        "--compare",
        nargs="+",
        default=[],
        metavar=Text("NAME"),
        help=Text("scenarios (default: all that only change inputs)"),
    )

    add = study("margins", Text("how firm each decision is, and what would reverse it")).add_argument
    add(
        "--confirm",
        type=_COUNT,
        default=2,
        metavar="N",
        help=Text("reversals to confirm by planning again (default: 2)"),
    )
    add(
        "--by",
        type=YEAR,
        metavar=Text("YEAR"),
        help=Text("projects paid for by this year, and smelters open in it (default: decide_by)"),
    )

    add = study("hedge", Text("one set of early decisions for several futures")).add_argument
    add(
        "--futures",
        nargs="+",
        default=[],
        metavar=Text("NAME=W"),
        help=Text("scenarios or base, with weights (default: the case's)"),
    )
    add(
        "--learn-in",
        type=YEAR,
        metavar=Text("YEAR"),
        help=Text("when the future is known (default: after the longest lead time)"),
    )

    for command in commands:
        _add_common(command)


def _add_standard(command: argparse.ArgumentParser, scale_help: Text) -> None:
    """Add the flags that state the levels of a standard."""
    add = command.add_argument
    one_of = command.add_mutually_exclusive_group().add_argument
    add("--pollutant", required=True, type=str.lower, choices=tuple(POLLUTANTS), help=Text("the pollutant"))
    one_of("--scale", nargs="+", type=_AMOUNT, metavar="F", help=scale_help)
    one_of("--max-t", nargs="+", type=_AMOUNT, metavar="T", help=Text("caps for each smelter, in tonnes a year"))
    one_of("--capture", nargs="+", type=_FRACTION, metavar="C", help=Text("minimum shares captured, such as 0.98"))
    add("--smelter", action="append", default=[], metavar=Text("NAME"), help=Text("only this smelter; may be repeated"))
    add(
        "--from-year",
        type=YEAR,
        metavar=Text("YEAR"),
        help=Text("when it starts (default: after the longest lead time)"),
    )
    add(
        "--damage",
        type=_AMOUNT,
        metavar="X",
        help=Text("the harm of a tonne in US$, at every smelter (default: the case's damages)"),
    )


def _add_common(parser: argparse.ArgumentParser) -> None:
    """Add the flags that every study takes."""
    group = parser.add_argument_group(Text("solving"))
    add = group.add_argument
    one_of = group.add_mutually_exclusive_group().add_argument
    add(
        "--scenario",
        action="append",
        default=[],
        metavar=Text("NAME"),
        help=Text("apply this to every plan; may be repeated"),
    )
    add_objective(group)
    add(
        "--gap",
        type=GAP,
        default=0.01,
        metavar="G",
        help=Text("the optimality gap to prove for each plan (default: 0.01)"),
    )
    add(
        "--tighten-to",
        type=GAP,
        metavar="G",
        help=Text("the gap for an undecided difference (default: a fifth of --gap)"),
    )
    add("--time-limit", type=_POSITIVE, default=900.0, metavar="S", help=Text("seconds for each plan (default: 900)"))
    add("--acid-price", type=PRICE, metavar="X", help=Text("one acid price everywhere, with no market"))
    add(
        "--solver",
        default="highs",
        type=str.lower,
        metavar=Text("NAME"),
        help=Text("a MILP solver (default: highs)"),
    )
    one_of(
        "--workers",
        type=_WORKERS,
        metavar="N",
        help=Text("plans solved at once (default: one per core, up to 4)"),
    )
    one_of("--dask", metavar=Text("ADDRESS"), help=Text("solve on this Dask scheduler's workers instead"))
    parser.add_argument(
        "--out",
        type=Path,
        metavar=Text("DIR"),
        help=Text("the study's folder (default: one in the workspace)"),
    )
    add_charts(parser)
    add_open(parser)
    add_lang(parser)
    add_workspace(parser)
    parser.epilog = Text("After an interruption, the same command keeps the finished plans and carries on.")
