"""Our own Prefect server, as a child process. Its arguments are `embedded` or `full`, and the port."""

import asyncio
import gc
import os
import socket
import sys
import time
from pathlib import Path
from typing import BinaryIO

from smelterplan.errors import UsageError
from smelterplan.pipeline.server.database import FILE_NAME, prepare_database
from smelterplan.system.children import die_with_parent, say, take_pipes
from smelterplan.system.internals.prefect import server_app

HOST = "127.0.0.1"
LAST_WRITES_SECONDS = 0.3
"""Time to store the last task states and events. Nothing else needs a shutdown: SQLite keeps its file whole."""


def main(full: bool, port: int) -> None:
    from_parent, to_parent = take_pipes()
    die_with_parent(from_parent, lambda: time.sleep(LAST_WRITES_SECONDS))
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        say(to_parent, f"refused: Port {port} cannot be used ({error.strerror}). Choose another with --port.")
        return
    address = f"http://{HOST}:{listener.getsockname()[1]}"
    say(to_parent, f"{address}/api")
    home = Path(os.environ["PREFECT_HOME"])
    # The database is named in a URL, where a folder's % or ? would be misread.
    os.chdir(home)
    os.environ.update(_settings(home, address, full))
    # Starting makes millions of objects that all stay, so collecting meanwhile only costs time.
    gc.disable()
    asyncio.run(_serve(listener, home, full, to_parent))


def _settings(home: Path, address: str, full: bool) -> dict[str, str]:
    return {
        "PREFECT_API_URL": f"{address}/api",
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{FILE_NAME}",
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": str(LAST_WRITES_SECONDS / 4),
        "PREFECT_SERVER_UI_ENABLED": str(full),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        # A worker runs what the server tells it to, so no web page but the server's own may talk to it.
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": address,
        "PREFECT_SERVER_API_CSRF_PROTECTION_ENABLED": str(full),
    }


async def _serve(listener: socket.socket, home: Path, full: bool, to_parent: BinaryIO) -> None:
    import uvicorn

    try:
        await prepare_database(home)
    except UsageError as error:
        say(to_parent, f"refused: {error}")
        return
    server = uvicorn.Server(uvicorn.Config(server_app(full=full), log_level="warning"))
    serving = asyncio.create_task(server.serve([listener]))
    while not server.started and not serving.done():
        await asyncio.sleep(0.02)
    gc.freeze()
    gc.enable()
    if server.started:
        say(to_parent, "ready")
    await serving


if __name__ == "__main__":
    main(sys.argv[1] == "full", int(sys.argv[2]))
