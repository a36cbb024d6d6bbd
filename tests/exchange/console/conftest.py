"""Real Chromium, driven by Playwright, on a real server."""

import os
import shutil

import pytest
from playwright.async_api import async_playwright, expect

from tests.wire import PATIENCE, key_of

BROWSERS = ["chromium", "chromium-browser", "google-chrome"]
NO_CALLS_HOME = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture
def chromium():
    named = os.environ.get("OUTCRY_CHROMIUM")
    path = next(filter(None, map(shutil.which, [named] if named else BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("OUTCRY_REQUIRE_BROWSER") else pytest.skip
        stop("the console's browser tests need Chromium: install it, or name it in OUTCRY_CHROMIUM")
    return path


@pytest.fixture
async def visit(chromium):
    """Open the console, by a member's link or with none. A script error or a policy breach fails the test."""
    faults = []

    def note(message):
        if message.type == "error" and not message.text.startswith(
            ("Failed to load", "WebSocket connection")
        ):
            faults.append(message.text)

    async def open_console(server, member=None):
        page = await browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE * 1000)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", note)
        origin = server.http  # as it is now: a test may move the server to another port
        page.on("request", lambda request: request.url.startswith(origin) or faults.append(request.url))
        await page.goto(server.http + (f"/#member={member}&key={key_of(member)}" if member else "/"))
        await expect(page.locator("#link")).to_have_text("Live" if member else "Public feed")
        await expect(page.locator("#chain [aria-selected=true] .price").first).to_be_attached()
        return page

    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium, args=NO_CALLS_HOME)
        yield open_console
        await browser.close()
    assert faults == []
