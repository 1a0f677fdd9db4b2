"""An office's proxy settings, as Prefect's client must see them."""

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
    """Changes to the environment, so that loopback never goes through a proxy and no setting stops the client.

    The client reads every setting at its start, whatever it will connect to. The proxies that it can use are left
    in place, for whatever else is run: a solver may fetch its licence through one.
    """
    listed = re.split(r"[,;\s]+", os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "")
    hosts = [host for each in listed if (host := _readable(each))]
    changes = {}
    if is_loopback(url):
        hosts += [urlsplit(url).hostname or "", *_LOOPBACK]
        proxies = {name: v for name, v in os.environ.items() if re.fullmatch("(https?|all)_proxy", name.lower()) and v}
        changes = {name: "" for name, address in proxies.items() if not _usable(address)}
    elif not any(listed):
        # Any setting in the environment would hide Windows' own.
        return {}
    exempt = "*" if "*" in hosts else ",".join(dict.fromkeys(hosts))
    return {**changes, "no_proxy": exempt, "NO_PROXY": exempt}


def _readable(host: str) -> str:
    """An entry of NO_PROXY in a form that the client takes, or else nothing."""
    with suppress(ValueError):
        return str(ipaddress.ip_address(host.strip("[]")))
    return host if re.fullmatch(r"(\w+://)?[\w.*-]+(:\d+|/\d+)?", host, re.ASCII) else ""


def _usable(address: str) -> bool:
    import httpx

    try:
        httpx.HTTPTransport(proxy=address if "://" in address else f"http://{address}").close()
    except (ImportError, ValueError, httpx.InvalidURL):
        return False
    return True
