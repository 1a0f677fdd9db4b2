"""Filling an HTML template and writing it as one file. Jinja escapes every value, including the user's names."""

from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from smelterplan.errors import check_language
from smelterplan.language.text import Text
from smelterplan.report.rendering import charts, tables
from smelterplan.report.rendering.blocks import Document
from smelterplan.report.rendering.display import Display
from smelterplan.system.files import write_whole


def write_page(document: Document, path: Path, lang: str = "en") -> None:
    """Write one HTML file that needs no network."""
    html = render_html(__package__, "document.html", lang, document=document)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, html.encode())


def render_html(package: str, template: str, lang: str, **content: Any) -> str:
    """Fill a template from the package's `templates/` folder. It may extend or import this package's templates."""
    check_language(lang)
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(__package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    display = Display(lang)
    environment.filters["show"] = display.show
    environment.globals.update(
        lang=lang,
        say=lambda id: Text(id).render(lang),
        kind=lambda block: type(block).__name__,
        draw=lambda chart: charts.draw(chart, lang),
        names_table=display.names_table,
        numeric_columns=tables.numeric_columns,
        shades=tables.shades,
    )
    return environment.get_template(template).render(**content)
