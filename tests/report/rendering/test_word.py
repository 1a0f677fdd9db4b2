"""A memo as a Word file, and how it is fitted to two pages."""

from dataclasses import replace
from datetime import UTC, datetime

from smelterplan.report.rendering.blocks import Bars, Column, Memo, Series, Table
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.memo_layout import Image, Paragraph, laid_out, pages_of
from smelterplan.report.rendering.word import memo_file
from tests.support.documents import FORMULA, LONG, MARKUP, RICH
from tests.support.memos import caption, opened, prose, rows

SENTENCE = "The plan closes one smelter, and the gaps leave its value uncertain by a few million dollars."


def table(count):
    return Table([Column("Name"), Column("Value", "m")], [[f"row {n}", 1234.5e6] for n in range(count)])


MEMO = Memo("Title", "", datetime(2027, 1, 2, tzinfo=UTC), ["Yes."], ["But."], table(1), "", table(1), "From a run.")


def test_it_has_letter_paper_words_own_styles_page_numbers_and_the_readers_language():
    file = memo_file(replace(MEMO, chart=Bars("Gain", "US$", ["a"], [Series("gain", [1.0])])), "es")
    document = opened(file)
    (section,) = document.sections
    assert (section.page_width.inches, section.page_height.inches) == (8.5, 11)
    assert section.footer._element.xpath(".//w:fldSimple/@w:instr") == ["PAGE", "NUMPAGES"]
    styles = {paragraph.text: paragraph.style.name for paragraph in document.paragraphs}
    assert [styles[text] for text in ("Title", "La respuesta", "Gain", "But.")] == [
        "Title",
        "Heading 1",
        "Caption",
        "List Bullet",
    ]
    assert document.styles.element.xpath("//w:docDefaults//w:lang/@w:val") == ["es-CL"]
    assert ["row 0", "1.234,5"] in rows(file)
    assert caption(file) == "Gain"


def test_names_stay_text():
    names = [MARKUP, FORMULA, RICH, "{ PAGE } & <w:p/>"]
    figures = Table([Column(MARKUP)], [[name] for name in [*names, "bell\x07\ufffe", LONG * 9]])
    memo = replace(MEMO, title=MARKUP + LONG, answer=names, figures=[figures], chart=Bars(MARKUP, RICH, [], []))
    file = memo_file(memo, "en")
    assert all(name in prose(file) and [name] in rows(file) for name in names)
    assert caption(file) == MARKUP
    assert not opened(file).element.xpath("//w:fldSimple | //w:instrText | //w:hyperlink")


def test_a_long_memo_is_cut_to_two_pages_and_says_so_but_keeps_its_caveats_and_its_totals():
    caveats = [f"Caveat {n}. {SENTENCE}" for n in range(10)]
    figures = replace(table(60), strong=[59])
    memo = replace(MEMO, caveats=caveats, details=[SENTENCE] * 40, figures=[figures], assumptions=table(40))
    parts = laid_out(memo, Image(b"", "Chart", 400), Display("en"))
    texts = [part.text for part in parts if isinstance(part, Paragraph)]
    assert pages_of(parts) == 2
    assert set(caveats) <= set(texts)
    assert texts[texts.index("In more detail") + texts.count(SENTENCE) + 1].endswith(f": {40 - texts.count(SENTENCE)}.")
    shown = next(part for part in parts if hasattr(part, "rows")).rows[1:]
    assert shown[-1][0] == "row 59"
    assert f"The table shows {len(shown)} of 60 rows." in texts


def test_caveats_that_need_a_third_page_get_it():
    caveats = [f"Caveat {n}. {SENTENCE}" for n in range(110)]
    parts = laid_out(replace(MEMO, caveats=caveats), None, Display("en"))
    assert pages_of(parts) == 3
    assert set(caveats) <= {part.text for part in parts if isinstance(part, Paragraph)}
