"""Writing a memo as a Word file. Every text is a plain run in a named style, so the user's names stay text."""

import io
import zipfile
from dataclasses import replace

from docx.document import Document as WordDocument
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt

from smelterplan.errors import check_language
from smelterplan.language.text import Text
from smelterplan.report.rendering import canvas, charts, images
from smelterplan.report.rendering.blocks import Memo
from smelterplan.report.rendering.canvas import Picture
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.frame import frame_of
from smelterplan.report.rendering.memo_layout import Grid, Image, Paragraph, laid_out
from smelterplan.report.rendering.word_styles import CELL_PADDING, TABLE_STYLE, TEXT_WIDTH, blank_document

_CHART_WIDTH = 680
"""In pixels. Across the page, the chart's type is then about 9 points."""
_CHART_MARGIN = 4


def memo_file(memo: Memo, lang: str, picture: Picture | None = None) -> bytes:
    """The memo as a .docx file, with `picture` as its chart if it has none. The same memo gives the same bytes."""
    check_language(lang)
    if memo.chart:
        picture = charts.picture_of(memo.chart, lang)
    display = Display(lang)
    document = blank_document(lang)
    for part in laid_out(memo, _image(picture, display) if picture else None, display):
        if isinstance(part, Paragraph):
            document.add_paragraph(part.text, part.style)
        elif isinstance(part, Grid):
            _add_table(document, part)
        else:
            _add_image(document, part)
    _add_footer(document, display)
    document.core_properties.title = display.show(memo.title)[:255]
    document.core_properties.created = document.core_properties.modified = memo.date
    buffer = io.BytesIO()
    document.save(buffer)
    return _undated(buffer)


def _image(picture: Picture, display: Display) -> Image:
    """The chart with its legend, units and notes. Its title is left to the caption."""
    with canvas.house_style():
        axes = picture.draw(_CHART_WIDTH)
        size = (_CHART_WIDTH, images.height_of(axes))
        frame = frame_of(replace(picture, title=""), size, display.lang, margin=_CHART_MARGIN)
        png = images.framed_png(axes, frame)
    return Image(png, display.show(picture.title), TEXT_WIDTH * frame.height / frame.width)


def _add_image(document: WordDocument, image: Image) -> None:
    run = document.add_paragraph(style="Figure").add_run()
    run.add_picture(io.BytesIO(image.png), height=Pt(image.height))
    (inline,) = run.element.xpath(".//wp:inline")
    inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
    (properties,) = run.element.xpath(".//wp:docPr")
    properties.set("descr", image.title)


def _add_table(document: WordDocument, grid: Grid) -> None:
    table = document.add_table(0, len(grid.widths), TABLE_STYLE)
    table.autofit = False
    for column, width in zip(table.columns, grid.widths, strict=True):
        column.width = Pt(width + 2 * CELL_PADDING)
    for index, texts in enumerate(grid.rows):
        row = table.add_row()
        is_last = index == len(grid.rows) - 1
        for cell, text, is_number in zip(row.cells, texts, grid.numeric, strict=True):
            (paragraph,) = cell.paragraphs
            paragraph.style = "Table Number" if is_number else "Table Text"
            paragraph.add_run(text, "Strong" if index in grid.strong else None)
            paragraph.paragraph_format.keep_with_next = not is_last
    # No row is split between pages, and the first is marked as the table's headings.
    properties = [row.get_or_add_trPr() for row in document.element.xpath("(//w:tbl)[last()]/w:tr")]
    for of_row in properties:
        of_row.append(OxmlElement("w:cantSplit"))
    properties[0].append(OxmlElement("w:tblHeader"))


def _add_footer(document: WordDocument, display: Display) -> None:
    (paragraph,) = document.sections[0].footer.paragraphs
    paragraph.paragraph_format.tab_stops.add_tab_stop(Pt(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    page = display.show(Text("Page"))
    for text, code in ((f"smelterplan\t{page} ", "PAGE"), (" / ", "NUMPAGES")):
        run = paragraph.add_run(text)
        field = OxmlElement("w:fldSimple", {qn("w:instr"): code})
        field.append(paragraph.add_run("1").element)
        run.element.addnext(field)


def _undated(archive: io.BytesIO) -> bytes:
    """The same zip archive, without the time at which each of its files was written."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(archive) as dated, zipfile.ZipFile(buffer, "w") as undated:
        for name in dated.namelist():
            undated.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
