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
        metavar=Text("RUN", "CORRIDA"),
        help=Text(
            "a run's folder, or its name in the workspace",
            "la carpeta de una corrida, o su nombre en el espacio de trabajo",
        ),
    )
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar=Text("FILE", "ARCHIVO"),
        help=Text("a new file, ending in .mps or .lp", "un archivo nuevo, terminado en .mps o .lp"),
    )
    parser.add_argument(
        "--iteration",
        type=int,
        metavar="N",
        help=Text("the iteration (default: the delivered one)", "la iteración (por omisión: la entregada)"),
    )
    parser.add_argument(
        "--fixed-grades",
        action="store_true",
        help=Text(
            "hold the iteration's blends, so that every solution is a plan (default: the relaxation, which "
            "gives a bound)",
            "fija las mezclas de la iteración, de modo que toda solución es un plan (por omisión: la "
            "relajación, que da una cota)",
        ),
    )
    add_workspace(parser)
    add_lang(parser)


def run(args: argparse.Namespace) -> int:
    from smelterplan.planning.compiled_model import data_of
    from smelterplan.runs.folder import open_run
    from smelterplan.solve.export import write_model

    if args.out.suffix.lower() not in (".mps", ".lp"):
        raise UsageError(
            Text("--out {path} must end in .mps or .lp.", "--out {path} debe terminar en .mps o .lp.")(path=args.out)
        )
    if args.out.exists():
        raise UsageError(
            Text(
                "{path} is already there. Remove it, or name another file.",
                "{path} ya existe. Bórrelo, o indique otro archivo.",
            )(path=args.out)
        )
    stored = open_run(run_path(args.run, args.workspace))
    number = args.iteration
    if number is None:
        number = stored.summary["iteration"] if stored.has_plan else max(stored.numbers, default=1)
    if number not in stored.numbers:
        raise UsageError(
            Text(
                "{path} has no iteration {number}; it has {count}.",
                "{path} no tiene la iteración {number}; tiene {count}.",
            )(path=stored.path, number=number, count=len(stored.numbers))
        )
    data = data_of(stored.case, stored.options)
    rows, columns = write_model(data, stored.iteration(number).plan, args.out, args.fixed_grades)
    say(
        Text(
            "Wrote iteration {number} to {path}: {rows:0} rows, {columns:0} columns.",
            "Se escribió la iteración {number} en {path}: {rows:0} filas, {columns:0} columnas.",
        )(number=number, path=args.out, rows=rows, columns=columns)
    )
    if stored.is_national:
        say(Text("It maximises the national value, in US$ million.", "Maximiza el valor nacional, en millones de US$."))
    else:
        say(Text("It maximises value added, in US$ million.", "Maximiza el valor agregado, en millones de US$."))
    return 0
