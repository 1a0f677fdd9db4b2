"""The open nodes of branch and price as a table, so that each iteration goes on where the last one stopped."""

import numpy as np
import pandas as pd

from smelterplan.solve.decomposition import Decomposition, SmelterPattern
from smelterplan.solve.tree import Node, Tree

_FIGURES = ("bound", "dual_bound", "rounds", "trust_radius", "stuck")


def nodes_table(tree: Tree) -> pd.DataFrame:
    """A row a node. Its patterns are places in the pool, and its fixings are (smelter, position, value) in a row."""
    place = {pattern: number for number, pattern in enumerate(tree.pool)}
    return pd.DataFrame(
        {name: getattr(node, name) for name in _FIGURES}
        | {
            "duals": node.best_duals,
            "patterns": np.array([place[pattern] for pattern in node.patterns], dtype=np.int64),
            "fixings": np.array([(*where, value) for where, value in node.fixings.items()], dtype=np.int64).ravel(),
        }
        for node in tree.nodes
    )


def tree_from(table: pd.DataFrame, pool: list[SmelterPattern], decomposition: Decomposition) -> Tree:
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
    tree.root, tree.nodes, tree.pool = nodes[0], nodes, dict.fromkeys(pool)
    return tree
