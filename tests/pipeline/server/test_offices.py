"""Proxies, odd folder names, passwords and profiles. Every server and proxy here is our own, on loopback."""

import re
import socket
import sqlite3
import sys
from contextlib import closing

import httpx
import pytest

from smelterplan.pipeline.server.proxies import proxy_settings
from tests.support.processes import Command
from tests.support.runs import dearer_copper, edit_csv

PROXIES = ("http_proxy", "https_proxy", "all_proxy", "no_proxy")


@pytest.fixture
def office(monkeypatch):
    """A proxy that refuses every connection, and settings that the client cannot read as they are."""
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        for name in PROXIES:
            monkeypatch.delenv(name, raising=False)
        settings = (
            f"http://{address}",
            f"http://ana:cla#ve@{address}",
            f"socks5://{address}",
            "[::1];<local>,fe80::/10,.cl",
        )
        for name, value in zip(PROXIES, settings, strict=True):
            monkeypatch.setenv(name.upper(), value)
        yield


def test_loopback_passes_by_the_proxy_and_the_rest_is_kept(office, prefect_url, monkeypatch):
    changes = proxy_settings(prefect_url)
    assert changes["NO_PROXY"] == "::1,.cl,127.0.0.1,localhost" and "HTTP_PROXY" not in changes
    for name, value in changes.items():
        monkeypatch.setenv(name, value)
    assert httpx.get(f"{prefect_url}/health", timeout=60).status_code == 200


def test_with_a_remote_server_only_the_exemptions_are_tidied(office):
    assert proxy_settings("https://prefect.example/api") == dict.fromkeys(("no_proxy", "NO_PROXY"), "::1,.cl")


@pytest.mark.slow
def test_a_plan_behind_a_proxy_in_an_odd_folder_keeps_its_last_events(office, short_path, tmp_path):
    workspace = tmp_path / ("100%ca [año] #1 $HOME 'x'" + " ¿qué pasa?" * (sys.platform != "win32"))
    with Command("plan", short_path, "--acid-price", 30, workspace=workspace) as command:
        assert command.finish() == 0, command.output
    prices = edit_csv(short_path / "prices.csv", dearer_copper, to=workspace / "prices.csv")
    with Command("refresh", prices, "--dry-run", workspace=workspace) as command:
        assert command.finish() == 0, command.output
    with Command("runs", workspace=workspace) as command:
        assert (command.finish(), "Fixed acid price" in command.output) == (0, True), command.output
    assert list(tmp_path.iterdir()) == [workspace]
    with closing(sqlite3.connect(workspace / "prefect" / "prefect.db")) as database:
        assert database.execute("SELECT 1 FROM events WHERE event = 'prefect.flow-run.Completed'").fetchall()


@pytest.mark.slow
def test_a_served_password_is_asked_for_and_read_from_the_users_profile(office, short_path, tmp_path):
    with Command("serve", "--port", 0, "--make-password", workspace=tmp_path / "served") as serve:
        serve.until_it_says("Serving")
        url, password = (re.search(rf"PREFECT_API_{name}=(\S+)", serve.output)[1] for name in ("URL", "AUTH_STRING"))
        assert "no password" not in serve.output
        (profile := tmp_path / "home" / ".prefect" / "profiles.toml").parent.mkdir(parents=True)
        home = dict.fromkeys(("HOME", "USERPROFILE"), str(tmp_path / "home"))

        def plan():
            with Command("plan", short_path, "--acid-price", 30, workspace=tmp_path / "own", url=url, env=home) as run:
                return run.finish(), run.output

        code, printed = plan()
        assert (code, "wants a password" in printed, "Traceback" in printed) == (2, True, False), printed
        profile.write_text(f'active = "office"\n[profiles.office]\nPREFECT_API_AUTH_STRING = "{password}"\n')
        code, printed = plan()
        assert code == 0, printed
