"""Our own Prefect server, as a child process: `python -m smelterplan.flows.server_process embedded|full PORT`."""

import asyncio
import gc
import os
import re
import socket
import sqlite3
import sys
import time
from contextlib import closing
from importlib.resources import files
from pathlib import Path
from typing import BinaryIO

from smelterplan.system.children import die_with_parent, take_pipes

HOST = "127.0.0.1"
LAST_WRITES_SECONDS = 0.3
"""Time to store the last task states. Nothing else needs a shutdown: SQLite keeps its file whole."""


def main(full: bool, port: int) -> None:
    from_parent, to_parent = take_pipes()
    die_with_parent(from_parent, lambda: time.sleep(LAST_WRITES_SECONDS))
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        _say(to_parent, f"refused: Port {port} cannot be used ({error.strerror}). Choose another with --port.")
        return
    address = f"http://{HOST}:{listener.getsockname()[1]}"
    _say(to_parent, f"{address}/api")
    home = Path(os.environ["PREFECT_HOME"])
    os.environ.update(_settings(home, address, full))
    # Starting makes millions of objects that all stay, so collecting meanwhile only costs time.
    gc.disable()
    asyncio.run(_serve(listener, home, full, to_parent))


def _settings(home: Path, address: str, full: bool) -> dict[str, str]:
    return {
        "PREFECT_API_URL": f"{address}/api",
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{home / 'prefect.db'}",
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_ENABLED": str(full),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        # A worker runs what the server tells it to, so no web page but the server's own may talk to it.
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": address,
        "PREFECT_SERVER_API_CSRF_PROTECTION_ENABLED": str(full),
    }


async def _serve(listener: socket.socket, home: Path, full: bool, to_parent: BinaryIO) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    await _prepare_database(home)
    server = uvicorn.Server(uvicorn.Config(create_app(ephemeral=not full, final=True), log_level="warning"))
    serving = asyncio.create_task(server.serve([listener]))
    while not server.started and not serving.done():
        await asyncio.sleep(0.02)
    gc.freeze()
    gc.enable()
    if server.started:
        _say(to_parent, "ready")
    await serving


async def _prepare_database(home: Path) -> None:
    """Migrate Prefect's database, once for each version of Prefect, and one server at a time."""
    import prefect
    from filelock import FileLock
    from prefect.server.database import provide_database_interface

    from smelterplan.system.files import write_whole

    migrated = home / "migrated"
    with FileLock(home / "migrating.lock"):
        if not (migrated.exists() and (home / "prefect.db").exists()):
            migrated.unlink(missing_ok=True)
            # What a kill left half made, Prefect can neither use nor finish.
            for file in home.glob("prefect.db*"):
                file.unlink()
            write_whole(migrated, _create_database(home / "prefect.db", prefect.__version__).encode())
        if migrated.read_text() != prefect.__version__:
            await provide_database_interface().create_db()
            write_whole(migrated, prefect.__version__.encode())


def _create_database(path: Path, installed: str) -> str:
    """Start from a stored empty database, far sooner than Prefect would migrate to it. Returns its version."""
    for schema in files("smelterplan.sql").joinpath("prefect").iterdir():
        version = schema.name.removesuffix(".sql")
        if schema.name.endswith(".sql") and _numbers(version) <= _numbers(installed):
            with closing(sqlite3.connect(path)) as database:
                database.executescript(schema.read_text())
            return version
    return ""


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _say(to_parent: BinaryIO, line: str) -> None:
    to_parent.write(f"{line}\n".encode())
    to_parent.flush()


if __name__ == "__main__":
    main(sys.argv[1] == "full", int(sys.argv[2]))
