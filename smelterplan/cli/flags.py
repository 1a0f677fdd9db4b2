"""Flags that several commands share."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from smelterplan.cli.output import warn
from smelterplan.language.setting import user_language
from smelterplan.language.text import Text


def number(kind: type, wanted: Text, allowed: Callable[[Any], bool]) -> Callable[[str], Any]:
    """Return an argparse type for a finite number that is `allowed`. `wanted` describes such a number in the error."""

    def read(text: str) -> Any:
        try:
            value = kind(text)
            if math.isfinite(value) and allowed(value):
                return value
        except (ValueError, OverflowError):
            pass
        problem = Text("{given} is not {wanted}")(given=repr(text), wanted=wanted)
        raise argparse.ArgumentTypeError(problem.render(user_language()))

    return read


GAP = number(float, Text("a fraction from 0 to below 1, such as 0.01 for 1%"), lambda value: 0 <= value < 1)
PRICE = number(float, Text("a price in US$/t between -10000 and 10000"), lambda value: abs(value) <= 10_000)
YEAR = number(int, Text("a year"), lambda value: 1000 <= value <= 9999)


def add_case(parser: Any) -> None:
    parser.add_argument(
        "case",
        nargs="?",
        metavar=Text("CASE"),
        help=Text("a folder, workbook or shipped case (default: chile)"),
    )


def add_workspace(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workspace",
        type=Path,
        metavar=Text("DIR"),
        help=Text("the folder with the warehouse and the runs (default: SMELTERPLAN_HOME, or ./smelterplan-workspace)"),
    )


def add_lang(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lang",
        choices=("en", "es"),
        default=user_language(),
        help=Text("the language of messages and results (default: SMELTERPLAN_LANG, or the system's)"),
    )


def add_open(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--open", action="store_true", help=Text("open the page in the browser when it is written"))


def open_page(page: Path) -> None:
    import webbrowser

    from smelterplan.system.paths import ordinary

    if not webbrowser.open(Path(ordinary(str(page.resolve()))).as_uri()):
        warn(Text("No browser could be started. Open {page} yourself.")(page=page))


def add_objective(parser: Any) -> None:
    parser.add_argument(
        "--objective",
        choices=("market", "national", "both"),
        help=Text(
            "the smelters' equilibrium, the plan that is best for the country, or both (default: both, or "
            "market with --acid-price)"
        ),
    )


def objective_of(args: argparse.Namespace) -> str:
    """Return `--objective`, or its default, which depends on `--acid-price`."""
    return args.objective or ("both" if args.acid_price is None else "market")


def run_path(given: Path, workspace: Path | None) -> Path:
    """Return a run's folder, given either its path or its name in the workspace."""
    from smelterplan.system.workspace import workspace_path

    if not given.exists() and (named := workspace_path(workspace) / "runs" / given).exists():
        return named
    return given
