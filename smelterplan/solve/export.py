"""Write an iteration's MILP as an MPS or LP file, with readable names."""

import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterable
from contextlib import chdir
from pathlib import Path

import highspy

from smelterplan.errors import SolveError
from smelterplan.language.text import Text
from smelterplan.model.data import Data
from smelterplan.records import Tables
from smelterplan.solve.highs import load
from smelterplan.solve.linearisation import fixed_grades
from smelterplan.solve.problem import Name
from smelterplan.solve.relaxation import has_full_envelope, relaxed
from smelterplan.solve.stored_plan import problem_at, streams_in


def write_model(data: Data, plan: Tables, path: Path, fixed: bool) -> tuple[int, int]:
    """Write the MILP at the acid prices that the plan was made at, and return its numbers of rows and columns.

    It is the relaxation, or, if `fixed`, the model with the plan's blends fixed.
    """
    problem = problem_at(data, plan["prices"], "price_in_usd_t", within_limits=True)
    products = [problem.columns[column][1] for column in problem.products.excess]
    if fixed:
        linear = fixed_grades(problem, streams_in(data, problem, plan, within_limits=True))
        rows = [row for row, implied in zip(problem.rows, problem.implied, strict=True) if not implied]
        rows += [("same_blend", index) for index in products]
    else:
        linear = relaxed(problem)
        furnaces = [index for index, full in zip(products, has_full_envelope(problem), strict=True) if full]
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
                raise SolveError(Text("HiGHS could not write the model."))
        shutil.copyfile(Path(folder) / name, path)
    return len(rows), len(problem.columns)


def _labels(names: Iterable[Name]) -> list[str]:
    """Write each name as `family(index,...)`, in characters that every solver reads. Duplicates get a number."""
    labels: dict[str, None] = {}
    for family, index in names:
        parts = ",".join(_plain_ascii(str(part)) for part in index if part)
        label = f"{family}({parts})"
        labels[f"{label}#{len(labels)}" if label in labels else label] = None
    return list(labels)


def _plain_ascii(text: str) -> str:
    without_accents = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]", "_", without_accents)[:40]
