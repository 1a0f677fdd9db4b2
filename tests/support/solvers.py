"""Solvers that may not be installed."""

import os

import pytest

from smelterplan.errors import UsageError
from smelterplan.solve.other_solvers import check_solver


def need_solver(name):
    """CI has the free ones."""
    try:
        check_solver(name)
    except UsageError as error:
        (pytest.fail if os.environ.get("CI") and name in ("cbc", "scip_direct") else pytest.skip)(str(error))
