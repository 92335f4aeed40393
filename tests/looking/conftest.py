import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.service.launcher import running_service


@pytest.fixture(scope="package")
def closed_service():
    """A service with tokens on, as the client of the user `ada`."""
    with running_service(workers=1) as service:
        yield service.client_of("ada")


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(
            "Chromium is not installed"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def tab(browser):
    """A browser tab in which no script fails and nothing is loaded from elsewhere."""
    with browser.new_context() as context:
        tab, faults = context.new_page(), []
        tab.set_default_timeout(120_000)
        tab.on("pageerror", faults.append)
        tab.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
        tab.on("request", lambda sent: "//127.0.0.1" in sent.url or faults.append(sent.url))
        yield tab
        assert faults == []
