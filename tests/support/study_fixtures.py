from functools import partial

import pytest

from smelterplan.api import plans
from smelterplan.records import Options
from smelterplan.studies import jobs, workers
from smelterplan.studies.sweep import Sweep
from smelterplan.studies.workers import run_here
from tests.support.studies import ACID_PRICE, SolverHere


@pytest.fixture
def solver_here(monkeypatch):
    """The real solver, without the seconds that a process of its own takes to start."""
    monkeypatch.setattr(workers, "Solver", SolverHere)
    monkeypatch.setattr(jobs, "Solver", SolverHere)
    monkeypatch.setattr(plans, "Solver", SolverHere)


@pytest.fixture
def sweep_of(solver_here, tmp_path):
    def make(case, folder="study", finer_gap=None, **options):
        options = Options(**{"gap": 1e-6, "acid_price": ACID_PRICE, "threads": 1} | options)
        here = partial(run_here, count=1, log=tmp_path / "solver.log")
        return Sweep(case, options, tmp_path / folder, here, finer_gap=finer_gap, neighbours=tmp_path)

    return make
