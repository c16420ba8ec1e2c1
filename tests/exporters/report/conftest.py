import os
import shutil

import pytest

from flatsat_engine.exporters.report import write_report


def _missing(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed, so the report was not opened")


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _missing("Playwright")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        _missing("Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser):
    """Opens a file offline. Afterwards it must have asked for nothing else and logged no error."""
    page, surprises = browser.new_page(offline=True, viewport={"width": 1100, "height": 900}), []
    page.on("request", lambda request: request.is_navigation_request() or surprises.append(request.url))
    page.on("console", lambda message: surprises.append(message.text))

    def open_file(path):
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert surprises == []


@pytest.fixture
def reported(show, tmp_path):
    def report(result):
        write_report(result, tmp_path / "report.html")
        return show(tmp_path / "report.html")

    return report
