"""A real browser, for the tests of pages."""

import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("SMELTERPLAN_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    program = next((found for name in names if name and (found := shutil.which(name))), None)
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    if program is None:
        give_up("the browser tests need Chromium on the PATH, or named by SMELTERPLAN_CHROMIUM")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("the browser tests need the playwright package")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=program, args=flags)
