import pytest

from tests.support.app import Desk


@pytest.fixture
def desk(tmp_path, small):
    """The app in this process, on the small case. Its jobs are queued, and never run."""
    return Desk(tmp_path / "workspace", small)
