"""Storing messages so that they can be shown later in any language.

A manifest or a summary holds its warnings and causes as lists of English strings, which programs can read and compare.
Under the key `messages` it holds the same lists again, with each message as its id and fields. The English is the
authority: a run may have no `messages`, and a record there is used only if it gives exactly the stored English.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from smelterplan.errors import Fault
from smelterplan.language.numbers import LOCALES
from smelterplan.language.stored import as_data, from_data
from smelterplan.language.text import Text, Words

MESSAGES = "messages"


def as_words(warning: Fault | Words) -> Words:
    """A warning as one message, whether it is a fault of the input or already a message."""
    return warning.message if isinstance(warning, Fault) else warning


def message_entries(**lists: Iterable[Fault | Words]) -> dict[str, Any]:
    """The JSON entries that store these lists: each list in English under its own key, and `messages`."""
    words = {key: [as_words(item) for item in items] for key, items in lists.items()}
    english = {key: [str(item) for item in items] for key, items in words.items()}
    return {**english, MESSAGES: {key: as_data(items) for key, items in words.items()}}


def read_messages(content: Mapping[str, Any], key: str) -> list[Words]:
    """One of the lists that `message_entries` stored in a manifest or a summary."""
    english = content.get(key) or []
    messages = content.get(MESSAGES)
    records = messages.get(key) if isinstance(messages, dict) else None
    if not isinstance(records, list) or len(records) != len(english):
        return list(english)
    return [restore_message(line, record) for line, record in zip(english, records, strict=True)]


def restore_message(english: str, record: object) -> Words:
    """The message that `record` describes, if it reads as `english` and can be shown in every language.

    Otherwise the record is missing, damaged or of another message, and the plain English is returned.
    """
    try:
        message = from_data(record)
        if not isinstance(message, Text) or message != english:
            return english
        for lang in LOCALES:
            message.render(lang)
    except (LookupError, ValueError, TypeError, AttributeError, ArithmeticError):
        return english
    return message
