"""A workspace's Prefect database. Prefect makes it, through more than a hundred migrations.

That takes seconds, so the user's cache keeps an empty one for the next new workspace. The cache may be removed at
any time, and it is skipped if it cannot be read or written.
"""

import sqlite3
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from smelterplan.errors import UsageError
from smelterplan.language.text import Text
from smelterplan.system.files import write_whole
from smelterplan.system.internals.prefect import migrate_database

FILE_NAME = "prefect.db"
MIGRATED = "migrated"
"""The name of a file that holds the version of Prefect that last migrated the database."""


def has_database(home: Path) -> bool:
    """Whether the database in `home` has been made to the end, by any version of Prefect."""
    return (home / MIGRATED).exists() and (home / FILE_NAME).exists()


async def prepare_database(home: Path) -> None:
    """Create or migrate the database in `home`, once for each version of Prefect, and one server at a time."""
    database = home / FILE_NAME
    migrated = home / MIGRATED
    installed = version("prefect")
    cached = user_cache_path("smelterplan", appauthor=False) / f"empty-prefect-{installed}.db"
    with FileLock(home / "migrating.lock"):
        if not has_database(home):
            migrated.unlink(missing_ok=True)
            # A process that was killed may have left a half-made database, which Prefect can neither use nor finish.
            for file in home.glob(f"{FILE_NAME}*"):
                file.unlink()
            if not _copy_if_sound(cached, database):
                await migrate_database()
                with suppress(OSError), FileLock(cached.with_suffix(".lock")):
                    _copy_if_sound(database, cached)
        elif (made_by := migrated.read_text()) != installed:
            try:
                await migrate_database()
            except Exception as error:  # Prefect cannot undo the migrations of a newer version.
                raise UsageError(
                    Text(
                        "Prefect {installed} cannot use the history that Prefect {made_by} left in {home}. "
                        "Upgrade Prefect, or remove that folder: it holds no inputs and no plans."
                    )(installed=installed, made_by=made_by, home=home)
                ) from error
        else:
            return
        write_whole(migrated, installed.encode())


def _copy_if_sound(source: Path, target: Path) -> bool:
    """Copy a SQLite database if it passes an integrity check. Returns whether it was copied."""
    with suppress(OSError, sqlite3.Error):
        if source.is_file() and source.stat().st_size:
            with closing(sqlite3.connect(source)) as database:
                if database.execute("PRAGMA quick_check").fetchall() == [("ok",)]:
                    write_whole(target, database.serialize())
                    return True
    return False
