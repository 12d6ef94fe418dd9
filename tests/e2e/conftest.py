"""Fixtures that start a real Home Assistant, and a browser."""

import pytest

from tests.simulators.wemo import WemoSimulator

from .browser import open_browser, open_page
from .harness import Hass

pytest.register_assert_rewrite("tests.e2e.panel")


@pytest.fixture(scope="module")
def configuration():
    """Return YAML to add to configuration.yaml; a module overrides this."""
    return ""


@pytest.fixture(scope="module")
async def module_hass(configuration, tmp_path_factory):
    """Run one Home Assistant for a module. Module-scoped fixtures use this."""
    async with Hass(tmp_path_factory.mktemp("config"), configuration) as hass:
        yield hass
    assert not hass.log.take_problems()


@pytest.fixture
def hass(module_hass):
    """Return the module's Home Assistant, and fail a test that logs a problem."""
    yield module_hass
    assert not module_hass.log.take_problems()


@pytest.fixture
async def plug():
    """Run a simulated plug. Ask for it first, so that it outlives Home Assistant."""
    async with WemoSimulator() as simulator:
        yield simulator


@pytest.fixture
async def fresh_hass(configuration, tmp_path):
    """Run a Home Assistant for this test alone."""
    async with Hass(tmp_path / "config", configuration) as hass:
        yield hass
    assert not hass.log.take_problems()


@pytest.fixture(scope="module")
async def browser():
    """Run one Chromium for a module. Tests that use it are marked slow."""
    async with open_browser() as browser:
        yield browser


@pytest.fixture
async def page(browser):
    """Return a tab with no cookies."""
    async with open_page(browser) as page:
        yield page
