"""Prefect artifacts. What users have named stays text: everything is shown preformatted."""

import io
from collections.abc import Iterable

from prefect.artifacts import create_markdown_artifact

from smelterplan.report.rendering.blocks import Document
from smelterplan.report.rendering.terminal import print_document


def publish_text(key: str, description: str, lines: Iterable[object]) -> None:
    text = "\n".join(map(str, lines))
    create_markdown_artifact("\n".join(f"    {line}" for line in text.splitlines()), key, description)


def publish_document(key: str, description: str, document: Document, lang: str) -> None:
    print_document(document, lang, text := io.StringIO())
    publish_text(key, description, [text.getvalue()])
