"""The blocks that a run's page has beyond a document's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from smelterplan.language.text import Words
from smelterplan.report.rendering.blocks import Block
from smelterplan.report.rendering.canvas import Key, Picture


@dataclass(frozen=True)
class Panels:
    """Blocks side by side, three to a row or in halves, under one legend. A phone stacks them."""

    blocks: Sequence["Part"]
    title: Words = ""
    keys: Sequence[Key] = ()
    halves: bool = False

    @classmethod
    def sharing_keys(cls, pictures: Sequence[Picture], title: Words) -> "Panels":
        """Charts of the same series, which need their legend only once."""
        return cls([replace(picture, keys=()) for picture in pictures], title, pictures[0].keys)


@dataclass(frozen=True)
class ByYear:
    """One year's blocks at a time, with the year control."""

    blocks: Mapping[int, Sequence["Part"]]


Part = Block | Picture | Panels | ByYear


@dataclass(frozen=True)
class Chapter:
    title: Words
    blocks: Sequence[Part]
