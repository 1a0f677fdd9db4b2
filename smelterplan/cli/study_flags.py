"""The subcommands of `smelterplan study`, and their flags.

A study's own flags have the names of the parameters of its function in `studies/questions.py`.
"""

import argparse
from pathlib import Path

from smelterplan.cli.flags import GAP, PRICE, YEAR, add_case, add_lang, add_objective, add_open, add_workspace, number
from smelterplan.inputs.case.pollutants import POLLUTANTS
from smelterplan.language.text import Text

_FRACTION = number(
    float,
    Text("a fraction from 0 to 1, such as 0.98 for 98%", "una fracción de 0 a 1, como 0.98 para 98%"),
    lambda value: 0 <= value <= 1,
)
_POSITIVE = number(float, Text("a number above 0", "un número mayor que 0"), lambda value: value > 0)
_AMOUNT = number(float, Text("a number of 0 or more", "un número de 0 o más"), lambda value: value >= 0)
_NUMBER = number(float, Text("a number", "un número"), lambda _: True)
_WORKERS = number(
    int, Text("a whole number from 1 to 256", "un número entero de 1 a 256"), lambda value: 1 <= value <= 256
)
_ROUNDS = number(int, Text("a whole number from 0 to 20", "un número entero de 0 a 20"), lambda value: 0 <= value <= 20)
_COUNT = number(int, Text("a whole number of 0 or more", "un número entero, 0 o más"), lambda value: value >= 0)


def add_studies(parser: argparse.ArgumentParser) -> None:
    """Give the parser a subcommand for each study."""
    studies = parser.add_subparsers(
        title=Text("studies", "estudios"), metavar=Text("STUDY", "ESTUDIO"), dest="study", required=True
    )
    commands = []

    def study(name: str, summary: Text) -> argparse.ArgumentParser:
        command = studies.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        add_case(command)
        commands.append(command)
        return command

    study(
        "joint",
        Text(
            "joint against independent planning, by smelter and by source of the gain",
            "planificación conjunta contra independiente, por fundición y por origen de la ganancia",
        ),
    )

    add = study("keep", Text("keep a smelter, or close it", "mantener una fundición, o cerrarla")).add_argument
    add("--smelter", required=True, metavar=Text("NAME", "NOMBRE"), help=Text("the smelter", "la fundición"))
    add(
        "--year",
        type=YEAR,
        metavar=Text("YEAR", "AÑO"),
        help=Text("the year it would close (default: the first)", "el año en que cerraría (por omisión: el primero)"),
    )
    add(
        "--until",
        type=YEAR,
        metavar=Text("YEAR", "AÑO"),
        help=Text(
            "keep it operating to this year, and then leave it free (default: the end)",
            "mantenerla operando hasta este año, y luego dejarla libre (por omisión: el final)",
        ),
    )

    add = study("build", Text("build a project, or not", "construir un proyecto, o no")).add_argument
    add("--project", required=True, metavar=Text("NAME", "NOMBRE"), help=Text("the project", "el proyecto"))
    add(
        "--year",
        type=YEAR,
        metavar=Text("YEAR", "AÑO"),
        help=Text(
            "its first year in service (default: the plan's choice, or else the soonest)",
            "su primer año en servicio (por omisión: el que elige el plan, o si no el más temprano)",
        ),
    )
    add(
        "--size",
        type=_AMOUNT,
        metavar=Text("SIZE", "TAMAÑO"),
        help=Text("its size (default: the best)", "su tamaño (por omisión: el mejor)"),
    )

    command = study(
        "standard",
        Text(
            "the cost of an emission standard, against the emissions that it avoids",
            "el costo de una norma de emisión, frente a las emisiones que evita",
        ),
    )
    add = command.add_argument
    one_of = command.add_mutually_exclusive_group().add_argument
    add(
        "--pollutant",
        required=True,
        type=str.lower,
        choices=tuple(POLLUTANTS),
        help=Text("the pollutant", "el contaminante"),
    )
    one_of(
        "--scale",
        nargs="+",
        type=_AMOUNT,
        metavar="F",
        help=Text(
            "factors on the limits (default: 0.75 0.5 0.25)", "factores sobre los límites (por omisión: 0.75 0.5 0.25)"
        ),
    )
    one_of(
        "--max-t",
        nargs="+",
        type=_AMOUNT,
        metavar="T",
        help=Text("caps for each smelter, in tonnes a year", "límites para cada fundición, en toneladas al año"),
    )
    one_of(
        "--capture",
        nargs="+",
        type=_FRACTION,
        metavar="C",
        help=Text("minimum shares captured, such as 0.98", "capturas mínimas, como 0.98"),
    )
    add(
        "--smelter",
        action="append",
        default=[],
        metavar=Text("NAME", "NOMBRE"),
        help=Text("only this smelter; may be repeated", "solo esta fundición; se puede repetir"),
    )
    add(
        "--from-year",
        type=YEAR,
        metavar=Text("YEAR", "AÑO"),
        help=Text(
            "when it starts (default: after the longest lead time)",
            "cuándo empieza (por omisión: tras el mayor plazo de construcción)",
        ),
    )

    add = study(
        "new-smelter",
        Text(
            "whether and when a candidate smelter pays, and where it breaks even",
            "si una fundición candidata conviene y cuándo, y su punto de equilibrio",
        ),
    ).add_argument
    add(
        "--smelter",
        metavar=Text("NAME", "NOMBRE"),
        help=Text("the candidate, if the case has several", "la candidata, si el caso tiene varias"),
    )
    add(
        "--year",
        type=YEAR,
        metavar=Text("YEAR", "AÑO"),
        help=Text(
            "the year it opens (default: the plan's choice, or else the soonest)",
            "el año en que abre (por omisión: el que elige el plan, o si no el más temprano)",
        ),
    )
    add(
        "--break-even",
        choices=("both", "treatment", "capital", "none"),
        default="both",
        help=Text(
            "the break-even to find: of the treatment charge, or of the capital cost (default: both)",
            "el punto de equilibrio que se busca: del cargo de tratamiento, o del costo de capital (por omisión: both)",
        ),
    )
    add(
        "--rounds",
        type=_ROUNDS,
        default=2,
        metavar="N",
        help=Text(
            "the most trials for each break-even (default: 2)",
            "máximo de intentos por punto de equilibrio (por omisión: 2)",
        ),
    )

    command = study(
        "sensitivity",
        Text(
            "the effect of the copper price, or of any other input",
            "el efecto del precio del cobre, o de cualquier otro dato",
        ),
    )
    add = command.add_argument
    one_of = command.add_mutually_exclusive_group().add_argument
    add(
        "--vary",
        default="prices.copper_usd_t",
        metavar=Text("TABLE.COLUMN", "TABLA.COLUMNA"),
        help=Text("the input (default: %(default)s)", "el dato (por omisión: %(default)s)"),
    )
    one_of(
        "--scale",
        nargs="+",
        type=_NUMBER,
        metavar="F",
        help=Text("factors on it (default: 0.75 1.25)", "factores sobre él (por omisión: 0.75 1.25)"),
    )
    one_of("--add", nargs="+", type=_NUMBER, metavar="X", help=Text("amounts added to it", "montos que se le suman"))
    one_of("--set", nargs="+", type=_NUMBER, metavar="X", help=Text("values for it", "valores para él"))
    add(
        "--rows",
        metavar=Text("ROWS", "FILAS"),
        help=Text(
            "only these rows, as in a scenario: 'smelter=Caletones|Potrerillos'",
            "solo estas filas, como en un escenario: 'smelter=Caletones|Potrerillos'",
        ),
    )
    add("--from-year", type=YEAR, metavar=Text("YEAR", "AÑO"), help=Text("only from this year", "solo desde este año"))

    add = study(
        "technology",
        Text(
            "what a furnace technology is worth, at several capital costs",
            "cuánto vale una tecnología de horno, con varios costos de capital",
        ),
    ).add_argument
    add(
        "--technology",
        required=True,
        metavar=Text("NAME", "NOMBRE"),
        help=Text("a technology of gas_stages", "una tecnología de gas_stages"),
    )
    add(
        "--capital",
        nargs="+",
        type=_AMOUNT,
        default=[0.5],
        metavar="F",
        help=Text("factors on its cost (default: 0.5)", "factores sobre su costo (por omisión: 0.5)"),
    )

    study("flows", Text("acid by lane and port over the years", "el ácido por ruta y puerto a lo largo de los años"))

    add = study(
        "scenarios", Text("the case's scenarios, side by side", "los escenarios del caso, lado a lado")
    ).add_argument
    add(
        "--compare",
        nargs="+",
        default=[],
        metavar=Text("NAME", "NOMBRE"),
        help=Text(
            "scenarios; a+b is both together (default: all)", "escenarios; a+b es ambos juntos (por omisión: todos)"
        ),
    )

    add = study(
        "regret",
        Text(
            "each scenario's investments under every other, and the least worst regret",
            "las inversiones de cada escenario bajo los demás, y el menor arrepentimiento máximo",
        ),
    ).add_argument
    add(
        "--compare",
        nargs="+",
        default=[],
        metavar=Text("NAME", "NOMBRE"),
        help=Text(
            "scenarios (default: all that only change inputs)",
            "escenarios (por omisión: todos los que solo cambian datos)",
        ),
    )

    add = study(
        "margins",
        Text(
            "how firm each decision is, and what would reverse it",
            "qué tan firme es cada decisión, y qué la revertiría",
        ),
    ).add_argument
    add(
        "--confirm",
        type=_COUNT,
        default=2,
        metavar="N",
        help=Text(
            "reversals to confirm by planning again (default: 2)",
            "cambios que se confirman replanificando (por omisión: 2)",
        ),
    )
    add(
        "--by",
        type=YEAR,
        metavar=Text("YEAR", "AÑO"),
        help=Text(
            "projects paid for by this year, and smelters open in it (default: decide_by)",
            "proyectos pagados hasta este año, y fundiciones abiertas en él (por omisión: decide_by)",
        ),
    )

    add = study(
        "hedge",
        Text("one set of early decisions for several futures", "unas mismas primeras decisiones para varios futuros"),
    ).add_argument
    add(
        "--futures",
        nargs="+",
        default=[],
        metavar=Text("NAME=W", "NOMBRE=PESO"),
        help=Text(
            "scenarios or base, with weights (default: the case's)",
            "escenarios o base, con sus pesos (por omisión: los del caso)",
        ),
    )
    add(
        "--learn-in",
        type=YEAR,
        metavar=Text("YEAR", "AÑO"),
        help=Text(
            "when the future is known (default: after the longest lead time)",
            "cuándo se conoce el futuro (por omisión: tras el mayor plazo de construcción)",
        ),
    )

    for command in commands:
        _add_common(command)


def _add_common(parser: argparse.ArgumentParser) -> None:
    """Add the flags that every study takes."""
    group = parser.add_argument_group(Text("solving", "cálculo"))
    add = group.add_argument
    one_of = group.add_mutually_exclusive_group().add_argument
    add(
        "--scenario",
        action="append",
        default=[],
        metavar=Text("NAME", "NOMBRE"),
        help=Text(
            "apply this to every plan; may be repeated", "aplica este escenario a todos los planes; se puede repetir"
        ),
    )
    add_objective(group)
    add(
        "--gap",
        type=GAP,
        default=0.01,
        metavar="G",
        help=Text(
            "the optimality gap to prove for each plan (default: 0.01)",
            "la brecha que se pide demostrar en cada plan (por omisión: 0.01)",
        ),
    )
    add(
        "--tighten-to",
        type=GAP,
        metavar="G",
        help=Text(
            "the gap for an undecided difference (default: a fifth of --gap)",
            "la brecha para una diferencia no decidida (por omisión: un quinto de --gap)",
        ),
    )
    add(
        "--time-limit",
        type=_POSITIVE,
        default=900.0,
        metavar="S",
        help=Text("seconds for each plan (default: 900)", "segundos para cada plan (por omisión: 900)"),
    )
    add(
        "--acid-price",
        type=PRICE,
        metavar="X",
        help=Text("one acid price everywhere, with no market", "un solo precio del ácido en todas partes, sin mercado"),
    )
    add(
        "--solver",
        default="highs",
        type=str.lower,
        metavar=Text("NAME", "NOMBRE"),
        help=Text("a MILP solver (default: highs)", "un optimizador MILP (por omisión: highs)"),
    )
    one_of(
        "--workers",
        type=_WORKERS,
        metavar="N",
        help=Text(
            "plans solved at once (default: one per core, up to 4)",
            "planes que se resuelven a la vez (por omisión: uno por núcleo, hasta 4)",
        ),
    )
    one_of(
        "--dask",
        metavar=Text("ADDRESS", "DIRECCIÓN"),
        help=Text(
            "solve on this Dask scheduler's workers instead",
            "resuelve en cambio en los procesos de este planificador de Dask",
        ),
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar=Text("DIR", "CARPETA"),
        help=Text(
            "the study's folder (default: one in the workspace)",
            "la carpeta del estudio (por omisión: una en el espacio de trabajo)",
        ),
    )
    add_open(parser)
    add_lang(parser)
    add_workspace(parser)
    parser.epilog = Text(
        "After an interruption, the same command keeps the finished plans and carries on.",
        "Tras una interrupción, el mismo comando conserva los planes terminados y continúa.",
    )
