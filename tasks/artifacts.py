"""Prefect artifacts: the results that Prefect's web pages show.

All text is preformatted, so that a name from the user's files is never read as Markdown.
"""

import io
from collections.abc import Iterable

from prefect.artifacts import create_markdown_artifact

from smelterplan.errors import Fault
from smelterplan.language.setting import user_language
from smelterplan.language.text import Text, show
from smelterplan.report.rendering.blocks import Document
from smelterplan.report.rendering.terminal import print_document


def publish_text(key: str, description: Text, lines: Iterable[object], lang: str | None = None) -> None:
    """Publish messages or faults, each on its own line, in `lang` or else the user's language."""
    lang = lang or user_language()
    text = "\n".join(show(line.message if isinstance(line, Fault) else line, lang) for line in lines)
    preformatted = "\n".join(f"    {line}" for line in text.splitlines())
    create_markdown_artifact(preformatted, key, show(description, lang))


def publish_document(key: str, description: Text, document: Document, lang: str) -> None:
    """Publish a document as the terminal would print it."""
    text = io.StringIO()
    print_document(document, lang, text)
    publish_text(key, description, [text.getvalue()], lang)
