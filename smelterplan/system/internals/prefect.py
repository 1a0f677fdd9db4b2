"""Prefect's server as an application to serve, and its background senders. Prefect is imported on first use."""

import sys
from typing import Any


def server_app(*, full: bool) -> Any:
    """Return the server's ASGI application. A `full` server also runs the scheduler and serves the web pages."""
    from prefect.server.api.server import create_app

    return create_app(ephemeral=not full, final=True)


async def migrate_database() -> None:
    """Make the database that the settings name, or bring it up to date."""
    from prefect.server.database import provide_database_interface

    await provide_database_interface().create_db()


def send_what_is_left() -> None:
    """Flush the task states and logs that Prefect sends in the background. Call it before the server stops."""
    if "prefect.flow_engine" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        APILogWorker.drain_all(timeout=5)
        EventsWorker.drain_all(timeout=5)
