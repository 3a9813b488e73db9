"""The browser that the checks of the built book share."""

import os
import shutil

import pytest

BROWSERS = (os.environ.get("FTSLIB_BROWSER", ""), "chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright  # the other tests here run without it

    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    assert executable, "Install Chromium or Chrome, or name one in FTSLIB_BROWSER."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)
