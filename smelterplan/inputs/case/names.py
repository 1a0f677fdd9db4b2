"""One spelling for each name: that of the table that defines it."""

from collections.abc import Mapping

import pandas as pd

from smelterplan.inputs.case.schema import COMMITTED, NAMES, TABLES
from smelterplan.inputs.case.spelling import fold


def unify_names(
    tables: Mapping[str, pd.DataFrame], others: Mapping[str, pd.DataFrame] | None = None
) -> dict[str, pd.DataFrame]:
    """`tables` with their names respelt. `others` define the names that `tables` do not."""
    result = {name: frame.copy(deep=False) for name, frame in tables.items()}

    def respell(table: str, column: str, homes: tuple[tuple[str, str], ...], action: str | None = None) -> None:
        if table not in result:
            return
        frames = {**(others or {}), **result}
        known: dict[str, str] = {}
        for home, name in homes:
            if home in frames:
                # Where a name is spelt in several ways the commonest wins, whatever the order of the rows.
                counts = sorted(frames[home][name].value_counts().items(), key=lambda item: (-item[1], item[0]))
                known |= {fold(spelling): spelling for spelling, _ in reversed(counts)}
        cells = result[table][column]
        changes = {cell: known[fold(cell)] for cell in cells.dropna().unique() if known.get(fold(cell), cell) != cell}
        if changes:
            meant = cells.isin(changes) & (result[table]["action"] == action if action else True)
            result[table][column] = cells.mask(meant, cells.map(changes))

    respell("acid_nodes", "node", NAMES["smelter"])
    # These names are defined by several rows, which may spell them differently.
    repeated = (
        *NAMES["region"],
        *NAMES["technology"],
        *NAMES["limit"],
        ("gas_stages", "stage"),
        ("scenarios", "scenario"),
    )
    for table, column in repeated:
        respell(table, column, ((table, column),))
    for declared in TABLES.values():
        for reference in declared.columns:
            if reference.refers:
                respell(declared.name, reference.name, NAMES[reference.refers])
    for action, kind in COMMITTED.items():
        respell("commitments", "name", NAMES[kind], action)
    return result
