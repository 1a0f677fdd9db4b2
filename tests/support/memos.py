"""Ways to read a memo."""

import io

import docx


def opened(memo):
    """A memo's file, or its bytes, as python-docx reads it."""
    return docx.Document(io.BytesIO(memo) if isinstance(memo, bytes) else str(memo))


def prose(memo):
    return "\n".join(paragraph.text for paragraph in opened(memo).paragraphs)


def rows(memo):
    """The rows of all its tables, each as a list of its cells' text."""
    return [[cell.text for cell in row.cells] for table in opened(memo).tables for row in table.rows]


def caption(memo):
    """The title of its one chart."""
    (text,) = opened(memo).element.xpath("//wp:docPr/@descr")
    return text
