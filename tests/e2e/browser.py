"""The system's Chromium, driven by Playwright and kept to loopback."""

from contextlib import asynccontextmanager
import re

from playwright.async_api import async_playwright, expect

from .harness import LOOPBACK, ROOT

CHROMIUM = ROOT / ".venv" / "chromium"
FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    # Every other name and address fails inside the browser, before any look-up.
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {LOOPBACK}",
)
NOT_LOOPBACK = re.compile(rf"^(?!\w+://{re.escape(LOOPBACK)}[:/])")
# In milliseconds. On a busy machine the frontend can take this long to load.
TIMEOUT = 90_000

expect.set_options(timeout=TIMEOUT)


@asynccontextmanager
async def open_browser():
    """Run a headless Chromium for the length of a block."""
    if not CHROMIUM.exists():
        raise FileNotFoundError("There is no browser yet: run scripts/setup browser")
    async with (
        async_playwright() as playwright,
        await playwright.chromium.launch(
            executable_path=CHROMIUM.readlink(), args=FLAGS
        ) as browser,
    ):
        yield browser


@asynccontextmanager
async def open_page(browser, **options):
    """Open a tab in a new browser context. The options go to `new_context`.

    The tab closes with its context. Do not close the tab itself: Chromium ignores that
    while a page is loading, and Playwright then hangs (crbug.com/536385539).
    """
    defaults = {
        "viewport": {"width": 1280, "height": 800},
        "locale": "en-GB",
        "timezone_id": "UTC",
        "service_workers": "block",
    }
    async with await browser.new_context(**defaults | options) as context:
        context.set_default_timeout(TIMEOUT)
        await context.route(NOT_LOOPBACK, lambda route: route.abort())
        yield await context.new_page()


def watch(page):
    """Return a list that collects a page's script errors and console errors.

    It includes Content-Security-Policy violations, but not failed requests.
    """
    errors = []

    def on_console(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            errors.append(message.text)

    page.on("console", on_console)
    page.on("pageerror", lambda error: errors.append(str(error)))
    return errors
