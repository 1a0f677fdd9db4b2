"""The app in a real browser, on `chile`: how long a page takes to open, and a what-if to be answered.

    python benchmarks/app.py

The targets are a second for a page, also while a plan is being solved, and 15 s from click to answer for the country.
It needs Chromium on the PATH, the extra `dev`, and two otherwise idle cores.
"""

import re
import shutil
import subprocess
import tempfile
import time

from measure import COMMAND
from playwright.sync_api import Page, sync_playwright

SCREENS = [
    "/cases/1",
    "/cases/1/what-if",
    "/cases/1/questions/standard",
    "/cases/1/tables/concentrate_forecast",
    "/cases/1/smelter?name=Caletones",
    "/answers",
    "/history",
]
WHAT_IFS = [
    ("Caletones, Operating cost", "15"),
    ("Chuquicamata, Operating cost", "-10"),
    ("Potrerillos, Capital cost", "-50"),
]
READING_SECONDS = 12
"""A user looks at the page before asking. Meanwhile the app's worker starts."""


def opening_times(page: Page, origin: str, paths: list[str]) -> dict[str, float]:
    times = {}
    for path in paths:
        start = time.perf_counter()
        assert (response := page.goto(origin + path)) and response.ok, path
        times[path] = time.perf_counter() - start
    return times


def what_if_seconds(page: Page, origin: str, lever: str, change: str) -> float:
    page.goto(f"{origin}/cases/1/what-if")
    page.get_by_label(lever).fill(change)
    time.sleep(READING_SECONDS)
    start = time.perf_counter()
    page.get_by_role("button", name="See what changes").click()
    page.frame_locator("iframe").locator(".lead").wait_for()
    return time.perf_counter() - start


def report(page: Page, address: str) -> None:
    origin = address.partition("/?")[0]
    page.set_default_timeout(300_000)
    page.goto(address)
    for lever, change in WHAT_IFS:
        print(f"what if {lever} {change}%: {what_if_seconds(page, origin, lever, change):.1f} s", flush=True)
    answer = page.url.removeprefix(origin)
    run = page.locator(".menu a").first.get_attribute("href") or ""
    trace = run.replace("/results/", "/trace/").removesuffix("/report.html")
    paths = [*SCREENS, answer, trace, f"{trace}?line=smelting&smelter=Caletones"]
    idle = opening_times(page, origin, paths)

    page.goto(f"{origin}/cases/1")
    page.get_by_role("button", name="Plan this case").click()
    page.get_by_text("value added").wait_for()
    job = page.url
    busy = opening_times(page, origin, paths)
    state = page.request.get(f"{job}/progress").json()["state"]
    print(f"\n| page | idle, s | while a plan is solved, s (it is then {state}) |\n|---|---|---|")
    for path in paths:
        print(f"| {path[:40]} | {idle[path]:.2f} | {busy[path]:.2f} |")


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as workspace, sync_playwright() as playwright:
        command = [*COMMAND, "app", "--no-browser", "--lang", "en", "--workspace", workspace]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
            try:
                assert app.stdout
                address = next(found[0] for line in app.stdout if (found := re.search(r"http://\S+", line)))
                print(f"the app starts in {time.perf_counter() - start:.1f} s", flush=True)
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                report(browser.new_page(), address)
            finally:
                app.kill()


if __name__ == "__main__":
    main()
