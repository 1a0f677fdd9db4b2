"""The message for a name or a choice that the case does not know."""

from collections.abc import Iterable

from smelterplan.inputs.case.spelling import did_you_mean, quoted
from smelterplan.language.text import Text

# Each kind has a whole message, because its noun takes an article and a gender in Spanish.
_MESSAGES = {
    "action": Text("unknown action {name}{hint}", "no se reconoce la acción {name}{hint}"),
    "block": Text("unknown block {name}{hint}", "no se reconoce el bloque {name}{hint}"),
    "candidate smelter": Text(
        "unknown candidate smelter {name}{hint}", "no se reconoce la fundición candidata {name}{hint}"
    ),
    "concentrator": Text("unknown concentrator {name}{hint}", "no se reconoce la concentradora {name}{hint}"),
    "element": Text("unknown element {name}{hint}", "no se reconoce el elemento {name}{hint}"),
    "furnace": Text("unknown furnace {name}{hint}", "no se reconoce el horno {name}{hint}"),
    "kind": Text("unknown kind {name}{hint}", "no se reconoce el tipo {name}{hint}"),
    "limit": Text("unknown shared limit {name}{hint}", "no se reconoce el límite compartido {name}{hint}"),
    "node": Text("unknown node {name}{hint}", "no se reconoce el nodo {name}{hint}"),
    "owner": Text("unknown owner {name}{hint}", "no se reconoce el propietario {name}{hint}"),
    "pollutant": Text("unknown pollutant {name}{hint}", "no se reconoce el contaminante {name}{hint}"),
    "project": Text("unknown project {name}{hint}", "no se reconoce el proyecto {name}{hint}"),
    "region": Text("unknown region {name}{hint}", "no se reconoce la región {name}{hint}"),
    "scenario": Text("unknown scenario {name}{hint}", "no se reconoce el escenario {name}{hint}"),
    "smelter": Text("unknown smelter {name}{hint}", "no se reconoce la fundición {name}{hint}"),
    "table": Text("unknown table {name}{hint}", "no se reconoce la tabla {name}{hint}"),
    "technology": Text("unknown technology {name}{hint}", "no se reconoce la tecnología {name}{hint}"),
    "truth value": Text("unknown truth value {name}{hint}", "no se reconoce {name} como sí o no{hint}"),
    "unit": Text("unknown unit {name}{hint}", "no se reconoce la unidad {name}{hint}"),
}


def unknown_name(kind: str, name: str, known: Iterable[str]) -> Text:
    """Say that `name` is unknown, and suggest the closest of the `known` names if one is close.

    `kind` is what it should have named, such as "smelter", or else the column that it should have been a value of.
    """
    message = _MESSAGES.get(kind) or Text(
        "unknown {column} {name}{hint}", "no se reconoce {name} como valor de {column}{hint}"
    )(column=kind)
    return message(name=quoted(name), hint=did_you_mean(name, known))
