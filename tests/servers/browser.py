"""The system's Chromium, headless, under Playwright."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

_KEEP_OFF_THE_NETWORK = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@contextmanager
def chromium():
    """`COLDROUTE_TEST_CHROMIUM` names a browser that is not on the PATH."""
    program = os.environ.get("COLDROUTE_TEST_CHROMIUM") or shutil.which("chromium")
    assert program, "chromium is missing: run tests/servers/install-ops.sh"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", *_KEEP_OFF_THE_NETWORK]
        )
        yield browser
        browser.close()
