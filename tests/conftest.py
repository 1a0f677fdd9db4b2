import os
import signal
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Last, so that an installed smelterplan is found before the bare source folder, which lacks sql/ and data/.
sys.path.append(str(ROOT))
pytest_plugins = ["tests.support.browser", "tests.support.run_fixtures", "tests.support.study_fixtures"]

# The tests read English messages, whatever the language of the machine.
os.environ["LC_MESSAGES"] = "C"
os.environ.pop("SMELTERPLAN_LANG", None)
# No test may send to the addresses of whoever runs it.
os.environ.pop("SMELTERPLAN_NOTIFY", None)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture go to one process, so that it is made once. The rest go by file."""
    for item in items:
        shared = {"unbroken", "prefect_url", "reported"} & set(item.fixturenames)
        if not shared or item.get_closest_marker("slow"):
            group = item.path.stem
        else:
            group = "reports" if "reported" in shared else "commands"
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session", autouse=True)
def _own_surroundings(tmp_path_factory):
    # A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("profile")))
        yield


@pytest.fixture(autouse=True)
def _own_workspace(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SMELTERPLAN_HOME", str(tmp_path_factory.mktemp("workspace")))


@pytest.fixture(scope="session")
def shared():
    """The reference material beside the checkout."""
    path = ROOT.parent / "shared"
    if not path.is_dir():
        pytest.skip("it needs the reference cases and Cochilco's workbooks in ../shared, which a clone does not have")
    return path


@pytest.fixture(scope="session")
def small_path():
    return ROOT / "tests" / "cases" / "small"


@pytest.fixture(scope="session")
def small(small_path):
    from smelterplan.inputs.reading.load import load_case

    return load_case(small_path)
