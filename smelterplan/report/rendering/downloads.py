"""A page's charts as files: each as PNG and as SVG that stand alone, and its data as a workbook.

A page holds each chart's frame and workbook, and page.js makes the images when they are asked for. `write_charts`
writes the same files to a folder.
"""

import re
import unicodedata
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from smelterplan.language.phrases import joined
from smelterplan.language.text import Text, Words
from smelterplan.report.rendering import canvas, charts, images
from smelterplan.report.rendering.blocks import Chart, Section
from smelterplan.report.rendering.canvas import Picture
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.frame import Frame, frame_of
from smelterplan.report.rendering.layout import ByYear, Chapter, Panels, Part
from smelterplan.report.rendering.workbook import table_workbook
from smelterplan.system.files import write_whole

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Download:
    """One chart, ready to stand alone."""

    name: str
    """The name of its files, without their endings."""
    picture: Picture
    drawing: str
    """Its widest drawing, from `images.svg_of`."""
    frame: Frame
    workbook: int
    """Which of the page's workbooks holds its data."""


class Downloads:
    """Numbers the charts of one page in their order, and keeps their workbooks. Charts of the same data share one."""

    def __init__(self, lang: str, source: Words = "") -> None:
        self.lang = lang
        self.source = source
        self.workbooks: list[bytes] = []
        self._added: list[Download] = []

    def add(self, picture: Picture, heading: Words = "", panels: Panels | None = None) -> Download:
        """Take in the page's next chart. It is under `heading`, and has the title and the legend of its `panels`."""
        if panels:
            title = Text("{name}: {what}")(name=panels.title, what=picture.title) if panels.title else picture.title
            picture = replace(picture, title=title, keys=picture.keys or panels.keys)
        source = joined(filter(None, ["smelterplan", heading, self.source]), " · ")
        workbook = next((other.workbook for other in self._added if other.picture.data is picture.data), None)
        if workbook is None:
            workbook = len(self.workbooks)
            data = replace(picture.data, title=picture.data.title or picture.title)
            self.workbooks.append(table_workbook(data, [picture.unit, *picture.notes, source], self.lang))
        drawing = images.svg_of(picture, picture.widths[0])
        frame = frame_of(picture, images.size_of(drawing), self.lang, [source])
        name = f"{len(self._added) + 1:02d}-{file_name(Display(self.lang).show(picture.title))}"
        self._added.append(Download(name.rstrip("-"), picture, drawing, frame, workbook))
        return self._added[-1]


def file_name(title: str) -> str:
    """A title as a name that any file system takes: plain letters and digits, with hyphens between the words."""
    letters = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall(r"[a-z0-9]+", letters))[:_LONGEST_NAME].rstrip("-")


def data_address(content: bytes) -> str:
    """A file as an address that a page can link to. The link's `download` gives it its name and type."""
    return f"data:application/octet-stream;base64,{b64encode(content).decode()}"


def write_charts(sections: Sequence[Section | Chapter], source: Words, folder: Path, lang: str) -> int:
    """Write three files for each chart of these sections, and return the number of charts."""
    downloads = Downloads(lang, source)
    found = [
        (picture, section.heading, panels) for section in sections for picture, panels in _in(section.blocks, lang)
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for picture, heading, panels in found:
        chart = downloads.add(picture, heading, panels)
        with canvas.house_style():
            png = images.framed_png(picture.draw(picture.widths[0]), chart.frame)
        write_whole(folder / f"{chart.name}.png", png)
        write_whole(folder / f"{chart.name}.svg", images.framed_svg(chart.drawing, chart.frame))
        write_whole(folder / f"{chart.name}.xlsx", downloads.workbooks[chart.workbook])
    return len(found)


def _in(blocks: Iterable[Part], lang: str, panels: Panels | None = None) -> Iterator[tuple[Picture, Panels | None]]:
    """The charts among these blocks in the page's order, each with the panels that it is one of."""
    for block in blocks:
        if isinstance(block, Picture):
            yield block, panels
        elif isinstance(block, Chart):
            yield charts.picture_of(block, lang), panels
        elif isinstance(block, Panels):
            yield from _in(block.blocks, lang, block)
        elif isinstance(block, ByYear):
            yield from _in((part for parts in block.blocks.values() for part in parts), lang)
