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
ELSEWHERE = re.compile(rf"^(?!\w+://{re.escape(LOOPBACK)}[:/])")
# In milliseconds. On a busy machine the frontend can take this long to load.
PATIENCE = 90_000

expect.set_options(timeout=PATIENCE)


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
    """Open a tab in a profile of its own; the options are those of `new_context`.

    The tab ends with its profile. Never close a tab alone: Chromium drops the request
    if a page is arriving just then, and Playwright waits for ever (crbug.com/536385539).
    """
    defaults = {
        "viewport": {"width": 1280, "height": 800},
        "locale": "en-GB",
        "timezone_id": "UTC",
        "service_workers": "block",
    }
    async with await browser.new_context(**defaults | options) as context:
        context.set_default_timeout(PATIENCE)
        await context.route(ELSEWHERE, lambda route: route.abort())
        yield await context.new_page()


def watch(page):
    """Return a list that collects a page's script errors and console errors.

    Breaches of a Content-Security-Policy are among them. Failed requests are not.
    """
    errors = []

    def on_console(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            errors.append(message.text)

    page.on("console", on_console)
    page.on("pageerror", lambda error: errors.append(str(error)))
    return errors
