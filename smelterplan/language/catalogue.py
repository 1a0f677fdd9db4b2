"""The gettext catalogue: each message's translation, by its English."""

from functools import cache
from importlib.resources import files


def translation(id: str, context: str, lang: str) -> str:
    """The message's template in this language. One that the catalogue lacks stays in English."""
    return _catalogue(lang).get((id, context), id)


@cache
def _catalogue(lang: str) -> dict[tuple[str, str], str]:
    """The translator's own file is read, so there is no compiled copy to go stale."""
    from babel.messages.pofile import read_po

    with (files(__package__) / f"{lang}.po").open("rb") as file:
        messages = [message for message in read_po(file) if message.string and not message.fuzzy]
    return {(str(message.id), message.context or ""): str(message.string) for message in messages}
