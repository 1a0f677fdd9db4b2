"""The look of a memo: its paper and its styles. All lengths are in points."""

from dataclasses import dataclass

import docx
from docx.document import Document as WordDocument
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from smelterplan.language.numbers import LOCALES
from smelterplan.report.rendering.canvas import INK, MUTED, NAVY, RULE

# US Letter, which is Chile's "carta".
_PAPER_WIDTH = 612
_PAPER_HEIGHT = 792
_SIDE_MARGIN = 58
_END_MARGIN = 50
TEXT_WIDTH = _PAPER_WIDTH - 2 * _SIDE_MARGIN
TEXT_HEIGHT = _PAPER_HEIGHT - 2 * _END_MARGIN
CELL_PADDING = 4
TABLE_STYLE = "Memo Table"


@dataclass(frozen=True)
class Style:
    size: float
    before: float = 0
    after: float = 0
    colour: str = INK
    bold: bool = False
    indent: float = 0
    keeps_with_next: bool = False

    @property
    def line(self) -> float:
        """The height of a line. It is fixed, so that the memo's length can be worked out."""
        return round(self.size * 1.2 * 2) / 2


STYLES = {
    "Title": Style(19, after=2, colour=NAVY, bold=True),
    "Subtitle": Style(9.5, after=2, colour=MUTED),
    "Heading 1": Style(12, before=9, after=3, colour=NAVY, bold=True, keeps_with_next=True),
    "Lead": Style(11, after=4, bold=True),
    "Body Text": Style(10, after=4),
    "List Bullet": Style(10, after=2, indent=14),
    "Caption": Style(9.5, before=6, after=2, bold=True, keeps_with_next=True),
    "Note": Style(8.5, before=3, after=3, colour=MUTED),
    "Table Text": Style(8.5, before=1.5, after=1.5),
    "Table Number": Style(8.5, before=1.5, after=1.5),
    "Footer": Style(8.5, colour=MUTED),
}

_DEFAULTS = f"""<w:docDefaults {nsdecls("w")}>
<w:rPrDefault><w:rPr>
  <w:rFonts w:ascii="Calibri" w:hAnsi="Calibri" w:cs="Calibri"/><w:sz w:val="20"/><w:lang w:val="{{locale}}"/>
</w:rPr></w:rPrDefault>
</w:docDefaults>"""
_TABLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="MemoTable">
<w:name w:val="{TABLE_STYLE}"/>
<w:tblPr>
  <w:tblBorders>
    <w:bottom w:val="single" w:sz="4" w:color="{MUTED[1:]}"/><w:insideH w:val="single" w:sz="4" w:color="{RULE[1:]}"/>
  </w:tblBorders>
  <w:tblCellMar>
    <w:left w:w="{CELL_PADDING * 20}" w:type="dxa"/><w:right w:w="{CELL_PADDING * 20}" w:type="dxa"/>
  </w:tblCellMar>
</w:tblPr>
<w:tblStylePr w:type="firstRow">
  <w:rPr><w:b/></w:rPr><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E8EEF3"/><w:vAlign w:val="bottom"/></w:tcPr>
</w:tblStylePr>
</w:style>"""
_KEPT_STYLES = ("Normal", "DefaultParagraphFont", "TableNormal", "NoList", "Strong", "ListBullet")
_KEPT_PARTS = (
    RELATIONSHIP_TYPE.OFFICE_DOCUMENT,
    RELATIONSHIP_TYPE.CORE_PROPERTIES,
    RELATIONSHIP_TYPE.STYLES,
    RELATIONSHIP_TYPE.NUMBERING,
    RELATIONSHIP_TYPE.SETTINGS,
    RELATIONSHIP_TYPE.THEME,
)


def blank_document(lang: str) -> WordDocument:
    """An empty memo, which Word checks for spelling in this language."""
    document = docx.Document()
    _clear_template(document)
    section = document.sections[0]
    section.page_width = Pt(_PAPER_WIDTH)
    section.page_height = Pt(_PAPER_HEIGHT)
    section.left_margin = section.right_margin = Pt(_SIDE_MARGIN)
    section.top_margin = section.bottom_margin = Pt(_END_MARGIN)
    section.footer_distance = Pt(_END_MARGIN / 2)
    styles = document.styles
    styles.element.insert(0, parse_xml(_DEFAULTS.format(locale=LOCALES[lang].replace("_", "-"))))
    styles.element.append(parse_xml(_TABLE))
    for name, look in STYLES.items():
        _add_style(document, name, look)
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["Heading 1"].element.pPr.append(parse_xml(f'<w:outlineLvl {nsdecls("w")} w:val="0"/>'))
    styles.add_style("Figure", WD_STYLE_TYPE.PARAGRAPH).paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    document.core_properties.author = "smelterplan"
    document.core_properties.comments = ""
    return document


def _clear_template(document: WordDocument) -> None:
    """Take out what python-docx's template has and a memo does not use. It would double the file's size and time."""
    styles = document.styles.element
    for element in list(styles):
        if element.get(qn("w:styleId")) not in _KEPT_STYLES:
            styles.remove(element)
    for relations in (document.part.rels, document.part.package.rels):
        for key in [key for key, relation in relations.items() if relation.reltype not in _KEPT_PARTS]:
            del relations[key]
    # Without this, Word would open the file in its mode for Word 2010.
    for setting in document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")


def _add_style(document: WordDocument, name: str, look: Style) -> None:
    styles = document.styles
    is_words_own = name not in ("Lead", "Note", "Table Text", "Table Number")
    style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=is_words_own)
    style.base_style = styles["Normal"]
    style.quick_style = True
    style.font.size = Pt(look.size)
    style.font.bold = look.bold or None
    style.font.color.rgb = RGBColor.from_string(look.colour[1:].upper())
    paragraph = style.paragraph_format
    paragraph.space_before = Pt(look.before)
    paragraph.space_after = Pt(look.after)
    paragraph.line_spacing = Pt(look.line)
    paragraph.keep_with_next = look.keeps_with_next
    paragraph.keep_together = True
    if look.indent:
        paragraph.left_indent = Pt(look.indent)
        paragraph.first_line_indent = Pt(-look.indent)
        for no_space_within_list in style.element.xpath(".//w:contextualSpacing"):
            no_space_within_list.getparent().remove(no_space_within_list)
