"""How much of a case is published, derived, assumed or synthetic, by the first word of each row's `source`."""

import re
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from smelterplan.inputs.case.case import Case
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.case.spelling import fold

_FIRST_WORDS = {
    "published": r"published|publicad[oa]s?",
    "derived": r"derived|derivad[oa]s?",
    "assumed": r"assumed|supuest[oa]s?",
    "synthetic": r"synthetic|sintetic[oa]s?",
}
SOURCE_KINDS = (*_FIRST_WORDS, "unlabelled")


def source_kind(source: str) -> str:
    return next((kind for kind, words in _FIRST_WORDS.items() if re.match(rf"({words})\b", fold(source))), "unlabelled")


def weakest_kind(sources: Iterable[object]) -> str:
    kinds = [source_kind(source if isinstance(source, str) else "") for source in sources]
    return max(kinds, key=SOURCE_KINDS.index, default="unlabelled")


def source_counts(case: Case) -> pd.DataFrame:
    """Columns `table`, `kind` and `rows`. A row that states none of the four kinds is `unlabelled`."""
    counts: Counter[tuple[str, str]] = Counter()
    for name in TABLES:
        for source, rows in case[name]["source"].fillna("").value_counts().items():
            counts[name, source_kind(source)] += rows
    return pd.DataFrame([(*key, rows) for key, rows in sorted(counts.items())], columns=["table", "kind", "rows"])


def mark_as_assumed(frame: pd.DataFrame, changed: pd.Series, label: str) -> None:
    """Start the source of the changed rows with `label`, since their figures are not the published ones any more.

    A row that is already labelled as assumed or synthetic keeps its source.
    """
    sources = frame["source"].fillna("")
    labels = ("assum", "supuest", "synth", "sintet")
    keeps_source = sources.map({text: fold(text).startswith(labels) for text in set(sources)}).astype(bool)
    relabelled = (f"{label}; it was " + sources).where(sources != "", label)
    frame["source"] = frame["source"].mask(changed & ~keeps_source, relabelled)
