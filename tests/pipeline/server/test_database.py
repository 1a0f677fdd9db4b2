"""A workspace's Prefect database, and the empty one in the user's cache. A stand-in does Prefect's migrations."""

import asyncio
import sqlite3
from contextlib import closing

import pytest

from smelterplan.errors import UsageError
from smelterplan.pipeline.server import database


@pytest.fixture
def prepare(tmp_path, monkeypatch):
    """Gives whether Prefect had to migrate, and the rows of the database."""
    monkeypatch.setattr(database, "user_cache_path", lambda *_, **__: tmp_path / "cache")

    def run(name):
        (home := tmp_path / name).mkdir(exist_ok=True)
        migrations = []

        async def migrate():
            migrations.append(name)
            with closing(sqlite3.connect(home / database.FILE_NAME)) as connection:
                connection.executescript("PRAGMA journal_mode = WAL; CREATE TABLE IF NOT EXISTS flow_run (name)")

        monkeypatch.setattr(database, "migrate_database", migrate)
        asyncio.run(database.prepare_database(home))
        with closing(sqlite3.connect(home / database.FILE_NAME, isolation_level=None)) as connection:
            rows = connection.execute("SELECT name FROM flow_run").fetchall()
            connection.execute("INSERT INTO flow_run VALUES (?)", [name])
        return bool(migrations), rows

    return run


def test_only_the_first_workspace_is_migrated_and_none_sees_anothers_history(prepare):
    assert [prepare("a"), prepare("b"), prepare("a")] == [(True, []), (False, []), (False, [("a",)])]


def test_a_new_version_of_prefect_migrates_keeps_the_history_and_does_not_cache_it(prepare, monkeypatch):
    prepare("a")
    monkeypatch.setattr(database, "version", lambda _: "99.0")
    assert [prepare("a"), prepare("b")] == [(True, [("a",)]), (True, [])]


@pytest.mark.parametrize("kept", [0, 20, 4096])
def test_a_damaged_cache_is_made_again(prepare, tmp_path, kept):
    prepare("a")
    (cached,) = tmp_path.glob("cache/*.db")
    cached.write_bytes(cached.read_bytes()[:kept])
    assert [prepare("b"), prepare("c")] == [(True, []), (False, [])]


def test_a_cache_that_cannot_be_written_is_done_without(prepare, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert [prepare("a"), prepare("b")] == [(True, []), (True, [])]


def test_a_database_that_a_kill_left_half_made_is_replaced(prepare, tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / database.FILE_NAME).write_text("half")
    assert prepare("a") == (True, [])


def test_a_newer_prefects_history_is_named_and_kept(prepare, tmp_path, monkeypatch):
    async def refuse():
        raise RuntimeError("Can't locate revision")

    prepare("a")
    (tmp_path / "a" / database.MIGRATED).write_text("99.0")
    monkeypatch.setattr(database, "migrate_database", refuse)
    with pytest.raises(UsageError, match=r"that Prefect 99\.0 left in .* remove that folder"):
        asyncio.run(database.prepare_database(tmp_path / "a"))
    assert (tmp_path / "a" / database.FILE_NAME).exists()
