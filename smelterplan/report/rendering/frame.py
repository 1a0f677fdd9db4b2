"""The words around a chart that stands alone: its title, legend, units, notes and source, each at its place.

On a page these are HTML. In an image they must be laid out, which is done here for SVG and PNG alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from smelterplan.language.text import Words
from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.canvas import FONT, INK, MUTED, Key, Picture
from smelterplan.report.rendering.display import Display

_TITLE_SIZE = 15
_SMALL_SIZE = 10
_LINE_SPACING = 1.4
_KEY_SIGNS = {"box": "█", "dash": "– –", "range": "├─┤"}
_BETWEEN_KEYS = 14


@dataclass(frozen=True)
class Label:
    """One line of text. `x` and `y` are in pixels from the top left, and `y` is the baseline."""

    x: float
    y: float
    text: str
    size: int = FONT
    colour: str = INK
    bold: bool = False
    align: str = "left"


@dataclass(frozen=True)
class Frame:
    """An image's size and its words. `left` and `top` say where the drawing goes."""

    width: int
    height: int
    left: int
    top: int
    labels: Sequence[Label]


def frame_of(
    picture: Picture, size: tuple[int, int], lang: str, source: Sequence[Words] = (), margin: int = 16
) -> Frame:
    """Lay out the picture's words around a drawing of this width and height, with the lines of `source` at the foot."""
    width, height = size
    column = _Column(Display(lang), margin, width)
    column.write(picture.title, _TITLE_SIZE, INK, bold=True)
    column.legend(picture.keys)
    column.write(picture.unit)
    top = round(column.y) + 4
    column.y = top + height
    column.write(picture.x_title, align="center")
    for note in picture.notes:
        column.write(note)
    column.y += 6
    for line in source:
        column.write(line, _SMALL_SIZE)
    return Frame(width + 2 * margin, round(column.y) + margin, margin, top, column.labels)


class _Column:
    """Lines of text, written from the top down. `y` is how far they reach."""

    def __init__(self, display: Display, margin: int, width: int) -> None:
        self.display = display
        self.left = margin
        self.width = width
        self.y: float = margin
        self.labels: list[Label] = []

    def write(
        self, words: Words, size: int = FONT, colour: str = MUTED, bold: bool = False, align: str = "left"
    ) -> None:
        room = self.width * FONT / size / (canvas.BOLD_WIDTH if bold else 1)
        x = self.left + self.width / 2 if align == "center" else self.left
        for line in canvas.wrapped(self.display.show(words), room):
            self.labels.append(Label(x, self.y + size, line, size, colour, bold, align))
            self.y += size * _LINE_SPACING

    def legend(self, keys: Sequence[Key]) -> None:
        used = 0.0
        for key in keys:
            sign = _KEY_SIGNS.get(key.shape, key.shape)
            indent = canvas.text_width(sign) + 5
            name = canvas.fit(self.display.show(key.name), self.width - indent, lines=1)
            length = indent + canvas.text_width(name)
            if used and used + length > self.width:
                used = 0.0
                self.y += FONT * _LINE_SPACING
            self.labels.append(Label(self.left + used, self.y + FONT, sign, _SMALL_SIZE, key.colour))
            self.labels.append(Label(self.left + used + indent, self.y + FONT, name))
            used += length + _BETWEEN_KEYS
        if keys:
            self.y += FONT * _LINE_SPACING
