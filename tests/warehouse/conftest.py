import shutil

import pytest

from smelterplan.warehouse.vintages import ingest


@pytest.fixture(scope="module")
def loaded(tmp_path_factory, small_path):
    folder = tmp_path_factory.mktemp("loaded")
    assert ingest(folder, small_path)[0] == 1
    return folder


@pytest.fixture
def workspace(loaded, tmp_path):
    return shutil.copytree(loaded, tmp_path / "workspace")
