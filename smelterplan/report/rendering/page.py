"""Filling an HTML template and writing it as one file. Jinja escapes every value, including the user's names."""

from pathlib import Path
from typing import Any

from jinja2 import BytecodeCache, ChoiceLoader, Environment, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket

from smelterplan.errors import check_language
from smelterplan.language.phrases import joined
from smelterplan.language.shipped import as_written
from smelterplan.language.text import Text, Words
from smelterplan.report.rendering import charts, images, tables
from smelterplan.report.rendering.blocks import Document
from smelterplan.report.rendering.display import Display
from smelterplan.report.rendering.downloads import Downloads, data_address, file_name
from smelterplan.report.rendering.word import memo_file
from smelterplan.system.files import write_whole


class _Compiled(BytecodeCache):
    """Keeps compiled templates in memory. Each page has an environment of its own, and would compile them again."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key in self._code:
            bucket.bytecode_from_string(self._code[bucket.key])

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _Compiled()


def write_page(document: Document, path: Path, lang: str = "en") -> bytes | None:
    """Write one HTML file that needs no network. Returns the Word file that it offers, if the document has a memo."""
    memo = memo_file(document.memo, lang) if document.memo else None
    html = render_html(__package__, "document.html", lang, document=document, memo=memo, source=source_of(document))
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, html.encode())
    return memo


def write_memo(document: Document, path: Path, lang: str = "en") -> None:
    """Write the memo of a study or a diff as a Word file."""
    assert document.memo
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, memo_file(document.memo, lang))


def source_of(document: Document) -> Words:
    """The line at the foot of each of the document's charts, when it stands alone."""
    return joined(filter(None, [document.title, document.subtitle]), " · ")


def render_html(package: str, template: str, lang: str, **content: Any) -> str:
    """Fill a template from the package's `templates/` folder. It may extend or import this package's templates.

    In `content`, `memo` is a Word file for the page to offer, and `source` goes at the foot of each downloaded chart.
    """
    check_language(lang)
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(__package__)]),
        bytecode_cache=_COMPILED,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    display = Display(lang)
    environment.filters["show"] = display.show
    environment.filters["as_written"] = as_written
    environment.globals.update(
        lang=lang,
        say=lambda id: Text(id).render(lang),
        kind=lambda block: type(block).__name__,
        picture_of=lambda chart: charts.picture_of(chart, lang),
        svg_of=images.svg_of,
        frame_svg=images.frame_svg,
        downloads=Downloads(lang, content.get("source", "")),
        data_address=data_address,
        file_name=file_name,
        names_table=display.names_table,
        numeric_columns=tables.numeric_columns,
        shades=tables.shades,
    )
    return environment.get_template(template).render(**content)
