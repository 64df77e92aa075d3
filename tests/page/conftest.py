from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.servers.browser import chromium

PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


# Playwright keeps an event loop running, so it must be gone before another module's async tests.
@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@contextmanager
def _watched_page(browser, width, height):
    """Fails its test on a script error, a breach of the content security policy, or an outside request."""
    faults, own = [], ("http://127.0.0.1:", "blob:http://127.0.0.1:")
    with browser.new_context(locale="en-GB", viewport={"width": width, "height": height}) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        yield page
    assert faults == []


@pytest.fixture
def page(browser):
    with _watched_page(browser, 1440, 900) as page:
        yield page


@pytest.fixture
def phone(browser):
    with _watched_page(browser, 375, 720) as page:
        yield page
