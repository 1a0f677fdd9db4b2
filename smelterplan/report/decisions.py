"""What a plan builds, opens, idles and closes, and how two plans differ in that."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from smelterplan.inputs.case.case import Case
from smelterplan.language import terms
from smelterplan.language.phrases import dated, joined
from smelterplan.language.text import Text, Words
from smelterplan.records import Tables
from smelterplan.report.facts import event_years, idle_years

_SAME_SIZE = 0.05
"""Two sizes of a project count as the same if their relative difference is within this."""


@dataclass(frozen=True)
class Decisions:
    """A plan's decisions. `built`, `sizes` and `kinds` are by project, and the others are by smelter."""

    built: dict[str, int]
    """Each project's first year in service, the earliest first."""
    sizes: dict[str, float]
    kinds: dict[str, str]
    opens: dict[str, int]
    closes: dict[str, int]
    idles: dict[str, Words]
    """Each smelter's idle years, as text."""


def decisions_of(case: Case, plan: Tables) -> Decisions:
    built = plan["investments"].sort_values(["year", "project"]).set_index("project")
    opens, closes = (event_years(case, plan, event) for event in ("opens", "closes"))
    idles = {name: terms.year_spans(years) for name, years in idle_years(case, plan).items()}
    return Decisions(built.year.to_dict(), built["size"].to_dict(), built.kind.to_dict(), opens, closes, idles)


def changes(a: Decisions, b: Decisions) -> Words | None:
    """A clause on how `b` differs from `a`, such as "closes Paipote (2030); drops Paipote-conversion".

    It covers investments, idle years and closures, and is None if they are the same.
    """
    both = a.built.keys() & b.built.keys()
    resized = [n for n in b.built if n in both and not math.isclose(a.sizes[n], b.sizes[n], rel_tol=_SAME_SIZE)]
    closes, built = _without(b.closes, a.closes), _without(b.built, a.built)
    found = [
        (Text("closes {names}"), dated({n: y for n, y in closes.items() if n not in a.closes})),
        (Text("keeps {names} open"), [name for name in a.closes if name not in b.closes]),
        (
            Text("moves the closure of {names}"),
            dated({name: year for name, year in closes.items() if name in a.closes}),
        ),
        (Text("idles {names}"), dated(_without(b.idles, a.idles))),
        (
            Text("never idles {names}"),
            [name for name in a.idles if name not in b.idles and name not in closes],
        ),
        (Text("builds {names}"), dated({n: y for n, y in built.items() if n not in both})),
        (Text("drops {names}"), [name for name in a.built if name not in both]),
        (Text("moves {names}"), dated({n: y for n, y in built.items() if n in both})),
        (Text("resizes {names}"), resized),
    ]
    parts = [text(names=names) for text, names in found if names]
    return joined(parts, "; ") if parts else None


def _without(years: Mapping[str, Any], others: Mapping[str, Any]) -> dict[str, Any]:
    """The entries of `years` that `others` lacks, or has with another value."""
    return {name: year for name, year in years.items() if others.get(name) != year}


def side_by_side(plans: Sequence[Decisions], only_differing: bool = False) -> list[list[Any]]:
    """A row for each closure, idle smelter and project of any plan: its name, and each plan's year and size.

    With `only_differing`, decisions that every plan takes in the same year are left out.
    """
    closure = Text("{name} closes")
    sized = Text("{year}: {size:0}")
    rows: list[list[Any]] = [
        [closure(name=name), *(plan.closes.get(name) for plan in plans)]
        for name in sorted({name for plan in plans for name in plan.closes})
        if not only_differing or len({plan.closes.get(name) for plan in plans}) > 1
    ]
    rows += [
        [Text("{name} idle")(name=name), *(plan.idles.get(name) for plan in plans)]
        for name in sorted({name for plan in plans for name in plan.idles})
        if not only_differing or len({plan.idles.get(name) for plan in plans}) > 1
    ]
    for name, kind in sorted({item for plan in plans for item in plan.kinds.items()}):
        if only_differing and len({plan.built.get(name) for plan in plans}) == 1:
            continue
        built = [sized(year=plan.built[name], size=plan.sizes[name]) if name in plan.built else None for plan in plans]
        rows.append([terms.with_unit(name, terms.SIZE_UNITS[kind]), *built])
    return rows
