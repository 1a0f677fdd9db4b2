"""The blocks that only a run's page uses, in addition to those of any document."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from smelterplan.language.text import Words
from smelterplan.report.rendering.blocks import Block
from smelterplan.report.rendering.canvas import Key, Picture


@dataclass(frozen=True)
class Panels:
    """Blocks side by side under one legend: three to a row, or two with `halves`. On a phone they are stacked."""

    blocks: Sequence["Part"]
    title: Words = ""
    keys: Sequence[Key] = ()
    halves: bool = False

    @classmethod
    def sharing_keys(cls, pictures: Sequence[Picture], title: Words) -> "Panels":
        """Panels of charts that have the same series, with their legend shown only once."""
        return cls([replace(picture, keys=()) for picture in pictures], title, pictures[0].keys)


@dataclass(frozen=True)
class ByYear:
    """Blocks for each year. The page shows one year at a time, with a drop-down list to choose it."""

    blocks: Mapping[int, Sequence["Part"]]


Part = Block | Picture | Panels | ByYear


@dataclass(frozen=True)
class Chapter:
    title: Words
    blocks: Sequence[Part]

    @property
    def heading(self) -> Words:
        return self.title
