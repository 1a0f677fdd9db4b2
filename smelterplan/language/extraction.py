"""Bring the catalogue up to date with the source: `python -m smelterplan.language.extraction`.

It adds each new message with no translation, and removes those that are gone. For a reworded message it proposes the
old translation, marked as fuzzy, which is not used until a translator has confirmed it.
"""

import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from string import Formatter
from typing import IO, Any

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.frontend import parse_keywords
from babel.messages.pofile import read_po, write_po

CATALOGUE = Path(__file__).with_name("es.po")

_PACKAGES = ("smelterplan", "smelterplan.flows", "smelterplan.sql", "smelterplan.tasks")
# A message is the first argument of `Text`, or of `say` in a template. A second argument is its context.
_KEYWORDS = parse_keywords(["Text:1,1t", "Text:1,2c,2t"])
_TEMPLATE_KEYWORDS = parse_keywords(["say:1,1t", "say:1,2c,2t"])


def messages_in_source() -> Catalog:
    """Every message that has words to translate, with the files that use it."""
    found = Catalog()
    methods: list[Any] = [("**.py", "python"), ("**.sql", _extract_sql)]
    for package in _PACKAGES:
        folder = Path(str(files(package)))
        in_code = extract_from_dir(folder, methods, keywords=_KEYWORDS)
        in_templates = extract_from_dir(folder, [("**.html", "jinja2")], keywords=_TEMPLATE_KEYWORDS)
        for file, _, id, _, context in (*in_code, *in_templates):
            if _has_words(str(id)):
                found.add(id, locations=[(f"{folder.name}/{Path(file).as_posix()}", 0)], context=context)
    return found


def read_catalogue() -> Catalog:
    with CATALOGUE.open("rb") as file:
        return read_po(file)


def update_catalogue() -> None:
    catalogue = read_catalogue()
    catalogue.update(messages_in_source(), update_creation_date=False)
    for message in catalogue:
        # Babel guesses this flag from a percent sign, and Poedit would then refuse a right translation.
        message.flags.discard("python-format")
    with CATALOGUE.open("wb") as file:
        write_po(file, catalogue, width=120, sort_by_file=True, ignore_obsolete=True, include_lineno=False)


def _has_words(template: str) -> bool:
    return any(character.isalpha() for literal, *_ in Formatter().parse(template) for character in literal)


def _extract_sql(file: IO[bytes], *_: Any, **__: Any) -> Iterator[tuple[int, str, str, list[str]]]:
    """The checks in SQL write a message as `Text('...')`, with a macro of that name."""
    for literal in re.findall(r"\bText\(\s*'((?:[^']|'')*)'", file.read().decode()):
        yield 0, "Text", literal.replace("''", "'"), []


if __name__ == "__main__":
    update_catalogue()
