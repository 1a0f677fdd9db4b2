import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FIRST_HALF = {"audit", "market", "ops", "report"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Two halves of about equal time, one a process, so that no folder's costly fixtures are made twice."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("first" if item.path.parent.name in FIRST_HALF else "second"))


@pytest.fixture(autouse=True)
def _own_workspace(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SMELTERPLAN_HOME", str(tmp_path_factory.mktemp("workspace")))


@pytest.fixture(scope="session")
def shared():
    """The reference material beside the checkout."""
    path = ROOT.parent / "shared"
    if not path.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{path} is not there")
    return path


@pytest.fixture(scope="session")
def small_path():
    return ROOT / "tests" / "cases" / "small"


@pytest.fixture(scope="session")
def small(small_path):
    from smelterplan.reading.load import load_case

    return load_case(small_path)
