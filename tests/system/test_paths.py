"""Long paths, network drives, and the system's errors in any language."""

import errno
import os
import re
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

import psutil
import pytest

from smelterplan.errors import SmelterplanError
from smelterplan.pipeline.server import connection as server
from smelterplan.system.failures import system_errors_explained, tells_of_full_disk
from smelterplan.system.paths import extended, ordinary, with_room
from smelterplan.warehouse import connection


@pytest.mark.parametrize(
    ("path", "long"), [(r"C:\Año\a", r"\\?\C:\Año\a"), (r"\\server\share\a", r"\\?\UNC\server\share\a")]
)
def test_windows_extended_paths(path, long):
    assert (extended(path), extended(long), ordinary(long), ordinary(path)) == (long, long, path, path)


def test_only_a_path_that_needs_it_is_extended(tmp_path):
    assert with_room(tmp_path, 10) == tmp_path
    assert str(with_room(tmp_path, 260)).startswith("\\\\?\\") == (sys.platform == "win32")


def test_prefects_database_is_kept_off_a_network_drive(monkeypatch, tmp_path):
    mount = namedtuple("mount", "mountpoint fstype")
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: [mount("/", "ext4"), mount("/mnt/office", "cifs")])
    share = Path(r"\\server\office" if sys.platform == "win32" else "/mnt/office")
    assert server.prefect_home(tmp_path) == tmp_path / "prefect"
    homes = {server.prefect_home(share / name) for name in "ab"}
    assert len(homes) == 2 and not any(home.is_relative_to(share) for home in homes)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (errno.ENOSPC, "disk is full"),
        (errno.EBUSY, "open in Excel"),
        (errno.EACCES, "denied"),
        (errno.ENAMETOOLONG, "too long"),
    ],
)
def test_an_error_is_known_by_its_code(code, words):
    with pytest.raises(SmelterplanError, match=words), system_errors_explained():
        raise OSError(code, "en castellano", "plan.xlsx")


def test_a_full_disk_is_known_by_the_systems_own_words():
    assert tells_of_full_disk(f"IO Error: {os.strerror(errno.ENOSPC)}") and not tells_of_full_disk("bad checksum")


def test_a_held_warehouse_is_not_called_damaged_in_any_language(tmp_path, monkeypatch):
    with connection.connect(tmp_path):
        pass
    monkeypatch.setattr(connection, "WAIT_SECONDS", 0)
    if sys.platform == "win32":
        monkeypatch.setattr(connection, "_HELD", re.compile("no words of ours"))
    script = "import duckdb, sys; session = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    with subprocess.Popen(
        [sys.executable, "-c", script, tmp_path / connection.FILE_NAME], stdin=-1, stdout=-1
    ) as analyst:
        analyst.stdout.readline()
        with pytest.raises(SmelterplanError, match="Close that session"), connection.connect(tmp_path):
            pass


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no ? in a name")
def test_a_warehouse_under_a_question_mark_keeps_its_rows_and_leaves_nothing_outside(tmp_path):
    workspace = tmp_path / "¿qué pasa?" / "plans"
    with connection.connect(workspace) as warehouse:
        warehouse.execute("CREATE TABLE kept AS SELECT 7")
    with connection.connect(workspace, read_only=True) as warehouse:
        assert warehouse.execute("FROM kept").fetchall() == [(7,)]
    assert list(tmp_path.iterdir()) == [workspace.parent]
