"""`smelterplan export`: an iteration's model, for another solver."""

import argparse
from pathlib import Path

from smelterplan.cli.flags import add_workspace, run_path
from smelterplan.cli.speech import say
from smelterplan.errors import UsageError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run's folder, or its name in the workspace")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="a new file, ending in .mps or .lp")
    parser.add_argument("--iteration", type=int, metavar="N", help="default: the delivered one")
    parser.add_argument(
        "--fixed-grades",
        action="store_true",
        help="hold the iteration's blends, so that every solution is a plan (default: the relaxation, which bounds)",
    )
    add_workspace(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.planning.views import data_of
    from smelterplan.runs.folder import open_run
    from smelterplan.solve.export import write_model

    if args.out.suffix.lower() not in (".mps", ".lp"):
        raise UsageError(f"--out {args.out} must end in .mps or .lp.")
    if args.out.exists():
        raise UsageError(f"{args.out} is already there. Remove it, or name another file.")
    stored = open_run(run_path(args.run, args.workspace))
    number = args.iteration
    if number is None:
        number = stored.summary["iteration"] if stored.has_plan else max(stored.numbers, default=1)
    if number not in stored.numbers:
        raise UsageError(f"{stored.path} has no iteration {number}; it has {len(stored.numbers)}.")
    data = data_of(stored.case, stored.options)
    rows, columns = write_model(data, stored.iteration(number).plan, args.out, args.fixed_grades)
    say(f"Wrote iteration {number} to {args.out}: {rows:,} rows, {columns:,} columns.")
    say(f"It maximises {'the national value' if stored.is_national else 'value added'}, in US$ million.")
    return 0
