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
from smelterplan.language.text import Text
from smelterplan.pipeline.server.connection import refuse
from smelterplan.pipeline.server.database import FILE_NAME, prepare_database
from smelterplan.system.children import die_with_parent, send_line, take_pipes
from smelterplan.system.internals.prefect import server_app
from smelterplan.system.logs import keep_own_log_short

HOST = "127.0.0.1"
HISTORY_DAYS = 90
"""How long a full server keeps its records of flow runs. The runs' own folders are never touched."""
LAST_WRITES_SECONDS = 0.3
"""How long to wait before exiting, so that the last task states and events are stored.

Nothing else needs an orderly shutdown, because SQLite keeps its file consistent.
"""


def main(full: bool, port: int) -> None:
    from_parent, to_parent = take_pipes()
    die_with_parent(from_parent, lambda: time.sleep(LAST_WRITES_SECONDS))
    keep_own_log_short()
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        refuse(
            to_parent,
            Text("Port {port} cannot be used ({error}). Choose another with --port.")(port=port, error=error.strerror),
        )
        return
    address = f"http://{HOST}:{listener.getsockname()[1]}"
    send_line(to_parent, f"{address}/api")
    home = Path(os.environ["PREFECT_HOME"])
    # The database's URL uses a relative path, because a % or ? in a folder's name would be misread there.
    os.chdir(home)
    os.environ.update(_settings(home, address, full))
    # Starting creates millions of long-lived objects, so collecting garbage meanwhile only costs time.
    gc.disable()
    asyncio.run(_serve(listener, home, full, to_parent))


def _settings(home: Path, address: str, full: bool) -> dict[str, str]:
    return {
        "PREFECT_API_URL": f"{address}/api",
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{FILE_NAME}",
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": str(LAST_WRITES_SECONDS / 4),
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": str(HISTORY_DAYS * 86_400),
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
        refuse(to_parent, error.message)
        return
    server = uvicorn.Server(uvicorn.Config(server_app(full=full), log_level="warning"))
    serving = asyncio.create_task(server.serve([listener]))
    while not server.started and not serving.done():
        await asyncio.sleep(0.02)
    gc.freeze()
    gc.enable()
    if server.started:
        send_line(to_parent, "ready")
    await serving


if __name__ == "__main__":
    main(sys.argv[1] == "full", int(sys.argv[2]))
