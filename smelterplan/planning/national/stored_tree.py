"""Store the leaves of the branch-and-price tree as a table, so that the next iteration can resume from them."""

import numpy as np
import pandas as pd

from smelterplan.solve.decomposition import Decomposition, SmelterPattern
from smelterplan.solve.tree import Node, Tree

_FIGURES = ("bound", "dual_bound", "rounds", "trust_radius", "stuck")
"""The fields of a node that are stored as they are. Their names are part of the run format."""


def nodes_table(tree: Tree) -> pd.DataFrame:
    """Return a table with one row for each node.

    A node's patterns are stored as their positions in the pool, and its fixings as a flat list of (smelter, position,
    value) triples.
    """
    position_in_pool = {pattern: number for number, pattern in enumerate(tree.pool)}
    return pd.DataFrame(
        {name: getattr(node, name) for name in _FIGURES}
        | {
            "duals": node.best_duals,
            "patterns": np.array([position_in_pool[pattern] for pattern in node.patterns], dtype=np.int64),
            "fixings": np.array([(*where, value) for where, value in node.fixings.items()], dtype=np.int64).ravel(),
        }
        for node in tree.nodes
    )


def tree_from(table: pd.DataFrame, pool: list[SmelterPattern], decomposition: Decomposition) -> Tree:
    """Rebuild a tree from its `nodes_table`. If the root has been branched on, the first leaf stands in for it."""
    nodes = [
        Node(
            fixings={(j, i): value for j, i, value in np.reshape(row["fixings"], (-1, 3)).tolist()},
            best_duals=np.array(row["duals"]),
            patterns={pool[number]: 0 for number in row["patterns"]},
            **{name: row[name] for name in _FIGURES},
        )
        for row in table.to_dict("records")
    ]
    tree = Tree(decomposition, nodes[0].best_duals)
    tree.root = nodes[0]
    tree.nodes = nodes
    tree.pool = dict.fromkeys(pool)
    return tree
