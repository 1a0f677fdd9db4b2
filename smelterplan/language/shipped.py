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
    Text("Caletones-acid-plant", "Caletones-planta de ácido"),
    Text("Caletones-conversion", "Caletones-conversión"),
    Text("Caletones-hoods", "Caletones-campanas"),
    Text("Caletones-new-furnace", "Caletones-nuevo horno"),
    Text("Caletones-new-line", "Caletones-nueva línea"),
    Text("Caletones-precipitator", "Caletones-precipitador"),
    Text("Caletones-second-acid-plant", "Caletones-segunda planta de ácido"),
    Text("Chuquicamata-acid-plant", "Chuquicamata-planta de ácido"),
    Text("Chuquicamata-hoods", "Chuquicamata-campanas"),
    Text("Chuquicamata-new-furnace", "Chuquicamata-nuevo horno"),
    Text("Chuquicamata-new-line", "Chuquicamata-nueva línea"),
    Text("Chuquicamata-precipitator", "Chuquicamata-precipitador"),
    Text("Fundicion Norte-acid-plant", "Fundicion Norte-planta de ácido"),
    Text("Fundicion Norte-precipitator", "Fundicion Norte-precipitador"),
    Text("Fundicion Norte-smelter", "Fundicion Norte-fundición"),
    Text("Fundicion Nueva-acid-plant", "Fundicion Nueva-planta de ácido"),
    Text("Fundicion Nueva-precipitator", "Fundicion Nueva-precipitador"),
    Text("Fundicion Nueva-smelter", "Fundicion Nueva-fundición"),
    Text("Nueva Paipote-acid-plant", "Nueva Paipote-planta de ácido"),
    Text("Nueva Paipote-precipitator", "Nueva Paipote-precipitador"),
    Text("Nueva Paipote-smelter", "Nueva Paipote-fundición"),
    Text("Paipote-acid-plant", "Paipote-planta de ácido"),
    Text("Paipote-conversion", "Paipote-conversión"),
    Text("Paipote-new-furnace", "Paipote-nuevo horno"),
    Text("Paipote-precipitator", "Paipote-precipitador"),
    Text("Paipote-used-acid-plant", "Paipote-planta de ácido usada"),
    Text("Potrerillos-acid-plant", "Potrerillos-planta de ácido"),
    Text("Potrerillos-conversion", "Potrerillos-conversión"),
    Text("Potrerillos-hoods", "Potrerillos-campanas"),
    Text("Potrerillos-new-furnace", "Potrerillos-nuevo horno"),
    Text("Potrerillos-new-line", "Potrerillos-nueva línea"),
    Text("Potrerillos-precipitator", "Potrerillos-precipitador"),
    Text("Ventanas-acid-plant", "Ventanas-planta de ácido"),
    Text("Ventanas-conversion", "Ventanas-conversión"),
    Text("Ventanas-new-furnace", "Ventanas-nuevo horno"),
    Text("Ventanas-precipitator", "Ventanas-precipitador"),
    # Furnaces
    Text("Caletones-continuous", "Caletones-continuo"),
    Text("Caletones-converted", "Caletones-convertido"),
    Text("Caletones-hooded", "Caletones-con campanas"),
    Text("Caletones-new", "Caletones-nuevo"),
    Text("Caletones-reverberatory", "Caletones-reverbero"),
    Text("Chuquicamata-continuous", "Chuquicamata-continuo"),
    Text("Chuquicamata-hooded", "Chuquicamata-con campanas"),
    Text("Chuquicamata-new", "Chuquicamata-nuevo"),
    Text("Fundicion Norte-continuous", "Fundicion Norte-continuo"),
    Text("Fundicion Nueva-continuous", "Fundicion Nueva-continuo"),
    Text("Nueva Paipote-continuous", "Nueva Paipote-continuo"),
    Text("Paipote-converted", "Paipote-convertido"),
    Text("Paipote-new", "Paipote-nuevo"),
    Text("Paipote-reverberatory", "Paipote-reverbero"),
    Text("Potrerillos-continuous", "Potrerillos-continuo"),
    Text("Potrerillos-converted", "Potrerillos-convertido"),
    Text("Potrerillos-hooded", "Potrerillos-con campanas"),
    Text("Potrerillos-new", "Potrerillos-nuevo"),
    Text("Potrerillos-reverberatory", "Potrerillos-reverbero"),
    Text("Ventanas-converted", "Ventanas-convertido"),
    Text("Ventanas-new", "Ventanas-nuevo"),
    Text("Ventanas-reverberatory", "Ventanas-reverbero"),
    # Acid plants
    Text("Caletones-acid", "Caletones-ácido"),
    Text("Caletones-acid-new", "Caletones-ácido (nueva)"),
    Text("Chuquicamata-acid", "Chuquicamata-ácido"),
    Text("Chuquicamata-acid-new", "Chuquicamata-ácido (nueva)"),
    Text("Fundicion Norte-acid-new", "Fundicion Norte-ácido (nueva)"),
    Text("Fundicion Nueva-acid-new", "Fundicion Nueva-ácido (nueva)"),
    Text("Nueva Paipote-acid-new", "Nueva Paipote-ácido (nueva)"),
    Text("Paipote-acid", "Paipote-ácido"),
    Text("Paipote-acid-new", "Paipote-ácido (nueva)"),
    Text("Paipote-acid-used", "Paipote-ácido (usada)"),
    Text("Potrerillos-acid", "Potrerillos-ácido"),
    Text("Potrerillos-acid-new", "Potrerillos-ácido (nueva)"),
    Text("Ventanas-acid", "Ventanas-ácido"),
    Text("Ventanas-acid-new", "Ventanas-ácido (nueva)"),
    # Electrostatic precipitators
    Text("Caletones-esp", "Caletones-precipitador electrostático"),
    Text("Chuquicamata-esp", "Chuquicamata-precipitador electrostático"),
    Text("Fundicion Norte-esp", "Fundicion Norte-precipitador electrostático"),
    Text("Fundicion Nueva-esp", "Fundicion Nueva-precipitador electrostático"),
    Text("Nueva Paipote-esp", "Nueva Paipote-precipitador electrostático"),
    Text("Paipote-esp", "Paipote-precipitador electrostático"),
    Text("Potrerillos-esp", "Potrerillos-precipitador electrostático"),
    Text("Ventanas-esp", "Ventanas-precipitador electrostático"),
    # Technologies
    Text("continuous", "continua"),
    Text("flash-hooded", "flash con campanas"),
    Text("reverberatory", "reverbero"),
    Text("teniente-hooded", "teniente con campanas"),
    # Gas stages
    Text("converter", "convertidor"),
    Text("fugitive", "gases fugitivos"),
    Text("furnace", "horno"),
    # Concentrators
    Text("ENAMI plants", "Plantas de ENAMI"),
    # Acid nodes
    Text("Antofagasta users", "Consumidores de Antofagasta"),
    Text("Atacama users", "Consumidores de Atacama"),
    Text("Centre users", "Consumidores del Centro"),
    Text("Mejillones burners", "Quemadores de Mejillones"),
    Text("Ministro Hales roaster", "Tostador de Ministro Hales"),
    Text("Santiago producers", "Productores de Santiago"),
    Text("Tarapaca burners", "Quemadores de Tarapacá"),
    Text("Tarapaca users", "Consumidores de Tarapacá"),
    Text("World", "Resto del mundo"),
    # Regions
    Text("Centre", "Centro"),
    Text("Tarapaca", "Tarapacá"),
]
NOTES = [
    Text(
        "Chile's state smelters under DS 28, at the prices expected in December 2026, from public figures and labelled "
        "assumptions. The acid contracts are synthetic.",
        "Las fundiciones estatales de Chile bajo el DS 28, con los precios esperados en diciembre de 2026, a partir de "
        "cifras públicas y supuestos rotulados. Los contratos de ácido son sintéticos.",
    ),
    Text(
        "The setting of Caldentey and Mondschein (2000), rebuilt from public figures and labelled assumptions. The "
        "acid contracts are synthetic.",
        "El contexto de Caldentey y Mondschein (2000), reconstruido con cifras públicas y supuestos rotulados. Los "
        "contratos de ácido son sintéticos.",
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
