"""The app as its users meet it: the real command, in a real browser. The tests share one app, and run in order."""

import re
import zipfile
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import docx
import openpyxl
import psutil
import pytest

from smelterplan.errors import HeldError
from smelterplan.inputs.case.build import with_tables
from smelterplan.inputs.reading.load import load_case
from smelterplan.inputs.writing.write import write_workbook
from smelterplan.language.text import Text
from smelterplan.pipeline.notices import outbox
from smelterplan.pipeline.refresh.loading import load_files
from smelterplan.runs.audit import audit_run
from smelterplan.runs.folder import open_run
from smelterplan.warehouse.vintages import ingest, list_vintages
from tests.support.processes import PATIENCE, Command

pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=alert(1)> & Co"


class App:
    def __init__(self, workspace):
        self.workspace = workspace
        self.start()

    def start(self):
        self.command = self.another()
        self.command.until_it_says("Keep this window open")
        self.address = re.search(r"http://\S+", self.command.output)[0]
        self.origin = self.address.partition("/?")[0]

    def another(self):
        state = {"XDG_STATE_HOME": str(self.workspace.parent / "state")}
        return Command("app", "--no-browser", workspace=self.workspace, env=state)

    def stop(self):
        self.command.kill()
        self.command.finish()


@pytest.fixture(scope="module")
def app(short_path, tmp_path_factory):
    """The app, in a workspace whose one vintage is the short case."""
    workspace = tmp_path_factory.mktemp("app") / "workspace"
    ingest(workspace, short_path)
    app = App(workspace)
    yield app
    app.stop()


@pytest.fixture
def page(app, browser):
    """The open app. The test fails if a script fails or opens a dialog, or if anything is asked of another address."""
    context, problems = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(PATIENCE * 1000)
    context.on("request", lambda r: r.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or problems.append(r.url))
    context.on("weberror", lambda error: problems.append(str(error.error)))
    context.on("dialog", lambda d: (d.type == "beforeunload" or problems.append(d.message), d.accept()))
    page = context.new_page()
    page.goto(app.address)
    page.goto(f"{app.origin}/cases/1")
    yield page
    context.close()
    assert problems == []


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def menu(page, name):
    press(page, re.compile(f"^{name}( \\d+)?$"), "link")


def answer(page):
    """Wait for the job that the page watches, and return the text of its answer."""
    page.wait_for_selector("iframe, .error")
    assert page.locator(".error").all_inner_texts() == []
    return page.frame_locator("iframe").locator("main").inner_text()


def download(page, control, folder):
    with page.expect_download() as started:
        control.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def memo(page, folder):
    document = docx.Document(download(page, page.get_by_role("link", name="Memo for Word"), folder))
    assert len(document.inline_shapes) == 1
    return " ".join(paragraph.text for paragraph in document.paragraphs)


def test_a_workbook_is_mended_at_its_cell_and_downloaded_again(page, short_path, tmp_path):
    case, path = load_case(short_path), tmp_path / "mine.xlsx"
    write_workbook(
        with_tables(case, smelters=case["smelters"].assign(hours_per_year=[9000, 8000], source="assumed")), path
    )
    page.locator("input[type=file]").set_input_files(path)
    press(page, "Read the file")
    cell = page.locator("[aria-invalid]")
    assert cell.get_attribute("aria-label") == "smelters, row 5, C" and "Fix: give a value" in page.inner_text(".fault")
    cell.fill("7500")
    press(page, "Save, and check again")
    mended = download(page, page.get_by_role("link", name="Download the mended"), tmp_path / "mended")
    assert list(load_case(mended)["smelters"].hours_per_year) == [7500, 8000]
    press(page, "Work on this case")
    assert "The vintage in force is number 1" in page.inner_text("main")
    again = download(page, page.get_by_role("link", name="Download this case"), tmp_path)
    assert openpyxl.load_workbook(again).sheetnames[0] == "_index"
    press(page, "smelters, Assumed: 2", "link")
    assert page.locator("td .assumed").count() == 2


def test_a_what_if_by_keyboard_alone_is_explained_and_ends_in_a_memo_and_charts(app, page, tmp_path):
    def tab_to(name):
        for _ in range(60):
            page.keyboard.press("Tab")
            if name in page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.innerText"):
                return
        pytest.fail(f"Tab never reaches {name}")

    def enter():
        with page.expect_navigation():
            page.keyboard.press("Enter")

    tab_to("What if")
    enter()
    tab_to("Carla, Capital cost")
    page.keyboard.type("15")
    tab_to("Only save")
    page.keyboard.press("Shift+Tab")
    page.keyboard.type(MARKUP)
    enter()
    assert f"under “{MARKUP}”" in answer(page) and MARKUP in memo(page, tmp_path)
    charts = page.frame_locator("iframe").locator(".downloads").first
    png, svg, data = (download(page, button, tmp_path) for button in charts.get_by_role("button").all())
    assert png.read_bytes().startswith(b"\x89PNG") and b"<svg" in svg.read_bytes() and zipfile.is_zipfile(data)

    page.reload()
    tab_to("Explain why")
    enter()
    assert "projects.fixed_capex_usd" in answer(page) and "Why the plan changed" in memo(page, tmp_path)
    assert list(list_vintages(app.workspace).vintage) == [1]
    runs = list(app.workspace.glob("studies/*-scenarios-*/points/*"))
    assert len(runs) >= 2 and all(audit_run(run).findings == () for run in runs)
    menu(page, "What if")
    assert page.locator("input[name=scenario]").get_attribute("value") == MARKUP


def test_a_copied_smelter_is_changed_and_asked_about(app, page, tmp_path):
    press(page, "Add a smelter", "link")
    page.get_by_label("Its name").fill("Mejillones")
    page.get_by_label("A copy of").select_option("Carla")
    press(page, "Add it")
    page.get_by_label("smelters, fixed_cost_usd").fill("9,000,000")
    press(page, "Save, and ask whether it pays")
    press(page, "Answer it")
    assert "Mejillones" in answer(page) and "Mejillones" in memo(page, tmp_path)
    run = open_run(next(app.workspace.glob("studies/*-new-smelter-*/points/*")))
    assert run.case["smelters"].set_index("smelter").fixed_cost_usd["Mejillones"] == 9e6
    menu(page, "Case")
    with page.expect_navigation():
        page.get_by_role("button", name="Go back to this").last.click()


def test_work_is_watched_and_cancelled_and_outlives_its_tab_and_the_app(app, page):
    menu(page, "Questions")
    press(page, "Is a stricter standard worth it?", "link")
    page.get_by_label("Level").fill("60")
    page.get_by_label("Damage avoided").fill("3000")
    page.get_by_label("For whom").select_option("national")
    press(page, "Answer it")
    standard = page.url.removeprefix(app.origin)
    page.get_by_text("plans to solve").wait_for()
    press(page, "Cancel")
    assert page.inner_text(".state") == "Cancelled"
    menu(page, "Case")
    press(page, "Plan this case")
    plan = page.url.removeprefix(app.origin)
    page.goto(app.origin + standard)
    press(page, "Carry on")
    assert page.inner_text(".state") == "Waiting its turn" and "The plan of small" in page.inner_text("main")
    waiting = page.url.removeprefix(app.origin)
    page.goto(app.origin + plan)
    page.get_by_text("Iteration 1").wait_for()
    app.stop()
    page.get_by_text("The app does not answer").wait_for()
    page.goto("about:blank")

    app.start()
    page.goto(app.address)
    page.goto(app.origin + waiting)
    assert "Capture of 60%" in answer(page)
    page.goto(app.origin + plan)
    assert "Smelter investment plan" in answer(page)
    assert "Resuming" in (app.workspace / "app" / "jobs" / f"{plan.rpartition('/')[2]}.log").read_text()


def test_a_held_refresh_is_rejected_or_accepted_and_the_runs_are_compared(app, page, short_path, tmp_path):
    prices = load_case(short_path)["prices"]

    def hold_and_open():
        prices.assign(refining_usd_t_cu=prices.refining_usd_t_cu / 1000).to_csv(tmp_path / "prices.csv", index=False)
        with pytest.raises(HeldError):
            load_files(app.workspace, None, [tmp_path / "prices.csv"])
        menu(page, "History")
        press(page, "Vintages and held files", "link")
        press(page, "prices.csv", "link")
        assert re.search(r"refining_usd_t_cu\s+[\d.]+\s+0\.\d+", page.inner_text("main"))

    in_force = list_vintages(app.workspace).vintage.max()
    hold_and_open()
    press(page, "Reject")
    assert list(app.workspace.glob("inbox/rejected/*/prices.csv")) and "prices.csv" not in page.inner_text("main")
    assert list_vintages(app.workspace).vintage.max() == in_force
    hold_and_open()
    press(page, "Accept, and re-plan")
    page.wait_for_selector(".state.done, .error")
    assert list_vintages(app.workspace).vintage.max() == in_force + 1

    press(page, "See the history", "link")
    runs = page.locator("table").first
    runs.get_by_label(re.compile(rf"^A: .*\({in_force}\), Country")).check()
    runs.get_by_label(re.compile(rf"^B: .*\({in_force + 1}\), Country")).check()
    press(page, "Compare A with B")
    assert re.search("from .?Refining charge", answer(page))
    outbox.record(app.workspace, "failure", ["one"], Text("The refresh has failed"), [MARKUP], app.workspace)
    menu(page, "History")
    press(page, "Notices", "link")
    assert MARKUP in page.inner_text("main")


def test_a_figure_is_traced_to_its_rows_in_spanish(page):
    press(page, "Español", "link")
    menu(page, "Historial")
    with page.expect_navigation():
        page.locator("tbody a").first.click()
    press(page, "Escribir su informe en castellano")
    assert "Plan de inversiones" in answer(page)
    press(page, "Rastrear las cifras", "link")
    figure = page.get_by_role("link", name="Costos fijos, Alfa")
    amount = figure.inner_text()
    press(page, "Costos fijos, Alfa", "link")
    assert amount.lstrip("−") in page.inner_text(".lead") and "46.070.000" in page.inner_text("main")


def test_every_screen_fits_a_laptop_and_names_its_controls(app, page):
    unnamed = """() => [...document.querySelectorAll("input:not([type=hidden]), select, button, a")]
        .filter(control => !(control.ariaLabel || control.labels?.length || control.textContent.trim())).length"""
    screens = [
        "",
        "/what-if",
        "/new-smelter",
        "/smelter?name=Alfa",
        "/questions",
        "/questions/hedge",
        "/tables/furnaces",
    ]
    others = ["/answers", "/history", "/history/vintages", "/history/notices"]
    for path in (*(f"/cases/1{screen}" for screen in screens), *others):
        for lang in ("en", "es"):
            assert page.goto(f"{app.origin}{path}{'&' if '?' in path else '?'}lang={lang}").ok
            assert page.evaluate("document.documentElement.scrollWidth") <= 1366, path
            assert page.evaluate(unnamed) == 0, path


def test_two_tabs_cannot_overwrite_each_other(app, page):
    tabs = [page, page.context.new_page()]
    for tab, cost in zip(tabs, ("111", "222"), strict=True):
        tab.goto(f"{app.origin}/cases/1/tables/smelters")
        tab.get_by_label("smelters, row 2, fixed_cost_usd").fill(cost)
    for tab in tabs:
        press(tab, "Save")
    second = tabs[1]
    assert "another tab" in second.inner_text("[role=alert]") and "It holds: 111" in second.inner_text("main")
    assert second.get_by_label("smelters, row 2, fixed_cost_usd").input_value() == "222"


def test_a_file_dropped_on_the_page_is_read(page, short_path):
    drop = """(text) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "prices.csv"));
        window.dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    with page.expect_navigation():
        page.evaluate(drop, load_case(short_path)["prices"].assign(treatment_usd_t=77.25).to_csv(index=False))
    assert "prices.csv" in page.inner_text("main") and "77.25" in page.inner_text("main")


def test_a_file_over_the_limit_is_not_sent(page, tmp_path):
    with (tmp_path / "huge.xlsx").open("wb") as file:
        file.truncate(400_000_001)
    page.locator("input[type=file]").set_input_files(tmp_path / "huge.xlsx")
    assert "over 400 MB" in page.locator("input[type=file]").evaluate("input => input.validationMessage")


def test_strangers_and_other_sites_are_refused(app, page, browser):
    stranger = browser.new_page()
    assert stranger.goto(f"{app.origin}/cases/1").status == 403
    assert stranger.goto(app.address.replace("127.0.0.1", "localhost")).status == 403
    stranger.close()
    assert page.goto(f"{app.origin}/files/%2e%2e%2fstate").status == 404
    assert page.goto(f"{app.origin}/files/warehouse.duckdb").status == 404

    class OtherSite(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<form method="post" action="{app.origin}/cases"><button>Go</button></form>'.encode())

    drafts = sorted(app.workspace.glob("app/cases/*"))
    with HTTPServer(("127.0.0.1", 0), OtherSite) as site:
        Thread(target=site.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{site.server_port}")
        opens = """url => new Promise(done => {
            const socket = new WebSocket(url); socket.onopen = () => done(true); socket.onerror = () => done(false);
        })"""
        assert not page.evaluate(opens, app.origin.replace("http", "ws"))
        press(page, "Go")
        site.shutdown()
    assert "did not come from the app's own pages" in page.inner_text("body")
    assert sorted(app.workspace.glob("app/cases/*")) == drafts


def test_it_listens_on_loopback_only_and_a_second_start_finds_the_first(app):
    listening = []
    for process in (app.command.process, *app.command.process.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            listening += [c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN]
    assert set(listening) == {"127.0.0.1"}
    with app.another() as second:
        assert second.finish() == 0 and app.address in second.output
