"""Adjusting the proxy settings of an office network, so that Prefect's HTTP client can reach its server."""

import ipaddress
import os
import re
from contextlib import suppress
from urllib.parse import urlsplit

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def is_loopback(url: str) -> bool:
    with suppress(ValueError):
        host = urlsplit(url).hostname or ""
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    return False


def proxy_settings(url: str) -> dict[str, str]:
    """Return the environment variables to set, so that the client reaches `url`, and loopback bypasses any proxy.

    The client parses every proxy setting when it starts, whatever it will connect to, and fails on one that it cannot
    read. The proxies that it can use are left in place for other programs: a solver may fetch its licence through one.
    """
    listed = re.split(r"[,;\s]+", os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "")
    hosts = [host for entry in listed if (host := _readable(entry))]
    changes = {}
    if is_loopback(url):
        hosts += [urlsplit(url).hostname or "", *_LOOPBACK]
        proxies = {
            name: address
            for name, address in os.environ.items()
            if address and re.fullmatch("(https?|all)_proxy", name.lower())
        }
        changes = {name: "" for name, address in proxies.items() if not _usable(address)}
    elif not any(listed):
        # Setting any proxy variable would hide the proxy settings in Windows' registry.
        return {}
    exempt = "*" if "*" in hosts else ",".join(dict.fromkeys(hosts))
    return {**changes, "no_proxy": exempt, "NO_PROXY": exempt}


def _readable(host: str) -> str:
    """Return an entry of NO_PROXY in a form that the client accepts, or "" if it has none."""
    with suppress(ValueError):
        return str(ipaddress.ip_address(host.strip("[]")))
    return host if re.fullmatch(r"(\w+://)?[\w.*-]+(:\d+|/\d+)?", host, re.ASCII) else ""


def _usable(address: str) -> bool:
    """Return whether the client accepts this address for a proxy. No connection is made."""
    import httpx

    try:
        httpx.HTTPTransport(proxy=address if "://" in address else f"http://{address}").close()
    except (ImportError, ValueError, httpx.InvalidURL):
        return False
    return True
