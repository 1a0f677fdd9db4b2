"""Filling a template and writing it as one file. Jinja escapes every name."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from smelterplan.report import charts, tables
from smelterplan.report.text import Text, locale_of, printable, show
from smelterplan.runs.files import write_whole


def write_html(template: str, path: Path, lang: str, **content: Any) -> None:
    html = render_html(template, lang, **content)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, html.encode())


def render_html(template: str, lang: str, **content: Any) -> str:
    locale_of(lang)
    environment = Environment(
        loader=PackageLoader("smelterplan.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["show"] = lambda value, style="": printable(show(value, lang, style))
    environment.globals.update(
        lang=lang,
        say=lambda en, es: Text(en, es).render(lang),
        kind=lambda block: type(block).__name__,
        draw=lambda chart: charts.draw(chart, lang),
        numeric_columns=tables.numeric_columns,
        shades=tables.shades,
    )
    return environment.get_template(template).render(**content)
