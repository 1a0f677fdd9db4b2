"""The message for a name or a choice that the case does not know."""

from collections.abc import Iterable

from smelterplan.inputs.case.spelling import did_you_mean, quoted
from smelterplan.language.text import Text

# Each kind has a whole message, because its noun takes an article and a gender in Spanish.
_MESSAGES = {
    "action": Text("unknown action {name}{hint}"),
    "block": Text("unknown block {name}{hint}"),
    "candidate smelter": Text("unknown candidate smelter {name}{hint}"),
    "concentrator": Text("unknown concentrator {name}{hint}"),
    "element": Text("unknown element {name}{hint}"),
    "furnace": Text("unknown furnace {name}{hint}"),
    "kind": Text("unknown kind {name}{hint}"),
    "limit": Text("unknown shared limit {name}{hint}"),
    "node": Text("unknown node {name}{hint}"),
    "owner": Text("unknown owner {name}{hint}"),
    "pollutant": Text("unknown pollutant {name}{hint}"),
    "project": Text("unknown project {name}{hint}"),
    "region": Text("unknown region {name}{hint}"),
    "scenario": Text("unknown scenario {name}{hint}"),
    "smelter": Text("unknown smelter {name}{hint}"),
    "table": Text("unknown table {name}{hint}"),
    "technology": Text("unknown technology {name}{hint}"),
    "truth value": Text("unknown truth value {name}{hint}"),
    "unit": Text("unknown unit {name}{hint}"),
}


def unknown_name(kind: str, name: str, known: Iterable[str]) -> Text:
    """Say that `name` is unknown, and suggest the closest of the `known` names if one is close.

    `kind` is what it should have named, such as "smelter", or else the column that it should have been a value of.
    """
    message = _MESSAGES.get(kind) or Text("unknown {column} {name}{hint}")(column=kind)
    return message(name=quoted(name), hint=did_you_mean(name, known))
