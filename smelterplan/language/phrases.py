"""Putting messages, names and figures together."""

from collections.abc import Iterable, Mapping

from smelterplan.language.text import Text, Words

_DATED = Text("{name} ({year})", "{name} ({year})")


def joined(parts: Iterable[Words], between: str = " ") -> Words:
    fields = {f"part{number}": part for number, part in enumerate(parts)}
    template = between.join(f"{{{name}}}" for name in fields)
    return Text(template, template, fields)


def styled(number: float, style: str) -> Text:
    """A number in one of the styles of `show`."""
    field = f"{{number:{style}}}"
    return Text(field, field)(number=number)


def dated(years: Mapping[str, int | Words]) -> list[Words]:
    return [_DATED(name=name, year=year) for name, year in years.items()]


def exactly(number: float) -> Text:
    """A figure that the user gave, with all its digits."""
    digits = f"{number:,.10g}".replace("-", "−")
    return Text(digits, digits.translate(str.maketrans(",.", ".,")))
