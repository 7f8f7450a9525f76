"""Opens report.html in the system's Chromium, without a window."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_OFFLINE)


def opened(browser: Browser, report: Path) -> Page:
    """Return the report's page once its charts are drawn and painted."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(120_000)
    page.goto(report.as_uri())
    page.wait_for_selector("body[data-ready]")
    page.evaluate(_PAINTED)
    return page
