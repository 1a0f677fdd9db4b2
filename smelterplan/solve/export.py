"""An iteration's MILP as an MPS or LP file, with readable names."""

import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterable
from contextlib import chdir
from pathlib import Path

import highspy

from smelterplan.errors import SolveError
from smelterplan.model.data import Data
from smelterplan.records import Tables
from smelterplan.solve.highs import load
from smelterplan.solve.linearisation import fixed_grades
from smelterplan.solve.problem import Name
from smelterplan.solve.relaxation import enveloped, relaxed
from smelterplan.solve.stored_plan import problem_at, streams_in


def write_model(data: Data, plan: Tables, path: Path, fixed: bool) -> tuple[int, int]:
    """Write the model at the plan's prices in: the relaxation, or with its blends `fixed`. Gives its size."""
    problem = problem_at(data, plan["prices"], "price_in_usd_t", within_limits=True)
    products = [problem.columns[column][1] for column in problem.products.excess]
    if fixed:
        linear = fixed_grades(problem, streams_in(data, problem, plan, within_limits=True))
        rows = [row for row, implied in zip(problem.rows, problem.implied, strict=True) if not implied]
        rows += [("same_blend", index) for index in products]
    else:
        linear, furnaces = relaxed(problem), [i for i, pick in zip(products, enveloped(problem), strict=True) if pick]
        rows = [*problem.rows, *(("blend_range", index) for index in products)]
        rows += [(f"blend_{side}", index) for side in ("above", "below") for index in furnaces]
    highs = load(linear)
    for number, name in enumerate(_labels(problem.columns)):
        highs.passColName(number, name)
    for number, name in enumerate(_labels(rows)):
        highs.passRowName(number, name)
    # HiGHS takes the format from a lower-case suffix, and does not say why a path cannot be written. On Windows it
    # cannot open one with an accent, so it is given a bare name.
    with tempfile.TemporaryDirectory() as folder:
        name = f"model{path.suffix.lower()}"
        with chdir(folder):
            if highs.writeModel(name) == highspy.HighsStatus.kError:
                raise SolveError("HiGHS could not write the model.")
        shutil.copyfile(Path(folder) / name, path)
    return len(rows), len(problem.columns)


def _labels(names: Iterable[Name]) -> list[str]:
    """`family(index,...)` in the characters that every solver reads. Names that then coincide are numbered."""
    labels: dict[str, None] = {}
    for family, index in names:
        parts = (unicodedata.normalize("NFKD", str(part)).encode("ascii", "ignore").decode() for part in index if part)
        label = f"{family}({','.join(re.sub(r'[^A-Za-z0-9]', '_', part)[:40] for part in parts)})"
        labels[f"{label}#{len(labels)}" if label in labels else label] = None
    return list(labels)
