import pytest
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from smelterplan.inputs.reading.grid import MAX_BYTES
from tests.support.app import HOST, KEY


@pytest.mark.parametrize("path", ["/", "/cases/1", "/app.js", "/cases/1/workbook", "/?key=another", "/?key=ñ"])
def test_nothing_is_given_without_the_key(desk, path):
    answer = TestClient(desk.app, f"http://{HOST}").get(path)
    assert answer.status_code == 403
    assert "lacks the app's key" in answer.text and "le falta la clave" in answer.text


def test_the_key_leaves_the_address_for_a_cookie_that_no_script_reads(desk):
    answer = TestClient(desk.app, f"http://{HOST}").get(f"/?key={KEY}", follow_redirects=False)
    assert (answer.status_code, answer.headers["location"]) == (303, "/")
    assert "HttpOnly" in answer.headers["set-cookie"]


@pytest.mark.parametrize(
    "headers",
    [{"host": "planner.invalid:8642"}, {"origin": "http://127.0.0.1:9"}, {"origin": "null"}, {"origin": ""}],
    ids=str,
)
def test_another_host_or_origin_is_refused_even_with_the_key(desk, headers):
    assert desk.client.get(f"/?key={KEY}", headers=headers).status_code == 403
    assert desk.client.post("/cases/1/plan", data={"revision": 1}, headers=headers).status_code == 403
    assert desk.jobs.all() == []


def test_a_post_must_say_where_it_comes_from(desk):
    del desk.client.headers["origin"]
    assert desk.client.post("/cases/1/plan", data={"revision": 1}).status_code == 403


def test_no_websocket_opens(desk):
    with pytest.raises(WebSocketDisconnect), desk.client.websocket_connect(f"ws://{HOST}/?key={KEY}"):
        pass


def test_an_upload_over_the_readers_limit_is_refused_before_it_is_stored(desk):
    answer = desk.client.post("/cases/1/uploads", headers={"content-length": str(MAX_BYTES + 1)})
    assert answer.status_code == 413 and "400,000,000 bytes" in answer.text
    assert not (desk.workspace / "app" / "uploads").exists()


def test_only_results_inside_the_workspace_are_served(desk, tmp_path):
    outside = tmp_path / "outside"
    inside = desk.workspace / "runs" / "one"
    for folder in (outside, inside):
        folder.mkdir(parents=True)
        (folder / "report.html").write_text("a page")
    (desk.workspace / "settings.toml").write_text("a password")
    served = desk.client.get("/files/runs/one/report.html")
    assert served.text == "a page" and served.headers["content-security-policy"].startswith("sandbox")

    refused = ["settings.toml", "%2e%2e/outside/report.html", "..%5Coutside%5Creport.html", f"{outside}/report.html"]
    try:
        (desk.workspace / "runs" / "link").symlink_to(outside)
        refused.append("runs/link/report.html")
    except OSError:
        pass  # Windows lets few users make links.
    for route in ("files", "results", "trace"):
        assert all(desk.client.get(f"/{route}/{path}").status_code in (404, 422) for path in refused)
    assert desk.client.post("/report", data={"run": str(outside)}).status_code == 404
    assert desk.client.get("/docs").status_code == 404
