"""Turning a value into the text that a reader sees, with the shipped cases' names in the reader's language."""

import re
from typing import Any

from smelterplan.language import shipped
from smelterplan.language.text import Text, Words, printable, show
from smelterplan.report.rendering.blocks import Column, Table

_SHIPPED_NAMES = frozenset(shipped.NAMES)
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
"""Characters that would spoil a Word or SVG file, beside the control characters that `printable` takes out."""


class Display:
    """Writes the values of one page, workbook or printout, and remembers which names it translated."""

    def __init__(self, lang: str) -> None:
        self.lang = lang
        self._translated_names: set[str] = set()

    def show(self, value: Any, style: str = "") -> str:
        """Any value as printable text. `style` is a style of `text.show`."""
        may_hold_names = not isinstance(value, Text) or value.fields
        if self.lang != "en" and may_hold_names:
            value = shipped.map_strings(value, self._translate)
        text = show(value, self.lang, style)
        return text if text.isprintable() else _NOT_IN_XML.sub(" ", printable(text))

    def names_table(self) -> Table | None:
        """The names translated so far, each beside the name to look for in the case. None if there are none."""
        if not self._translated_names:
            return None
        pairs = sorted((show(shipped.translatable(name), self.lang), name) for name in self._translated_names)
        columns = [Column(Text("Name shown")), Column(Text("Name in the case"))]
        rows = [[shipped.as_written(name) for name in pair] for pair in pairs]
        return Table(columns, rows, Text("Names in the case"), folded=True)

    def _translate(self, words: str) -> Words:
        if words in _SHIPPED_NAMES:
            self._translated_names.add(words)
        return shipped.translatable(words)
