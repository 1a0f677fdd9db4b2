"""The addresses that notices go to, and sending through Apprise. An address is a secret: it is never shown."""

import hashlib
import logging
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from smelterplan.system.settings import workspace_settings

NOTIFY_SETTING = "SMELTERPLAN_NOTIFY"
SOCKET_SECONDS = 15.0
"""How long to wait for a connection, and for an answer, unless the address sets Apprise's `cto` or `rto`."""
SEND_SECONDS = 60.0

# A comma or a semicolon also separates the recipients of one address, so a new address must follow it.
_BETWEEN = re.compile(r"[\s,;]+(?=[a-z][a-z0-9]*://)", re.IGNORECASE)
_PASSWORD = re.compile(r"(?<=://)([^:/@]*):[^/]*@|[?&]pass(?:word)?=[^&]*", re.IGNORECASE)


@dataclass(frozen=True)
class Address:
    url: str = field(repr=False)
    mark: str
    """What a notice stores, to remember that it was sent here. It is a hash that leaves the password out."""

    def service(self) -> str | None:
        """The name of its service, such as "E-Mail", or None if Apprise cannot parse it. It connects to nothing."""
        with suppress(Exception), _unlogged():
            return str(self._plugin().service_name)
        return None

    def send(self, title: str, lines: Sequence[str]) -> bool:
        """Send plain text, and return whether it was taken. An error is dropped, since it may quote the address."""
        with suppress(Exception), _unlogged():
            from apprise import Apprise, NotifyFormat

            sender = Apprise(self._plugin())
            return bool(
                sender.notify(
                    "\n".join(lines), f"smelterplan: {title}", body_format=NotifyFormat.TEXT, timeout=SEND_SECONDS
                )
            )
        return False

    def _plugin(self) -> Any:
        from apprise import Apprise, AppriseAsset

        # With no images, a reader's program fetches nothing from Apprise's site.
        asset = AppriseAsset(app_id="smelterplan", app_desc="smelterplan", image_url_mask="", image_url_logo="")
        plugin = Apprise.instantiate(self.url, asset=asset)
        if plugin is None:
            raise ValueError
        # Apprise waits four seconds. A service that answers later would get the same notice at every try.
        if not re.search(r"[?&]cto=", self.url):
            plugin.socket_connect_timeout = SOCKET_SECONDS
        if not re.search(r"[?&]rto=", self.url):
            plugin.socket_read_timeout = SOCKET_SECONDS
        return plugin


def addresses_of(workspace: Path) -> list[Address]:
    """Those in SMELTERPLAN_NOTIFY or, if it has none, in the settings. Raises InputError if those have a fault."""
    variable = os.environ.get(NOTIFY_SETTING, "").strip()
    entries = [variable] if variable else workspace_settings(workspace).notify
    urls = dict.fromkeys(url for entry in entries for url in _BETWEEN.split(entry.strip()) if url)
    public = [_PASSWORD.sub(r"\1", url) for url in urls]
    # Addresses that differ only in their passwords are told apart by their order.
    names = [f"{public[:place].count(name)} {name}" for place, name in enumerate(public)]
    return [Address(url, hashlib.sha256(name.encode()).hexdigest()[:16]) for url, name in zip(urls, names, strict=True)]


@contextmanager
def _unlogged() -> Iterator[None]:
    """Log nothing inside the block: Apprise and the HTTP libraries under it write addresses in their logs."""
    # Apprise's own logger stays off, because a call that has timed out goes on in a thread.
    logging.getLogger("apprise").disabled = True
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)
