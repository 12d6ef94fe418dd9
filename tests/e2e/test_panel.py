"""The panel in Chromium, on the oldest and the newest supported frontend.

The views' tests are in `panel/`. They are collected here so that they all share one
Home Assistant for each frontend.
"""

import pytest

from .harness import ROOT, Hass
from .panel.activity import TestActivity
from .panel.callers import TestCallers
from .panel.driver import open_panel
from .panel.entities import TestEntities
from .panel.shell import TestShell
from .panel.timers import TestTimers

__all__ = ["TestActivity", "TestCallers", "TestEntities", "TestShell", "TestTimers"]

pytestmark = pytest.mark.slow

ENVIRONMENTS = {"oldest": "test", "newest": "hass"}
CONFIGURATION = """
input_boolean:
  kettle:
    name: Kettle
  lamp:
    name: Lamp
  safe:
    name: Safe
"""


@pytest.fixture(scope="module", params=ENVIRONMENTS)
async def module_hass(request, tmp_path_factory):
    python = ROOT / ".venv" / ENVIRONMENTS[request.param] / "bin" / "python"
    folder = tmp_path_factory.mktemp("config")
    async with Hass(folder, CONFIGURATION, python=python) as hass:
        yield hass
    assert not hass.log.take_problems()


@pytest.fixture
def browser_options():
    """Return options for the browser, whose time zone is by default the home's."""
    return {}


@pytest.fixture
async def panel(hass, browser, browser_options):
    """Return a logged-in tab. The entries that the test adds are removed after it."""
    try:
        async with open_panel(hass, browser, **browser_options) as panel:
            yield panel
    finally:
        for entry in await hass.entries():
            await hass.remove_entry(entry["entry_id"])
