"""Translations of the names and notes in the cases that ship with smelterplan.

A case's files, and everything stored from them, keep the English. A name is translated only when it is shown, so a
user's copy of a shipped case is translated too, as far as it keeps the same names. Scenario names are not translated,
because users type them.
"""

from collections.abc import Callable
from typing import Any

from smelterplan.language.text import Text, Words

NAMES = [
    # Projects
    Text("Caletones-acid-plant"),
    Text("Caletones-conversion"),
    Text("Caletones-hoods"),
    Text("Caletones-new-furnace"),
    Text("Caletones-new-line"),
    Text("Caletones-precipitator"),
    Text("Caletones-second-acid-plant"),
    Text("Chuquicamata-acid-plant"),
    Text("Chuquicamata-hoods"),
    Text("Chuquicamata-new-furnace"),
    Text("Chuquicamata-new-line"),
    Text("Chuquicamata-precipitator"),
    Text("Fundicion Norte-acid-plant"),
    Text("Fundicion Norte-precipitator"),
    Text("Fundicion Norte-smelter"),
    Text("Fundicion Nueva-acid-plant"),
    Text("Fundicion Nueva-precipitator"),
    Text("Fundicion Nueva-smelter"),
    Text("Nueva Paipote-acid-plant"),
    Text("Nueva Paipote-precipitator"),
    Text("Nueva Paipote-smelter"),
    Text("Paipote-acid-plant"),
    Text("Paipote-conversion"),
    Text("Paipote-new-furnace"),
    Text("Paipote-precipitator"),
    Text("Paipote-used-acid-plant"),
    Text("Potrerillos-acid-plant"),
    Text("Potrerillos-conversion"),
    Text("Potrerillos-hoods"),
    Text("Potrerillos-new-furnace"),
    Text("Potrerillos-new-line"),
    Text("Potrerillos-precipitator"),
    Text("Ventanas-acid-plant"),
    Text("Ventanas-conversion"),
    Text("Ventanas-new-furnace"),
    Text("Ventanas-precipitator"),
    # Furnaces
    Text("Caletones-continuous"),
    Text("Caletones-converted"),
    Text("Caletones-hooded"),
    Text("Caletones-new"),
    Text("Caletones-reverberatory"),
    Text("Chuquicamata-continuous"),
    Text("Chuquicamata-hooded"),
    Text("Chuquicamata-new"),
    Text("Fundicion Norte-continuous"),
    Text("Fundicion Nueva-continuous"),
    Text("Nueva Paipote-continuous"),
    Text("Paipote-converted"),
    Text("Paipote-new"),
    Text("Paipote-reverberatory"),
    Text("Potrerillos-continuous"),
    Text("Potrerillos-converted"),
    Text("Potrerillos-hooded"),
    Text("Potrerillos-new"),
    Text("Potrerillos-reverberatory"),
    Text("Ventanas-converted"),
    Text("Ventanas-new"),
    Text("Ventanas-reverberatory"),
    # Acid plants
    Text("Caletones-acid"),
    Text("Caletones-acid-new"),
    Text("Chuquicamata-acid"),
    Text("Chuquicamata-acid-new"),
    Text("Fundicion Norte-acid-new"),
    Text("Fundicion Nueva-acid-new"),
    Text("Nueva Paipote-acid-new"),
    Text("Paipote-acid"),
    Text("Paipote-acid-new"),
    Text("Paipote-acid-used"),
    Text("Potrerillos-acid"),
    Text("Potrerillos-acid-new"),
    Text("Ventanas-acid"),
    Text("Ventanas-acid-new"),
    # Electrostatic precipitators
    Text("Caletones-esp"),
    Text("Chuquicamata-esp"),
    Text("Fundicion Norte-esp"),
    Text("Fundicion Nueva-esp"),
    Text("Nueva Paipote-esp"),
    Text("Paipote-esp"),
    Text("Potrerillos-esp"),
    Text("Ventanas-esp"),
    # Technologies
    Text("continuous"),
    Text("flash-hooded"),
    Text("reverberatory"),
    Text("teniente-hooded"),
    # Gas stages
    Text("converter"),
    Text("fugitive"),
    Text("furnace"),
    # Concentrators
    Text("ENAMI plants"),
    # Acid nodes
    Text("Antofagasta users"),
    Text("Atacama users"),
    Text("Centre users"),
    Text("Mejillones burners"),
    Text("Ministro Hales roaster"),
    Text("Santiago producers"),
    Text("Tarapaca burners"),
    Text("Tarapaca users"),
    Text("World"),
    # Regions
    Text("Centre"),
    Text("Tarapaca"),
]
NOTES = [
    Text(
        "Chile's state smelters under DS 28, at the prices expected in December 2026, from public figures and labelled "
        "assumptions. The acid contracts are synthetic."
    ),
    Text(
        "The setting of Caldentey and Mondschein (2000), rebuilt from public figures and labelled assumptions. The "
        "acid contracts are synthetic."
    ),
]

_BY_ENGLISH = {str(text): text for text in (*NAMES, *NOTES)}
_AS_WRITTEN = Text("{as_written}")


def translatable(words: str) -> Words:
    """The message for a shipped name or note. Any other string is returned unchanged."""
    return _BY_ENGLISH.get(words, words)


def as_written(value: Any) -> Any:
    """Mark a string or message so that the names in it are shown as the case's files have them.

    Use it for what the user must find in those files or type, such as a fault, a cell or a scenario's name. A number,
    or any other value that is not a string, is returned unchanged.
    """
    return _AS_WRITTEN(as_written=value) if isinstance(value, str) else value


def map_strings(value: Any, convert: Callable[[str], Words]) -> Any:
    """Apply `convert` to a plain string, or to every plain string among a list's items or a message's fields.

    Nested lists and messages are followed to any depth, except those marked with `as_written`.
    """
    if isinstance(value, Text):
        if value.id == _AS_WRITTEN.id:
            return value
        return value(**{name: map_strings(field, convert) for name, field in value.fields.items()})
    if isinstance(value, list | tuple):
        return [map_strings(item, convert) for item in value]
    return convert(value) if isinstance(value, str) else value
