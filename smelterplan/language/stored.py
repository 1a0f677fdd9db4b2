"""A message as JSON data, so that what a run or the warehouse stores can be shown later in any language."""

import math
from numbers import Integral, Real
from typing import Any

from smelterplan.language.text import Text, YearSpan


def as_data(value: Any) -> Any:
    """A message becomes its id and its fields. Any other value becomes the JSON value that is shown the same."""
    if isinstance(value, YearSpan):
        value = value.words
    if isinstance(value, Text):
        fields = {name: as_data(field) for name, field in value.fields.items()}
        parts = {"id": value.id, "context": value.context, "fields": fields, "names": dict(value.names)}
        return {key: part for key, part in parts.items() if part or key == "id"}
    if isinstance(value, list | tuple):
        return [as_data(item) for item in value]
    if type(value).__name__ == "bool":
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    return None if value is None else str(value)


def from_data(data: Any) -> Any:
    """The inverse of `as_data`."""
    if isinstance(data, dict):
        fields = {name: from_data(value) for name, value in data.get("fields", {}).items()}
        return Text(data["id"], data.get("context", ""), fields, data.get("names"))
    return [from_data(item) for item in data] if isinstance(data, list) else data
