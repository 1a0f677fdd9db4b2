"""`smelterplan export`: an iteration's model, for another solver."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_lang, add_workspace, run_path
from smelterplan.cli.output import say
from smelterplan.errors import UsageError
from smelterplan.language.text import Text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "run",
        type=Path,
        metavar=Text("RUN"),
        help=Text("a run's folder, or its name in the workspace"),
    )
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar=Text("FILE"),
        help=Text("a new file, ending in .mps or .lp"),
    )
    parser.add_argument("--iteration", type=int, metavar="N", help=Text("the iteration (default: the delivered one)"))
    parser.add_argument(
        "--fixed-grades",
        action="store_true",
        help=Text(
            "hold the iteration's blends, so that every solution is a plan (default: the relaxation, which "
            "gives a bound)"
        ),
    )
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.planning.compiled_model import data_of
    from smelterplan.runs.folder import open_run
    from smelterplan.solve.export import write_model

    if args.out.suffix.lower() not in (".mps", ".lp"):
        raise UsageError(Text("--out {path} must end in .mps or .lp.")(path=args.out))
    if args.out.exists():
        raise UsageError(Text("{path} is already there. Remove it, or name another file.")(path=args.out))
    stored = open_run(run_path(args.run, args.workspace))
    number = args.iteration
    if number is None:
        number = stored.summary["iteration"] if stored.has_plan else max(stored.numbers, default=1)
    if number not in stored.numbers:
        raise UsageError(
            Text("{path} has no iteration {number}; it has {count}.")(
                path=stored.path, number=number, count=len(stored.numbers)
            )
        )
    data = data_of(stored.case, stored.options)
    rows, columns = write_model(data, stored.iteration(number).plan, args.out, args.fixed_grades)
    say(
        Text("Wrote iteration {number} to {path}: {rows:0} rows, {columns:0} columns.")(
            number=number, path=args.out, rows=rows, columns=columns
        )
    )
    if stored.is_national:
        say(Text("It maximises the national value, in US$ million."))
    else:
        say(Text("It maximises value added, in US$ million."))
    return 0
