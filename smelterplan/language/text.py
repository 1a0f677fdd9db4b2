"""Messages, and how any value is shown in a language."""

import math
import re
from collections.abc import Mapping
from numbers import Integral, Real
from string import Formatter
from typing import Any

from babel.lists import format_list

from smelterplan.language.catalogue import translation
from smelterplan.language.numbers import format_number, locale_of

UNKNOWN = "–"

# A table's or column's name has an underscore, or is one plural word after "to", "in" or "table", or their Spanish.
# Quoted text is the user's own. It is matched whole, so that no name is found inside it.
_AFTER = "|".join(rf"(?<=\b{word} )" for word in ("to", "in", "table", "a", "en", "tabla"))
_NAME = re.compile(rf"'[^']*'|\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b|(?:{_AFTER})[a-z]+s\b")


class Text(str):
    """A message that can be shown in any of our languages.

    Its id is its English, with a named field for each part that varies. Call it to fill the fields:
    `Text("The gain is {gain:musd}")(gain=2e6)`. A field's format is a style of `show`, and its value may be another
    message. Only the id is parsed, so whatever comes from the user goes in a field.

    As a string it is the finished English, which is what files store and programs compare. Any string operation on it
    gives plain English, so put messages together with fields or with `phrases.joined`. In pandas, keep it in a column
    of objects, and do not give it to `assign`, which would call it.
    """

    id: str
    context: str
    """Which meaning is meant, where the same English has two translations."""
    fields: Mapping[str, Any]
    names: Mapping[str, str]
    """What the user's own files call the tables and columns that the message names."""

    def __new__(
        cls, id: str, context: str = "", fields: Mapping[str, Any] | None = None, names: Mapping[str, str] | None = None
    ) -> "Text":
        fields, names = fields or {}, names or {}
        text = super().__new__(cls, _renamed(_filled(id, fields, "en"), names))
        text.id = id
        text.context = context
        text.fields = fields
        text.names = names
        return text

    def __call__(self, /, **fields: Any) -> "Text":
        return Text(self.id, self.context, {**self.fields, **fields}, self.names)

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (self.id, self.context, self.fields, self.names)

    def with_names(self, names: Mapping[str, str]) -> "Text":
        """The same message, with these tables and columns called by other names."""
        used = {name: names[name] for name in _NAME.findall(self) if name in names}
        return Text(self.id, self.context, self.fields, {**self.names, **used})

    def render(self, lang: str) -> str:
        if lang == "en":
            return str(self)
        return _renamed(_filled(translation(self.id, self.context, lang), self.fields, lang), self.names)


Words = Text | str
"""A plain string is the same in every language, and is never parsed."""


def _filled(template: str, fields: Mapping[str, Any], lang: str) -> str:
    """A field that has no value yet stays as it is written."""
    parts = []
    for literal, name, style, _ in Formatter().parse(template):
        parts.append(literal)
        if name is not None:
            parts.append(show(fields[name], lang, style or "") if name in fields else f"{{{name}}}")
    return "".join(parts)


def _renamed(text: str, names: Mapping[str, str]) -> str:
    return _NAME.sub(lambda found: names.get(found[0], found[0]), text) if names else text


class YearSpan(int):
    """Several years that are planned as one period. It compares as its first year, and is shown as "2047 to 2076"."""

    last: int

    @classmethod
    def of(cls, first: int, last: int) -> "YearSpan":
        span = cls(first)
        span.last = last
        return span

    @property
    def words(self) -> Text:
        if self.last == self:
            return Text("{year} (long run)")(year=int(self))
        return Text("{first} to {last}")(first=int(self), last=self.last)


def show(value: Any, lang: str, style: str = "") -> str:
    """Any value as text: a message, a name, a truth value, a number, or a list of them.

    A number takes a style of `numbers.format_number`, or `year`. With no style, an integer is written as a year is.
    A list reads "a, b and c". With the style `or` it reads "a, b or c". A mapping gives its entry for the
    language: that is for a name which is declared in each language, such as a column's.
    """
    if isinstance(value, Text):
        return value.render(lang)
    if isinstance(value, YearSpan):
        return value.words.render(lang)
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return value[lang]
    if isinstance(value, list | tuple):
        items = [show(item, lang, "" if style == "or" else style) for item in value]
        return format_list(items, "or" if style == "or" else "standard", locale_of(lang))
    if type(value).__name__ == "bool":  # NumPy's has the same name, and is not a subclass.
        return (Text("yes") if value else Text("no")).render(lang)
    if value is None:
        return UNKNOWN
    if not isinstance(value, Real):
        return str(value)
    if not math.isfinite(value) and not style.startswith("="):
        return UNKNOWN
    if style == "year" or (not style and isinstance(value, Integral)):
        return str(int(float(value)))
    return format_number(float(value), lang, style)


def printable(text: str) -> str:
    """Without the control characters that would drive a terminal or spoil a file."""
    return "".join(" " if c < " " or "\x7f" <= c <= "\x9f" or "\u202a" <= c <= "\u202e" else c for c in text)
