import tarfile

import pytest


@pytest.fixture
def files(request, tmp_path):
    """A fresh copy of the files that a release wrote. The test's module names that release's folder as `RELEASE`."""
    with tarfile.open(request.module.RELEASE / "files.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path
