"""Flags that several commands share."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from smelterplan.cli.output import warn
from smelterplan.language.messages import user_language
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
        problem = Text("{given} is not {wanted}", "{given} no es {wanted}")(given=repr(text), wanted=wanted)
        raise argparse.ArgumentTypeError(problem.render(user_language()))

    return read


GAP = number(
    float,
    Text("a fraction from 0 to below 1, such as 0.01 for 1%", "una fracción de 0 a menos de 1, como 0.01 para 1%"),
    lambda value: 0 <= value < 1,
)
PRICE = number(
    float,
    Text("a price in US$/t between -10000 and 10000", "un precio en US$/t entre -10000 y 10000"),
    lambda value: abs(value) <= 10_000,
)
YEAR = number(int, Text("a year", "un año"), lambda value: 1000 <= value <= 9999)


def add_case(parser: Any) -> None:
    parser.add_argument(
        "case",
        nargs="?",
        metavar=Text("CASE", "CASO"),
        help=Text(
            "a folder, workbook or shipped case (default: chile)",
            "una carpeta, un libro o un caso incluido (por omisión: chile)",
        ),
    )


def add_workspace(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workspace",
        type=Path,
        metavar=Text("DIR", "CARPETA"),
        help=Text(
            "the folder with the warehouse and the runs (default: SMELTERPLAN_HOME, or ./smelterplan-workspace)",
            "la carpeta con el almacén y las corridas (por omisión: SMELTERPLAN_HOME, o ./smelterplan-workspace)",
        ),
    )


def add_lang(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lang",
        choices=("en", "es"),
        default=user_language(),
        help=Text(
            "the language of messages and results (default: SMELTERPLAN_LANG, or the system's)",
            "el idioma de los mensajes y los resultados (por omisión: SMELTERPLAN_LANG, o el del sistema)",
        ),
    )


def add_open(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--open",
        action="store_true",
        help=Text(
            "open the page in the browser when it is written", "abre la página en el navegador cuando esté escrita"
        ),
    )


def open_page(page: Path) -> None:
    import webbrowser

    from smelterplan.system.paths import ordinary

    if not webbrowser.open(Path(ordinary(str(page.resolve()))).as_uri()):
        warn(
            Text(
                "No browser could be started. Open {page} yourself.",
                "No se pudo iniciar un navegador. Abra {page} usted mismo.",
            )(page=page)
        )


def add_objective(parser: Any) -> None:
    parser.add_argument(
        "--objective",
        choices=("market", "national", "both"),
        help=Text(
            "the smelters' equilibrium, the plan that is best for the country, or both (default: both, or "
            "market with --acid-price)",
            "el equilibrio de las fundiciones, el mejor plan para el país, o ambos (por omisión: both, o "
            "market con --acid-price)",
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
