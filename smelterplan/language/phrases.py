"""Putting messages, names and figures together."""

from collections.abc import Iterable, Mapping

from smelterplan.language.text import Text, Words


def joined(parts: Iterable[Words], between: str = " ") -> Text:
    """Like `between.join(parts)`, but each part can still be translated."""
    fields = {f"part{number}": part for number, part in enumerate(parts)}
    return Text(between.join(f"{{{name}}}" for name in fields))(**fields)


def verbatim(words: Words) -> Text:
    """Words that are not ours to translate, such as a library's error, where a message is wanted."""
    return Text("{words}")(words=words)


def styled(number: float, style: str) -> Text:
    """A number in one of the styles of `show`."""
    template = f"{{number:{style}}}"
    return Text(template)(number=number)


def dated(years: Mapping[str, int | Words]) -> list[Words]:
    return [Text("{name} ({year})")(name=name, year=year) for name, year in years.items()]


def exactly(number: float) -> Text:
    """A figure that the user gave, with all its digits."""
    return styled(number, "exact")
